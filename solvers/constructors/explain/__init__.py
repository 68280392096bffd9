"""The words and overlays with which constructors explain their steps to a listener.

They read what the kernels have left in their state, and never change the plan.
"""

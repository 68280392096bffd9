"""Plausibility checks: whether the values that were read can be what their author meant.

Every bound of what is plausible belongs here, with one module for each kind of value.
"""

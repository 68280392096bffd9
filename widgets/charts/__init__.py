"""Plots and charts: convergence, the schedule, and a method's state over time.

Each draws the data that it is given.
"""

"""The Lab window: experiments, their analysis, and tuning.

The experiments themselves are run by `solvers.experiments`.
"""

"""The plots and tables of an experiment's results.

What they show is computed in `solvers.experiments.analysis`.
"""

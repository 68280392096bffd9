"""The parts of `compare.py`: the sets, the worker processes, the results and their report.

The solvers that are compared are in `peers`.
"""

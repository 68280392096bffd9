"""The parts of `compare.py`: the sets and groups, the worker processes, the results and the report.

The solvers that are compared are in `peers`.
"""

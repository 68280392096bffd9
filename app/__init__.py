"""The two programs: the window and the command line.

Both only wire the solvers and the views together, and compute no plan themselves.
"""

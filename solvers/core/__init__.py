"""The problem and the routes as kernels see them, and the few edits that moves are made of.

The arithmetic of the rules is in `solvers.rules`.
"""

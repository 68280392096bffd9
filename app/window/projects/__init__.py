"""Projects in the window: saving, opening, unsaved work and its recovery.

The file format is in `solvers.project`.
"""

"""Everything that computes a plan, and what a method is.

Nothing here knows Qt.
"""

"""From a matrix file to its numbers and labels.

Matching them with stops, and their units, is done one folder up.
"""

"""The rules of a route as kernels see them: their packed numbers and their arithmetic.

A new rule that a search must keep belongs here.
"""

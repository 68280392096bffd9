"""Compiled changes to routes, shared by the methods.

A move is made of the edits in `core`, and asks `rules` for its price.
"""

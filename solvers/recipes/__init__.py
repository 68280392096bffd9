"""Recipes: searches that a user writes in a few lines of plain Python.

`declaring` and `search` are their public interface; the rest loads them and runs them on a thread.
"""

"""Recipes: searches that a user glues together in a few lines of plain Python."""

"""Lessons, the game and the presentation mode."""

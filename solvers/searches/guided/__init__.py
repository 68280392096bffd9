"""Guided local search, tabu search on legs, and three ways to combine the two."""

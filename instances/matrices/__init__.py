"""Legs from the matrices of other tools."""

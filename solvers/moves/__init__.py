"""Compiled changes to routes, shared by the methods."""

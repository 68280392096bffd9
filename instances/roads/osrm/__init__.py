"""Legs and their lines from the user's own OSRM server.

There is no default server.
"""

"""Editing by hand: dragging stops, locking routes, and changing stops, depots and vehicles.

Each edit is one step of the document's undo history.
"""

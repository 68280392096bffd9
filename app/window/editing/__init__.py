"""Editing by hand: dragging stops, and changing stops and vehicles."""

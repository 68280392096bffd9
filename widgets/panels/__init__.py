"""The panels and forms around the map.

A new panel belongs here, and the window's shell gives it its place.
"""

"""Legs along real streets, from a map file or from the user's OSRM server.

Road graphs, turn restrictions, speeds and the snapping of stops to roads belong here.
"""

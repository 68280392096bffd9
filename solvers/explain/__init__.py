"""How a method explains itself: its manual page, events, overlays, and stepping move by move.

Nothing here changes the course of a run.
"""

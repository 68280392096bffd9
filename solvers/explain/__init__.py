"""What a method shows of itself: events, overlays, pseudocode, and stepping.

Nothing here changes a run's course.
"""

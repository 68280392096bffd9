"""How does a planner tell the window what has happened, and see what changes for the drivers?

The day itself is moved on in `instances/replanning/`.
"""

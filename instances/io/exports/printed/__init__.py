"""The exports that people read: the drivers' PDF sheets and the HTML page.

Both draw the same maps from plain shapes.
"""

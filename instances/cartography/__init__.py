"""What the window's maps and the printed ones share: streets in view, names, lanes and the scale.

Nothing here paints, and lengths are in the unit of the view: pixels or points, with y running down.
"""

"""The map of an instance and its plan, on screen and as a picture.

Whatever is drawn on a map belongs here.
"""

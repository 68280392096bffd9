"""What all views share: the theme, controls, fields, text and the scene.

Nothing here is a view of its own.
"""

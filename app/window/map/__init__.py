"""The map's slow work, done in the background: streets, tiles and exported pictures.

The drawing is in `widgets.map`.
"""

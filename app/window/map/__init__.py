"""What the map needs from the background: streets, tiles, overlays and pictures.

The drawing is in `widgets.map`.
"""

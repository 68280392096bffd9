"""The scenarios' side panels, charts and map layers.

The window's scenario controllers fill them.
"""

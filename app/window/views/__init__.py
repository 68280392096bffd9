"""The main window's views in their places, kept in step with the document.

Features draw on them, and they know no feature. The views' own code is in `widgets`.
"""

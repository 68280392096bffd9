"""Starting, pausing and stopping a run from the window.

The solving itself happens on the worker's thread.
"""

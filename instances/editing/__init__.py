"""Changes by hand to a plan or an instance, as pure functions.

The window's gestures and dialogs call them.
"""

"""What the window's features share: actions, background tasks, the theme, kernels and dialogs.

Nothing here knows the document.
"""

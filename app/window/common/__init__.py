"""What the window's features share: actions, background tasks and small dialogs.

Nothing here knows the document.
"""

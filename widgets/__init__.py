"""Views that show what they are given and emit signals.

They start no solver and know nothing of the window's document.
"""

"""What `window.py` and `soak.py` use to drive and measure the real window.

The window's tests borrow the random user.
"""

"""What stays the same from one day's orders to the next, and how is it kept?

`keeping` makes a site of a planned day, `file` stores it, and `io.loading` reads a list with it.
"""

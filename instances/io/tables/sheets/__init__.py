"""From a file's bytes to a header and rows of text.

Nothing here knows what a column means.
"""

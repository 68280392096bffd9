"""What a column means: the roles, their usual names, and how they are guessed.

A new column begins here, with its role and its names.
"""

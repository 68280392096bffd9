"""The text of one cell as a value: a number, a time, a day or a place.

A new way of writing such a value belongs here.
"""

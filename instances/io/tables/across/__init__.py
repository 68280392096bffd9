"""What follows only from several rows or tables together.

Days, allowed vehicles, pairs and stray places are such.
"""

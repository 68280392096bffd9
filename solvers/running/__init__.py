"""How a method is run: the runner, its settings and its record, and races.

Balance and locks are here too, as they wrap any search.
"""

"""How does a day go on when things change?

The news, what it leaves of a plan, and the rest of the day as a search sees it belong here.
"""

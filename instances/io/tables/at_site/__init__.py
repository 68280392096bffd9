"""How is a stop list read with a site's columns, depots and fleet?

The questions about a list that does not fit its site belong here too.
"""

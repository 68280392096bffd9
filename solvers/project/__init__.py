"""`.routelab` files: an instance with its roads, the settings, the scenarios and the runs.

What is stored, how it is encoded, and the checks on opening all belong here.
"""

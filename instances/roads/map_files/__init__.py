"""From an OpenStreetMap or GraphML file to its streets and its addresses.

The formats belong here, and nothing that depends on a vehicle.
"""

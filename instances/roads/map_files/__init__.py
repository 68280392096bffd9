"""From an OpenStreetMap or GraphML file to a road network.

What a map's tags mean for a vehicle belongs here too.
"""

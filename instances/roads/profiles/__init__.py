"""Which streets may a vehicle use, and how fast is it on them?

What a map's tags mean for a van, a truck, a bike or a walker belongs here.
"""

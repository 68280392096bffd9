"""The tables of routes, stops, runs and differences.

All are built on `table.Table`.
"""

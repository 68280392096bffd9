"""General tools of optimisation that several methods use.

They know nothing of routes.
"""

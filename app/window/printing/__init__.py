"""How do the drivers' sheets get to a printer, and what is on them?

The sheets themselves are made in `instances/io/exports/printed/`.
"""

"""The colours of routes, for the window, the exports and the reports of experiments."""

ROUTES = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#332288", "#7a2338")
"""Okabe and Ito's palette, extended. Colour-blind readers can tell its colours apart."""

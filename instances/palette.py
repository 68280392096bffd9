"""The colours of routes, for the window, the exports and the reports of experiments."""

ROUTES = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#332288", "#7a2338")
"""Okabe and Ito's palette, extended. Colour-blind readers can tell its colours apart."""

PRINTED_ROUTES = tuple("#" + bytes(c * 4 // 5 for c in bytes.fromhex(r[1:])).hex() for r in ROUTES)
"""The same a fifth darker, to carry white numbers and to stand out in a print without colour."""

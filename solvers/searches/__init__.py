"""The methods that improve a plan, one module or package to each.

Beside them lies what several share: `walk`, `penalised`, `rebuilding` and `relinker`.
"""

"""The local search moves that the classic searches share, with tabu memory and edge penalties.

A search uses them through `explorer.Explorer`, which drives the kernels in the other modules.
"""

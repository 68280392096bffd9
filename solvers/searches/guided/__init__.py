"""Guided local search, tabu search on legs, and three ways to combine the two.

`gls` has the penalties and the loop, `tabu_list` the tabu moves, and each hybrid only what differs.
"""

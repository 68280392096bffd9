"""The tabu searches and their relatives, as the thesis on tabu search describes them.

Each method is one module; `tabu_search` has the iteration that they share.
"""

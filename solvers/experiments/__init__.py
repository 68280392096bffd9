"""Many runs of several methods, and what can be learnt from them.

file -> `design` and `reading` -> `subjects` -> `runner`, on `pool` or `cluster` -> `folder`
     -> `results` -> `summaries`, `significance`, `multistart`, `charts` -> `report`, or the Lab
"""

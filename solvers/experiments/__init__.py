"""Many runs of several methods, and what can be learnt from them.

The files here state an experiment and store its folder; `execution` makes the runs, and `analysis`
reads the results.
"""

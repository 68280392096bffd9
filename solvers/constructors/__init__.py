"""The methods that build a first plan, one module for each, with the algorithm and its parameters.

They share `construction`, which runs the kernels in `steps` and takes its words from `explain`.
"""

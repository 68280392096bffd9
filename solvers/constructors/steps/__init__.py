"""The kernels and array computations from which the constructors are made.

None of them is a method by itself, and none knows of reports or explanations.
"""

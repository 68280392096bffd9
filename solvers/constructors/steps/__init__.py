"""The steps and kernels from which the constructors are made.

None of them is a method by itself.
"""

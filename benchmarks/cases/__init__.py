"""The inputs that the benchmarks generate, and the answers that they are compared with.

Those answers are published figures, bounds or exhaustive searches.
"""

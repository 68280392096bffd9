"""What every benchmark script needs: the description of the machine, and the performance page.

The scripts themselves are the loose files of `benchmarks/`.
"""

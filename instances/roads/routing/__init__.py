"""The fastest drives on one network: where places meet it, both matrices, and each leg's line.

Which streets a vehicle may use and what its turns cost is settled before, in the `Network`.
"""

"""The check of sense: whether what was read can be what its author meant.

Every bound of what is plausible belongs here, with one module for each kind of value.
"""

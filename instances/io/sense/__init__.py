"""The check of sense: whether what was read can be what its author meant.

Each module judges one kind of value after it is read, and returns the questions that it raises.
Every bound of what is plausible belongs here, and none in a reader.
"""

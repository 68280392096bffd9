"""Changes by hand to a plan or an instance, as pure functions."""

"""The views of the scenarios."""

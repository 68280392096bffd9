"""Views of the results of an experiment."""

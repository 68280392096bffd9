"""Write a search in a few lines of Python. docs/reference/recipes.md describes `__all__`."""

from routelab.solvers.recipes.declaring import parameter, recipe
from routelab.solvers.recipes.loading import load
from routelab.solvers.recipes.search import Candidate, Search

__all__ = ["Candidate", "Search", "load", "parameter", "recipe"]

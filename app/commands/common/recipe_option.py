"""`--recipe`, for the commands that print a result."""

import sys
from argparse import Namespace
from contextlib import AbstractContextManager, redirect_stdout

from routelab.solvers.recipes import loading


def load(options: Namespace) -> str | None:
    """Load the recipe, if one is asked for, and return its name."""
    with prints_aside():
        return None if options.recipe is None else loading.load(options.recipe)


def prints_aside() -> AbstractContextManager[object]:
    """Send what a recipe prints to standard error, so that the result stays clean."""
    return redirect_stdout(sys.stderr)

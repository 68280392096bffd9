"""Problems beyond the model, each with its own solver and its own plain evaluation.

Each is a package that exports a `SCENARIO`, which the command line and the window run.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from routelab.solvers.scenarios.scenario import Scenario

TITLES: dict[str, str] = {
    "two-period": "Two periods",
    "relief": "Relief",
    "courier": "Courier",
}
"""Each scenario's name and title, in the order of the window's tabs."""


def find(name: str) -> "Scenario[Any, Any, Any]":
    """Import a scenario's package, and return its `SCENARIO`."""
    found: Scenario[Any, Any, Any] = import_module(f"{__name__}.{name.replace('-', '_')}").SCENARIO
    return found

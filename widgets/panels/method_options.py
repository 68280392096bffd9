"""The entries of the lists that say how to solve, each with what it means."""

from collections.abc import Iterable, Mapping

from routelab.solvers import presets
from routelab.solvers.method import PRESETS, Role
from routelab.widgets.common.fields import Option
from routelab.widgets.panels.method_help import in_order

_MEANINGS = {
    "distance": "The least distance, or the least cost where the fleet has costs.",
    "vehicles": "The fewest vehicles, and then the least distance or cost.",
    "product": "The least product of vehicles and distance or cost.",
    "energy": "The least sum of each leg's length times the vehicle's tare plus its load.",
    "latency": "The least sum of the distances driven until each stop is reached.",
    "passenger-distance": "The least sum of each leg's length times the load on board.",
    "exact": "Distances are not rounded.",
    "round": "Each leg is rounded to the nearest whole number.",
    "dimacs": "Each leg is rounded down to one decimal.",
    "tuned": "The values that did best in Routelab's own trials.",
    "paper": "The values that the method's paper gives.",
}
NO_SEARCH = Option(None, "none", note="Keep the constructor's plan")
LIMITS = (
    Option("seconds", "seconds", "The time for construction and search together."),
    Option("iterations", "iterations", "Passes of the search's outer loop."),
    Option(None, "until stopped", "The search goes on improving until you press Stop."),
)


def word_options(words: Iterable[str]) -> list[Option]:
    """Return objectives, roundings or built-in presets as a list's entries."""
    return [Option(word, word, _MEANINGS.get(word, "")) for word in words]


def preset_options() -> list[Option]:
    """Return the built-in presets and those that are saved by now."""
    return [*word_options(PRESETS), *(Option(name, name) for name in presets.names())]


def method_options(role: Role, refusals: Mapping[str, str]) -> list[Option]:
    """Return the methods of a role as a list's entries."""
    return [
        Option(
            method.name,
            method.name,
            f"{method.title}. {method.summary}\n{method.paper}",
            refusals[method.name].removeprefix(f"{method.name} ")
            if method.name in refusals
            else None,
            method.title,
        )
        for method in in_order(role)
    ]

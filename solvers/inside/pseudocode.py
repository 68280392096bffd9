"""A method's pseudocode is the numbered steps of its description."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from routelab.solvers import reference
from routelab.solvers.inside.changes import Difference
from routelab.solvers.method import Method


class _Lines(NamedTuple):
    """The steps in which a method opens a route, adds stops to one, or changes routes otherwise."""

    opens: tuple[int, ...] = ()
    adds: tuple[int, ...] = ()
    changes: tuple[int, ...] = ()


_ROUTE_BY_ROUTE = _Lines((1,), (3,))
# For the methods that tell no events.
_LINES = {
    "savings": _Lines((1,), (), (3,)),
    "nearest-neighbour": _ROUTE_BY_ROUTE,
    "cwdth": _Lines((3,), (2,), (1,)),
    "urgency-savings": _ROUTE_BY_ROUTE,
    "insertion": _Lines((2,), (2,)),
    "nearest-addition": _ROUTE_BY_ROUTE,
    "solomon-i1": _ROUTE_BY_ROUTE,
    "pfih": _ROUTE_BY_ROUTE,
    "regret": _Lines((1, 4), (4,)),
    "geni": _Lines((3,), (3,), (4,)),
    "vvh": _Lines((3,), (3,), (3,)),
    "sweep": _Lines((2, 3), (3,), (4,)),
    "fisher-jaikumar": _Lines((4,), (4,), (4,)),
    "route-first": _Lines((1,), (1,), (2, 3)),
    "random": _Lines((1,), (2,)),
}
# For the searches that name a phase in their state: its key, its steps, and those of any other.
_PHASES: dict[str, tuple[str, dict[str, tuple[int, ...]], tuple[int, ...]]] = {
    "ruin-recreate": ("phase", {}, (1, 2, 3)),
    "scatter": ("phase", {"building": (1, 2), "rebuilding": (6,)}, (4, 5)),
    "exact": ("model", {"warm-up": (1,)}, (3, 4)),
}


def pseudocode(method: Method) -> list[str]:
    """Return the steps without their numbers. A recipe may have none."""
    pattern = r"^ *\d+\. +(.*(?:\n +(?!\d+\. )\S.*)*)"
    steps = re.findall(pattern, reference.description(method), re.MULTILINE)
    return [" ".join(step.split()) for step in steps]


def lines_of(
    method: Method, params: object, state: Mapping[str, float | str], difference: Difference | None
) -> tuple[int, ...]:
    """Return the steps that make such a change, in a method that does not say so itself."""
    if method.name in _PHASES:
        key, phases, otherwise = _PHASES[method.name]
        return phases.get(str(state.get(key)), otherwise)
    if difference is None:
        return ()
    lines = _LINES.get(method.name, _Lines())
    if method.name == "savings" and getattr(params, "version", "") == "sequential":
        lines = lines._replace(changes=(4,))
    return lines.opens if difference.opens else lines.adds if difference.added else lines.changes

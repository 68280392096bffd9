"""The line that a leg takes among a case's `places`: along the streets, or else straight."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from routelab.instances.mercator import project
from routelab.instances.model import Instance
from routelab.instances.streets import Leg
from routelab.instances.travel import Floats
from routelab.solvers.scenarios.relief.model import Case

_REMEMBERED: WeakKeyDictionary[Instance, dict[Leg, Floats]] = WeakKeyDictionary()


def traced(case: Case, legs: Sequence[Leg]) -> list[Floats]:
    """Return the points of each leg, from site to site. On streets that is slow."""
    streets = case.instance.travel.streets
    if not (case.on_streets and streets):
        return [case.places[[a, b]] for a, b in legs]
    pairs = zip(legs, streets.paths(legs), strict=True)
    return [np.vstack([case.places[a], project(path), case.places[b]]) for (a, b), path in pairs]


def remembered(case: Case) -> dict[Leg, Floats]:
    """Return the ways that the case's runs have used, so that showing a run needs no search."""
    return _REMEMBERED.setdefault(case.instance, {})


def remember(case: Case, legs: Sequence[Leg]) -> None:
    """Trace those of some legs that are not remembered yet."""
    known = remembered(case)
    if case.on_streets and (new := [leg for leg in legs if leg not in known]):
        known.update(zip(new, traced(case, new), strict=True))


def way(case: Case, origin: int, target: int) -> Floats:
    """Return the points of a leg, and remember them."""
    if not case.on_streets or origin == target:
        return case.places[[origin, target]]
    remember(case, [(origin, target)])
    return remembered(case)[origin, target]


def place_along(points: Floats, share: float) -> Floats:
    """Return the place that lies some share of the length along a way."""
    marks = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    return np.array([np.interp(share * marks[-1], marks, axis) for axis in points.T])

"""Where to draw the nodes, also of an instance that has only distances."""

from collections.abc import Callable, Iterable
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import Instance, Place
from routelab.instances.travel import Floats, Travel, geo_degrees

_LANDMARKS = 120
_ASTRAY = 20  # times the usual distance from the middle
_DERIVED: WeakKeyDictionary[Travel, Floats] = WeakKeyDictionary()


def is_derived(instance: Instance) -> bool:
    """Whether `places` makes the places up from the distances."""
    return instance.travel.points is None and None in _given(instance)


def places(instance: Instance) -> Floats:
    """Return a new array with (x, y), or (longitude, latitude), for each depot and then stop."""
    travel = instance.travel
    if None not in (given := _given(instance)):
        return np.array(given, np.float64)
    if travel.points is not None:
        points = travel.points[:, :2].copy()
        return geo_degrees(points[:, ::-1]) if travel.metric == "geo" else points
    if travel not in _DERIVED:
        _DERIVED[travel] = _scaled(travel)
    return _DERIVED[travel].copy()


def placeless(instance: Instance) -> list[int]:
    """Return the stops for which `places` has only a stand-in."""
    return [k for k, stop in enumerate(instance.stops) if stop.excluded and stop.place is None]


def frame(instance: Instance, drawn: Floats, unserved: Callable[[], Iterable[int]]) -> Floats:
    """Return two corners of what a map should show of the nodes, which are at `drawn`.

    One stop at (0, 0), or with its coordinates swapped, would shrink the others to a dot. So it is
    left out if it is excluded or unserved. `unserved` is asked only if some stop lies so far off.
    """
    first = len(instance.depots)
    kept = np.array([True] * first + [not stop.excluded for stop in instance.stops])
    gaps = np.abs(drawn - np.median(drawn[kept], axis=0)).max(axis=1)
    if (astray := kept & (gaps > _ASTRAY * np.median(gaps[kept])))[first:].any():
        kept[[first + stop for stop in unserved() if astray[first + stop]]] = False
    low, high = drawn[kept].min(axis=0), drawn[kept].max(axis=0)
    reach = (high - low).max() or np.inf
    near = drawn[((low - reach <= drawn) & (drawn <= high + reach)).all(axis=1)]
    return np.array([near.min(axis=0), near.max(axis=0)])


def _given(instance: Instance) -> list[Place | None]:
    """An excluded stop may lack a place. It is put at the first depot, and is not to be drawn."""
    home = instance.depots[0].place
    stops = [stop.place or (home if stop.excluded else None) for stop in instance.stops]
    return [depot.place for depot in instance.depots] + stops


def _scaled(travel: Travel) -> Floats:
    """Lay the nodes out by classical scaling of a few landmarks, and triangulate the rest.

    This is landmark MDS (de Silva and Tenenbaum 2004). Where every node is a landmark it is
    classical MDS.
    """
    marks = np.linspace(0, travel.size - 1, min(travel.size, _LANDMARKS)).round().astype(np.intp)
    squares = _gaps(travel, marks) ** 2
    among = squares[:, marks]
    centred = among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    layout = np.zeros((travel.size, 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * abs(values[-1]):
            along = (among.mean(axis=1) - squares.T) @ vector / (2 * np.sqrt(value))
            # An eigenvector's sign is arbitrary, and the picture should not be.
            layout[:, axis] = along * np.sign(along[np.abs(along).argmax()])
    return layout


def _gaps(travel: Travel, marks: NDArray[np.intp]) -> Floats:
    """Return a finite, symmetric distance from each landmark to each node."""
    nodes, rows = np.arange(travel.size), marks[:, None]
    there, back = travel.distance(rows, nodes), travel.distance(nodes, rows)
    gaps = np.where(np.isinf(there + back), np.minimum(there, back), (there + back) / 2)
    if np.isinf(gaps).any():
        detours = gaps.copy()
        for row, mark in enumerate(marks):
            np.minimum(detours, detours[:, mark, None] + detours[row], out=detours)
        farthest = detours.max(where=np.isfinite(detours), initial=0.0)
        gaps = np.where(np.isinf(gaps), np.minimum(detours, farthest), gaps)
    return gaps

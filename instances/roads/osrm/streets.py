"""The ways that legs take, from an OSRM server's route service."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from routelab.instances.roads.osrm.client import Client, Refusal, as_places, member
from routelab.instances.streets import OSM_CREDIT, Leg, Lines, Watch, unwatched
from routelab.instances.travel import Floats

_MOST_LEGS = 50  # in one request
_OPTIONS = {
    "steps": "true",  # only steps have a geometry for each leg
    "geometries": "geojson",
    "overview": "false",
    "continue_straight": "false",  # the table lets a vehicle turn at a stop, so the way must too
}


class ServerStreets:
    """A `Streets` that asks for legs which follow one another in one request."""

    credit = OSM_CREDIT
    lines: Lines | None = None

    def __init__(self, client: Client, points: Floats, allowed: NDArray[np.bool_]) -> None:
        self.client, self._points, self._allowed = client, points, allowed
        self._known: dict[Leg, Floats] = {}

    def paths(self, legs: Sequence[Leg], watch: Watch = unwatched) -> list[Floats]:
        wanted = [(int(a), int(b)) for a, b in legs]
        new = [
            (a, b)
            for a, b in dict.fromkeys(wanted)
            if a != b and self._allowed[a, b] and (a, b) not in self._known
        ]
        done = 0
        for chain in _chains(new):
            self._fetch(chain, partial(watch, "Asking the server for the streets", done / len(new)))
            done += len(chain)
        return [self._known.get(leg, np.empty((0, 2))) for leg in wanted]

    def so_far(self) -> tuple[Floats, dict[Leg, Floats]]:
        """Return each node's place, and the legs that the server has been asked for."""
        return self._points, self._known.copy()

    def _fetch(self, chain: list[Leg], check: Callable[[], None]) -> None:
        nodes = [chain[0][0], *(end for _, end in chain)]
        try:
            reply = self.client.ask("route", self._points[nodes].tolist(), _OPTIONS, check)
        except Refusal as refusal:
            if refusal.code not in ("TooBig", "NoRoute", "NoSegment"):
                raise
            if half := len(chain) // 2:
                self._fetch(chain[:half], check)
                self._fetch(chain[half:], check)
            else:
                self._known[chain[0]] = np.empty((0, 2))
            return
        ways = [way for route in member(reply, "routes")[:1] for way in member(route, "legs")]
        lines = [_line(way) for way in ways]
        if len(lines) != len(chain) or not all(map(len, lines)):
            raise self.client.error("sent a route without its streets")
        self._known.update(zip(chain, lines, strict=True))


def _line(way: object) -> Floats:
    """Return the points of a leg's steps without repeats, or none if they are no places."""
    steps = member(way, "steps")
    points = as_places([p for step in steps for p in member(step, "geometry", "coordinates")])
    if points is None:
        return np.empty((0, 2))
    return points[np.diff(points, axis=0, prepend=np.inf).any(axis=1)]


def _chains(legs: Sequence[Leg]) -> Iterator[list[Leg]]:
    """Join legs that follow one another, in whatever order they are given."""
    onward: defaultdict[int, deque[int]] = defaultdict(deque)
    for origin, target in legs:
        onward[origin].append(target)
    for node, _ in legs:
        chain: list[Leg] = []
        at = node
        while onward[at] and len(chain) < _MOST_LEGS:
            chain.append((at, at := onward[at].popleft()))
        if chain:
            yield chain

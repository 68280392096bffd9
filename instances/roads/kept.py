"""Streets as plain arrays that a project can store, without the map's file or the server."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.roads.network import Ints, Network
from routelab.instances.roads.profiles.classes import CLASSES
from routelab.instances.roads.routing.router import Router
from routelab.instances.roads.routing.streets import MapStreets
from routelab.instances.roads.routing.surroundings import surroundings
from routelab.instances.streets import Leg, Lines, Streets, Watch, unwatched
from routelab.instances.travel import Floats

__all__ = ["KeptStreets", "KnownLegs", "Network", "RoadMap", "keep"]


@dataclass(frozen=True, kw_only=True, eq=False)
class RoadMap:
    """All that it takes to follow any leg: see `MapStreets`. `speeds` has one for each class.

    Node k is at the mark `spots[spot_of[k]]`, or nowhere for -1. A `partial` network has only the
    surroundings of the nodes.
    """

    network: Network
    speeds: tuple[float, ...]
    spots: Floats
    spot_of: Ints
    durations: Floats
    partial: bool = False

    def __post_init__(self) -> None:
        net, edges = self.network, len(self.network.kinds)
        if not (
            _are_lines(net.points, net.bounds, edges)
            and net.tails.shape == net.limits.shape == net.local.shape == (2 * edges,)
            and (net.delays is None or net.delays.shape == (2 * edges,))
            and (net.stoppable is None or net.stoppable.shape == (edges,))
            and _within(net.kinds, 0, min(len(self.speeds), len(CLASSES)))
            and _within(net.tails, 0, 2 * edges)
            and _within(net.bans, -1, 2 * edges)
            and _within(self.spot_of, -1, len(self.spots))
            and self.durations.shape == (len(self.spot_of),) * 2
        ):
            raise InputError("the arrays of the road map do not fit together")

    @cached_property
    def streets(self) -> MapStreets:
        """The graph is built when the first leg is asked for, which a solver never does."""
        router, marks = Router.prepare(self.network, self.speeds), np.append(self.spots, np.nan)
        return MapStreets(router, marks[self.spot_of], self.durations, self.partial)


@dataclass(frozen=True, kw_only=True, eq=False)
class KnownLegs:
    """Leg `legs[k]` runs through `points[bounds[k]:bounds[k + 1]]`, and any other straight."""

    places: Floats
    legs: Ints
    bounds: Ints
    points: Floats

    def __post_init__(self) -> None:
        pairs = self.places.shape[1:] == self.legs.shape[1:] == (2,)
        if not (pairs and _are_lines(self.points, self.bounds, len(self.legs))):
            raise InputError("the arrays of the known legs do not fit together")

    @classmethod
    def of(cls, places: Floats, known: Mapping[Leg, Floats]) -> "KnownLegs":
        return cls(
            places=places,
            legs=np.array(list(known), np.int64).reshape(-1, 2),
            bounds=np.cumsum([0, *map(len, known.values())], dtype=np.int64),
            points=np.concatenate([np.empty((0, 2)), *known.values()]),
        )

    def path(self, a: int, b: int) -> Floats:
        if (k := self._rows.get((a, b))) is None:
            return self.places[[a, b] if a != b else []]
        return self.points[self.bounds[k] : self.bounds[k + 1]]

    @cached_property
    def _rows(self) -> dict[Leg, int]:
        return {(a, b): k for k, (a, b) in enumerate(self.legs.tolist())}


@dataclass(frozen=True, kw_only=True, eq=False)
class KeptStreets:
    """`Streets` from a whole `map`, or from the legs that are `known` of a server."""

    credit: str = ""
    map: RoadMap | None = None
    known: KnownLegs | None = None

    @property
    def lines(self) -> Lines | None:
        return self.map.network.lines if self.map else None

    def paths(self, legs: Sequence[Leg], watch: Watch = unwatched) -> list[Floats]:
        if self.map:
            return self.map.streets.paths(legs, watch)
        return [self.known.path(a, b) if self.known else np.empty((0, 2)) for a, b in legs]


def keep(streets: Streets) -> KeptStreets:
    """Return what is known of some streets now. No server is asked."""
    if isinstance(streets, KeptStreets):
        return streets
    if isinstance(streets, MapStreets):
        network, marks = surroundings(streets)
        spots = np.unique(marks[~np.isnan(marks)])
        roads = RoadMap(
            network=network,
            speeds=streets.router.speeds,
            spots=spots,
            spot_of=np.where(np.isnan(marks), -1, spots.searchsorted(marks)),
            durations=streets.durations,
            partial=streets.partial or network is not streets.router.network,
        )
        return KeptStreets(credit=streets.credit, map=roads)
    from routelab.instances.roads.osrm.streets import ServerStreets  # it brings requests

    if isinstance(streets, ServerStreets):
        return KeptStreets(credit=streets.credit, known=KnownLegs.of(*streets.so_far()))
    raise TypeError(f"a project cannot hold the streets of a {type(streets).__name__}")


def _within(values: Ints, low: int, beyond: int) -> bool:
    return values.ndim == 1 and bool(((values >= low) & (values < beyond)).all())


def _are_lines(points: Floats, bounds: Ints, count: int) -> bool:
    return (
        points.shape[1:] == (2,)
        and bounds.shape == (count + 1,)
        and (bounds[0], bounds[-1]) == (0, len(points))
        and bool((np.diff(bounds) >= 0).all())
    )

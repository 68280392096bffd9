"""A map's streets as arrays, whichever file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from routelab.instances.roads.map_files.tags import Road
from routelab.instances.roads.speeds import CLASSES
from routelab.instances.streets import Lines, Towns
from routelab.instances.travel import Floats, great_circle

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_RANKS = {"motorway": 2, "trunk": 2, "primary": 2, "secondary": 1, "tertiary": 1}


@dataclass(frozen=True, kw_only=True)
class Turning:
    """The seconds that a vehicle loses by turning."""

    u_turn: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Network:
    """Edge e is a street between two junctions. Arc 2e runs along it, and arc 2e + 1 against it.

    The edge runs through `points[bounds[e]:bounds[e + 1]]`, as (longitude, latitude), and `kinds`
    has its road class. For each arc, `tails` has the junction that it leaves, and `limits` and
    `local` are as in `Road`. `bans` holds the runs of arcs that must not be driven, each followed
    by -1. `unclear` counts the turn restrictions that could not be placed.

    `delays` has the seconds lost at the end of each arc, as at lights, and `turning` prices the
    turns. A stop is served only from an edge that is `stoppable`. Projects before format 4 have
    None for all three: no delays, free turns, and stops anywhere. The names are as in `Lines`.
    """

    points: Floats
    bounds: Ints
    kinds: Ints
    tails: Ints
    limits: Floats
    local: Flags
    bans: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    unclear: int = 0
    delays: Floats | None = None
    turning: Turning | None = None
    stoppable: Flags | None = None
    names: tuple[str, ...] = ()
    name_of: Ints | None = None
    towns: Towns = field(default_factory=Towns)

    def turn_seconds(self, arrivals: Ints, departures: Ints) -> Floats:
        """Return the time lost between each arc and one that leaves the junction that it reaches.

        That is the delay of the first arc, and the price of the turn. Bans are not looked at.
        """
        seconds = np.zeros(len(arrivals)) if self.delays is None else self.delays[arrivals]
        if self.turning is not None:
            seconds = seconds + self.turning.u_turn * (arrivals == departures ^ 1)
        return seconds

    @cached_property
    def heads(self) -> Ints:
        """The junction that each arc reaches."""
        return self.tails.reshape(-1, 2)[:, ::-1].ravel()

    @cached_property
    def marks(self) -> Floats:
        """Each point's *mark*: its metres along all edges laid end to end, 1 m apart.

        So one number names any spot on any street, and two name a piece of an edge.
        """
        steps = great_circle(self.points[:-1], self.points[1:])
        steps[self.bounds[1:-1] - 1] = 1.0
        return np.concatenate([[0.0], np.cumsum(steps)])

    @cached_property
    def starts(self) -> Floats:
        """The mark at which each arc starts. Arc a ends where arc `a ^ 1` starts."""
        return self.marks.take(np.column_stack([self.bounds[:-1], self.bounds[1:] - 1]).ravel())

    @cached_property
    def lines(self) -> Lines:
        """The streets, for drawing."""
        ranks = np.array([street_rank(name) for name in CLASSES], np.int8)
        return Lines(
            self.points, self.bounds, ranks[self.kinds], self.names, self.name_of, self.towns
        )

    def edges_at(self, marks: Floats) -> Ints:
        """Return the edge that each mark is on."""
        return np.searchsorted(self.starts, marks + 0.5) - 1 >> 1

    def places_at(self, marks: Floats) -> Floats:
        """Return the (longitude, latitude) of each mark."""
        before = np.searchsorted(self.marks, marks, "right") - 1
        after = np.minimum(before + 1, len(self.marks) - 1)
        span = np.maximum(self.marks[after] - self.marks[before], 1e-12)
        share = (marks - self.marks[before]) / span
        return self.points[before] + share[:, None] * (self.points[after] - self.points[before])

    def trace(self, starts: Floats, ends: Floats) -> Floats:
        """Return the points along pieces of edges, each of which begins where the last one ends."""
        first = np.searchsorted(self.marks, np.minimum(starts, ends), "right")
        last = np.searchsorted(self.marks, np.maximum(starts, ends), "left")
        piece, step = spread(np.maximum(last - first, 0) + 1)
        bends = np.where((starts < ends)[piece], first[piece] + step, last[piece] - 1 - step)
        marks = np.where(
            step < (last - first)[piece], self.marks.take(bends, mode="clip"), ends[piece]
        )
        return self.places_at(np.concatenate([starts[:1], marks]))


def assemble(
    points: Floats, sizes: Ints, ends: Ints, roads: Sequence[Road], road_of: Ints
) -> Network:
    """Make a network from each edge's number of points, two junctions' ids and index in `roads`."""
    return Network(
        points=points,
        bounds=np.concatenate([[0], np.cumsum(sizes)]),
        kinds=np.array([road.kind for road in roads])[road_of],
        tails=np.unique(ends.ravel(), return_inverse=True)[1],
        limits=np.array([road.limits for road in roads])[road_of].ravel(),
        local=np.array([road.local for road in roads])[road_of].ravel(),
    )


def street_rank(highway: str) -> int:
    """Return the `Lines.rank` of a road class."""
    return _RANKS.get(highway.removesuffix("_link"), 0)


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """Return each pair (k, step) with `step < counts[k]`, in order, as two arrays."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]

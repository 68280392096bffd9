"""A map's streets as arrays, whichever file they came from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from routelab.instances.roads.profiles.classes import CLASSES
from routelab.instances.streets import Lines, Towns
from routelab.instances.travel import Floats, great_circle

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_SIGHT = 10.0  # metres of a street that give its direction at a junction
_RANKS = {"motorway": 2, "trunk": 2, "primary": 2, "secondary": 1, "tertiary": 1}


@dataclass(frozen=True, kw_only=True)
class Turning:
    """The seconds that a vehicle loses by turning.

    `turn` is for the sharpest turn, of which a right angle costs about half. `across` is added for
    one across oncoming traffic, which is to the right with `left_hand` traffic. `u_turn` is added
    for going back along the same street.
    """

    u_turn: float = 0.0
    turn: float = 0.0
    across: float = 0.0
    left_hand: bool = False

    def by_angle(self, degrees: Floats) -> Floats:
        """Return the seconds for turns at a junction, which are positive to the right."""
        from scipy.special import expit

        crosses, sharpness = (degrees > 0) == self.left_hand, np.abs(degrees)
        # A turn towards the kerb can be taken faster than the same one away from it.
        slowing = self.turn * expit((sharpness - np.where(crosses, 78, 102)) / 14)
        return np.asarray(slowing + self.across * crosses * expit((sharpness - 45) / 14))


@dataclass(frozen=True, kw_only=True, eq=False)
class Network:
    """Edge e is a street between two junctions. Arc 2e runs along it, and arc 2e + 1 against it.

    The edge runs through `points[bounds[e]:bounds[e + 1]]`, as (longitude, latitude), and `kinds`
    has its road class. For each arc, `tails` has the junction that it leaves, and `limits` the most
    km/h, or 0 if it is closed. A `local` arc is only for getting to and from a stop.
    `bans` holds the runs of arcs that must not be driven, each followed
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
        seconds = np.zeros(len(arrivals)) if self.delays is None else self.delays.take(arrivals)
        if (turning := self.turning) is not None:
            leaving, reaching, at_junction = self._bearings
            prices = turning.by_angle(np.arange(256).astype(np.int8) * 360.0 / 256)
            angles = leaving.take(departures) - reaching.take(arrivals)
            angles *= at_junction.take(departures)  # a bend in a street is no turn
            prices[0] = 0.0
            turns = prices.take(angles)
            turns[arrivals == departures ^ 1] = turning.turn + turning.u_turn
            seconds += turns
        return seconds

    @cached_property
    def _bearings(self) -> tuple[NDArray[np.uint8], NDArray[np.uint8], Flags]:
        """Each arc's direction at its start and end, and whether three streets meet at its start.

        A direction is in 256ths of a circle, clockwise, so that differences wrap round.
        """
        ends = np.column_stack([self.bounds[:-1], self.bounds[1:] - 1]).ravel()
        inward = np.tile([1, -1], len(self.kinds))
        origins = self.points.take(ends, axis=0)
        ahead = self.points.take(ends + inward, axis=0, mode="clip")
        # The first few metres of a street are often drawn askew, so look beyond them.
        starts = self.starts
        first = np.abs(self.marks.take(ends + inward, mode="clip") - starts)
        short = np.flatnonzero(first < _SIGHT)
        reach = np.minimum(np.abs(starts[short ^ 1] - starts[short]), _SIGHT)
        ahead[short] = self.places_at(starts[short] + inward[short] * reach)
        east, north = (ahead - origins).T.astype(np.float32)
        east *= np.cos(np.radians(origins[:, 1].astype(np.float32)))
        leaving = np.rint(np.arctan2(east, north) * (128 / np.pi)).astype(np.int16).astype(np.uint8)
        reaching = leaving.reshape(-1, 2)[:, ::-1].ravel() + np.uint8(128)
        return leaving, reaching, (np.bincount(self.tails) > 2)[self.tails]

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


def street_rank(highway: str) -> int:
    """Return the `Lines.rank` of a road class."""
    return _RANKS.get(highway.removesuffix("_link"), 0)


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """Return each pair (k, step) with `step < counts[k]`, in order, as two arrays."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]

"""The streets under an instance, from a map file."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from routelab.instances.roads.network import Ints
from routelab.instances.roads.routing._drives import Drives
from routelab.instances.roads.routing._spots import Spots
from routelab.instances.roads.routing.router import Router
from routelab.instances.streets import OSM_CREDIT, Leg, Lines, Watch, unwatched
from routelab.instances.travel import Floats, Travel

_REMEMBERED = 20_000  # legs


def travel_on(router: Router, marks: Floats, watch: Watch = unwatched) -> Travel:
    """Return the legs between nodes at some marks. A node at NaN has only forbidden ones."""
    distances, durations = router.matrices(marks, marks, watch)
    np.fill_diagonal(distances, 0.0)
    np.fill_diagonal(durations, 0.0)
    streets = MapStreets(router, marks, durations)
    return Travel(distances=distances, durations=durations, streets=streets)


class MapStreets:
    """`Streets` for nodes at some `marks` or at NaN, with the matrix of their `durations`.

    They are `partial` if the network has only the surroundings of the nodes that it was saved for.
    """

    credit = OSM_CREDIT

    def __init__(
        self, router: Router, marks: Floats, durations: Floats, partial: bool = False
    ) -> None:
        self.router, self.marks, self.durations, self.partial = router, marks, durations, partial
        self._known: dict[Leg, tuple[Ints, Floats]] = {}

    @property
    def lines(self) -> Lines:
        """Every street that the vehicle may use."""
        return self.router.network.lines

    @property
    def followed(self) -> list[Leg]:
        """The legs that were asked for lately."""
        return list(self._known)

    def paths(self, legs: Sequence[Leg], watch: Watch = unwatched) -> list[Floats]:
        """Return each leg's points, read-only."""
        return [points for _, points in self.drives(legs, watch)]

    def drives(self, legs: Sequence[Leg], watch: Watch = unwatched) -> list[tuple[Ints, Floats]]:
        """Return each leg's arcs and points."""
        if len(self._known) > _REMEMBERED:
            self._known = {}  # another thread may still be reading the old one
        known = self._known
        if wanted := [leg for leg in dict.fromkeys((a, b) for a, b in legs) if leg not in known]:
            drives = Drives(self.router.cells, self._spots)
            for done, (a, b) in enumerate(wanted):
                watch("Following the streets", done / len(wanted))
                arcs, points = self._drive(drives, self.marks[[a, b]])
                points.flags.writeable = False
                known[a, b] = arcs, points
        return [known[a, b] for a, b in legs]

    @cached_property
    def _distinct(self) -> Floats:
        return np.unique(self.marks[~np.isnan(self.marks)])

    @cached_property
    def _spots(self) -> Spots:
        return self.router.spots(self._distinct)

    def _drive(self, drives: Drives, marks: Floats) -> tuple[Ints, Floats]:
        network, no_arcs = self.router.network, np.zeros(0, np.int64)
        if np.isnan(marks).any():
            return no_arcs, np.zeros((0, 2))
        if (drive := drives.find(*self._distinct.searchsorted(marks).tolist())) is None:
            places = network.places_at(marks)
            return no_arcs, places if np.ptp(places, axis=0).max() < 1e-7 else places[:0]
        arcs, start, end = drive
        starts, ends = network.starts[arcs], network.starts[arcs ^ 1]
        starts[0], ends[-1] = start, end
        moving = starts != ends
        moving[-1] |= not moving.any()
        return arcs, network.trace(starts[moving], ends[moving])

"""The streets under an instance, from a map file."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from routelab.instances.roads._router import Router
from routelab.instances.roads.network import Ints
from routelab.instances.streets import OSM_CREDIT, Leg, Lines, Watch, unwatched
from routelab.instances.travel import Floats

_REMEMBERED = 20_000  # legs


class MapStreets:
    """`Streets` for nodes at the router's spots `spot_of`, with the matrix of their `durations`."""

    credit = OSM_CREDIT

    def __init__(
        self, router: Router, spot_of: Ints, durations: Floats, speeds: Sequence[float]
    ) -> None:
        self.router, self.spot_of, self.durations = router, spot_of, durations
        self.speeds = tuple(speeds)
        """Of each road class, as the router's graph was built with."""
        self._known: dict[Leg, Floats] = {}

    @property
    def lines(self) -> Lines:
        """Every street that a van may use."""
        return self.router.network.lines

    def paths(self, legs: Sequence[Leg], watch: Watch = unwatched) -> list[Floats]:
        """Return each leg's points, read-only. A search goes no farther than its longest leg."""
        if len(self._known) > _REMEMBERED:
            self._known = {}  # another thread may still be reading the old one
        known = self._known
        wanted: defaultdict[int, list[int]] = defaultdict(list)
        for a, b in dict.fromkeys((a, b) for a, b in legs):
            if min(self.spot_of[a], self.spot_of[b]) < 0:
                known[a, b] = np.zeros((0, 2))
            elif (a, b) not in known:
                wanted[a].append(b)
        for done, (a, targets) in enumerate(wanted.items()):
            watch("Following the streets", done / len(wanted))
            origin, spots = int(self.spot_of[a]), self.spot_of[targets].tolist()
            drives = self.router.drives(origin, spots, self.durations[a, targets].max())
            for b, points in zip(targets, drives, strict=True):
                points.flags.writeable = False
                known[a, b] = points
        return [known[a, b] for a, b in legs]

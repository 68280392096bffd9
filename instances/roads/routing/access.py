"""Where places meet the streets that a vehicle can reach from its depot."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.model import Place
from routelab.instances.roads.network import Flags, Ints, Network
from routelab.instances.roads.routing._nearest import Boxes, Nearest
from routelab.instances.roads.routing.router import Router
from routelab.instances.roads.snapping import FAR
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Floats

CUT_OFF = "no road or ferry leads from the depot to its streets"
"""Why a place that is `Snapped.cut_off` is not served."""

_TOUCHING = 25.0  # metres between two streets that a gate or a barrier parts
_STUB = 1_000.0  # metres of streets; a separate piece with more is a place of its own
_BESIDE_A_STUB = 250.0  # metres that the connected street may be farther away than a stub
_MOST_ENDS = 2_000  # of a separate piece, that are tried for touching


class Snapped(NamedTuple):
    """For each place, the nearest mark that is connected to the depot, and the metres to it.

    `own_gaps` has the metres to the nearest street on which to stop, connected or not. A place that
    is `cut_off` lies by streets of its own, as on an island, and must not be served from its mark.
    """

    marks: Floats
    gaps: Floats
    own_gaps: Floats
    cut_off: Flags


class Access:
    """Snaps places to the stoppable edges of one strongly connected part of a network."""

    def __init__(self, router: Router, part: int) -> None:
        self._router = router
        self._usable = _stoppable(router.network) & (router.graph.edge_parts == part)
        self._nearest = Nearest(router.network, router.boxes, self._usable)

    @classmethod
    def from_depot(
        cls, router: Router, depot: Place | Floats, watch: Watch = unwatched
    ) -> "Access":
        """Use the part of a (longitude, latitude). One by a stub has the part that it adjoins."""
        parts = np.where(_stoppable(router.network), router.graph.edge_parts, -1)
        if not (usable := parts >= 0).any():
            raise InputError("the map has no road on which the vehicle could stop")
        choices, place = [int(parts[usable].min())], np.array([depot], np.float64)
        if parts.max() > choices[0]:
            for chosen in (usable & (router.graph.part_metres[parts] >= _STUB), usable):
                if chosen.any():
                    marks = Nearest(router.network, router.boxes, chosen).find(place, watch)[0]
                    choices.append(int(parts[router.network.edges_at(marks)[0]]))
        *larger, nearest = dict.fromkeys(choices)
        for part in larger:
            snapped = (access := cls(router, part)).snap(place, watch)
            if part != choices[-1] and (snapped.cut_off[0] or snapped.gaps[0] > FAR):
                continue
            return access
        return cls(router, nearest)

    @classmethod
    def from_mark(cls, router: Router, mark: float) -> "Access":
        """Use the part of a mark that was snapped to before."""
        return cls(router, router.graph.edge_parts[router.network.edges_at(np.array([mark]))[0]])

    def gaps(self, places: Floats, watch: Watch = unwatched) -> Floats:
        """Return only the metres from each place to the part."""
        return self._nearest.find(places, watch)[1]

    def snap(self, places: Floats, watch: Watch = unwatched) -> Snapped:
        """Return where each (longitude, latitude) is served from."""
        network, stoppable = self._router.network, _stoppable(self._router.network)
        marks, gaps = self._nearest.find(places, watch)
        cut_off = np.zeros(len(places), bool)
        if (stoppable == self._usable).all():
            return Snapped(marks, gaps, gaps, cut_off)
        own_marks, own_gaps = Nearest(network, self._router.boxes, stoppable).find(places, watch)
        if len(doubtful := np.flatnonzero(gaps - own_gaps > _TOUCHING)):
            pieces = self._pieces[network.edges_at(own_marks[doubtful])]
            for piece in np.unique(pieces[pieces >= 0]).tolist():
                own, edges = (
                    doubtful[pieces == piece],
                    self._apart[self._pieces[self._apart] == piece],
                )
                if (network.starts[2 * edges + 1] - network.starts[2 * edges]).sum() < _STUB:
                    own = own[gaps[own] - own_gaps[own] > _BESIDE_A_STUB]
                if len(own):
                    cut_off[own] = not self._touches(edges, places[own[0]], watch)
        return Snapped(marks, gaps, own_gaps, cut_off)

    @cached_property
    def _pieces(self) -> Ints:
        """Numbers the sets of open edges that meet, one-way or not. The depot's has -1."""
        pieces = self._router.pieces
        return np.where(pieces == pieces[self._usable.argmax()], -1, pieces)

    @cached_property
    def _apart(self) -> Ints:
        return np.flatnonzero(self._pieces >= 0)

    def _touches(self, edges: Ints, place: Floats, watch: Watch) -> bool:
        """Whether one of some edges ends at the part, or at a gate a few steps from it."""
        network = self._router.network
        ends = network.points[
            np.concatenate([network.bounds[edges], network.bounds[edges + 1] - 1])
        ]
        ends = ends[np.argsort(np.abs(ends - place).sum(axis=1))[:_MOST_ENDS]]
        return bool(self.gaps(ends, watch).min() <= _TOUCHING)


def gaps_to(network: Network, places: Floats, watch: Watch) -> Floats:
    """Return the metres from each place to a network that has not been prepared."""
    return Nearest(network, Boxes.build(network, watch), _stoppable(network)).find(places, watch)[1]


def _stoppable(network: Network) -> Flags:
    is_open = (network.limits[::2] > 0) | (network.limits[1::2] > 0)
    return is_open if network.stoppable is None else is_open & network.stoppable

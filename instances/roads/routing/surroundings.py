"""The part of a large map that is worth saving with a project."""

from dataclasses import replace
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from routelab.instances.roads.network import Flags, Ints, Network, spread
from routelab.instances.roads.routing.router import Router
from routelab.instances.roads.routing.streets import MapStreets
from routelab.instances.streets import Leg, Towns
from routelab.instances.travel import EARTH_RADIUS, Floats

WHOLE = 30_000
"""A map with no more edges than this is saved whole."""
MOST = 250_000
"""The most edges round the stops that are all saved. Of more, half as many are chosen."""
_MARGIN, _MARGIN_SHARE = 3_000.0, 0.25  # metres, and of the stops' extent
_REACH = np.array([1.0, 4.0, 100.0])  # how far from the stops each rank is kept, in proportion

_latest: WeakKeyDictionary[Router, tuple[Flags, Flags, Network]] = WeakKeyDictionary()


def surroundings(streets: MapStreets) -> tuple[Network, Floats]:
    """Return the streets round the nodes, and the nodes' marks on them.

    They hold every leg that was drawn, and a round trip through all nodes.
    """
    router, old = streets.router, streets.router.network
    placed = np.flatnonzero(~np.isnan(streets.marks))
    if len(old.kinds) <= WHOLE or not len(placed):
        return old, streets.marks
    edges, places = old.edges_at(streets.marks[placed]), old.places_at(streets.marks[placed])
    latest = _latest.get(router)  # an instance's versions share one copy
    if latest and latest[2] is old:
        return old, streets.marks
    drives = streets.drives([*streets.followed, *_round_trip(streets.durations, placed)])
    needed = np.concatenate([edges, *(arcs >> 1 for arcs, _ in drives)])
    if not (latest and latest[0][needed].all()):
        chosen = _near(old, places)
        chosen[needed] = True
        kept = _with_side_streets(old, chosen)
        latest = _latest[router] = chosen, kept, old if chosen.all() else _only(old, kept, chosen)
    _, kept, new = latest
    arcs, marks = 2 * (np.cumsum(kept) - 1)[edges], streets.marks.copy()
    moved = new.starts[arcs] + (marks[placed] - old.starts[2 * edges])
    at_end = marks[placed] == old.starts[2 * edges + 1]
    marks[placed] = np.where(at_end, new.starts[arcs + 1], np.minimum(moved, new.starts[arcs + 1]))
    return new, marks


def _round_trip(durations: Floats, nodes: Ints) -> list[Leg]:
    """Return the legs of a tour that always goes on to the nearest node."""
    tour, left = [int(nodes[0])], nodes[1:]
    while len(left):
        tour.append(int(left[nearest := durations[tour[-1], left].argmin()]))
        left = np.delete(left, nearest)
    return list(pairwise([*tour, tour[0]]))


def _near(network: Network, places: Floats) -> Flags:
    """Return the edges in a box round some places, or if those are too many, the most useful."""
    from scipy.spatial import KDTree

    scale = np.radians(EARTH_RADIUS) * np.array([np.cos(np.radians(places[:, 1].mean())), 1.0])
    stops, points = places * scale, network.points[network.bounds[:-1]] * scale
    margin = max(_MARGIN, _MARGIN_SHARE * np.ptp(stops, axis=0).max())
    inside = (points >= stops.min(axis=0) - margin) & (points <= stops.max(axis=0) + margin)
    edges, chosen = np.flatnonzero(inside.all(axis=1)), np.zeros(len(points), bool)
    if len(edges) > MOST:
        remoteness = KDTree(stops).query(points[edges])[0] / _REACH[network.lines.rank[edges]]
        edges = edges[np.argpartition(remoteness, MOST // 2)[: MOST // 2]]
    chosen[edges] = True
    return chosen


def _with_side_streets(network: Network, chosen: Flags) -> Flags:
    """Add a third edge where only two are left of a junction, or its turn would become free."""
    arcs, kept = chosen.repeat(2), chosen.copy()
    sides = np.flatnonzero(~arcs & (np.bincount(network.tails, arcs) == 2)[network.tails])
    kept[sides[np.unique(network.tails[sides], return_index=True)[1]] >> 1] = True
    return kept


def _only(network: Network, kept: Flags, opened: Flags) -> Network:
    """Return some edges of a network, of which only some stay open."""
    edges, arcs = np.flatnonzero(kept), kept.repeat(2)
    sizes = np.diff(network.bounds)[edges]
    owner, step = spread(sizes)
    points = network.points[network.bounds[edges][owner] + step]
    ends = network.bans < 0
    run: Ints = np.cumsum(ends) - ends
    bans = network.bans[np.bincount(run, ~ends & ~arcs[network.bans])[run] == 0]
    names, name_of = network.names, network.name_of
    if name_of is not None:
        used, name_of = np.unique(name_of[edges], return_inverse=True)
        names = tuple(names[k] for k in used.tolist())
    towns = network.towns
    near = ((towns.places >= points.min(axis=0)) & (towns.places <= points.max(axis=0))).all(axis=1)
    return replace(
        network,
        points=points,
        bounds=np.concatenate([[0], np.cumsum(sizes)]),
        kinds=network.kinds[edges],
        tails=np.unique(network.tails[arcs], return_inverse=True)[1],
        limits=network.limits[arcs] * opened[edges].repeat(2),
        local=network.local[arcs],
        bans=np.where(bans < 0, -1, (np.cumsum(arcs) - 1)[bans]),
        delays=None if network.delays is None else network.delays[arcs],
        stoppable=None if network.stoppable is None else network.stoppable[edges],
        names=names,
        name_of=name_of,
        towns=Towns(
            names=tuple(towns.names[k] for k in np.flatnonzero(near).tolist()),
            places=towns.places[near],
            rank=towns.rank[near],
        ),
    )

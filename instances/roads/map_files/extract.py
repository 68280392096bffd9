"""The part of an OpenStreetMap file that matters to a van, and the network that it makes."""

from array import array
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.roads import turns
from routelab.instances.roads.map_files import tags as _tags
from routelab.instances.roads.map_files.tags import Road, Tags
from routelab.instances.roads.network import Flags, Ints, Network, assemble, spread
from routelab.instances.streets import Watch

NO_ROADS = "the map has no road that a van may use"
_JOINING = "Joining the streets"


class Extract:
    """Gathers nodes, ways and relations, in any order."""

    def __init__(self) -> None:
        self.nodes, self.places = array("q"), array("d")
        self.barriers: list[int] = []
        self.refs = array("q")
        self._ways, self._sizes, self._road_of = array("q"), array("q"), array("q")
        self._roads: dict[Road, int] = {}
        self._restrictions: list[turns.Restriction] = []

    def add_node(self, node: int, longitude: float, latitude: float) -> None:
        """Note where a node is."""
        self.nodes.append(node)
        self.places.extend((longitude, latitude))

    def add_way(self, way: int, tags: Iterable[tuple[str, str]], refs: Iterable[int]) -> None:
        """Keep a way if a van may use it. Otherwise `refs` is not read."""
        if road := _tags.road(tags):
            before = len(self.refs)
            self.refs.extend(refs)
            self._ways.append(way)
            self._sizes.append(len(self.refs) - before)
            self._road_of.append(self._roads.setdefault(road, len(self._roads)))

    def add_relation(self, tags: Tags, members: Iterable[tuple[str, str, int]]) -> None:
        """Keep a turn restriction that binds a van. A member is its role, its type and its id."""
        if kind := _tags.restriction(tags):
            found: dict[str, list[int]] = {"from w": [], "via n": [], "via w": [], "to w": []}
            for role, sort, ref in members:
                found.get(f"{role} {sort[:1]}", []).append(ref)
            self._restrictions.append(turns.Restriction(kind == "only", *found.values()))

    def network(self, watch: Watch) -> Network:
        """Cut the ways into edges at junctions, at barriers and where the file lacks a node."""
        watch(_JOINING, 0.0)
        refs, way_of, rows = self._located()
        joined = (way_of[:-1] == way_of[1:]) & (rows[:-1] >= 0) & (rows[1:] >= 0)
        if not joined.any():
            raise InputError(NO_ROADS)
        goes_on, comes_in = np.append(joined, False), np.insert(joined, 0, False)
        barred = np.isin(refs, self.barriers)
        shared = np.bincount(rows + 1)[rows + 1] > 1
        cut = shared | barred | ~goes_on | ~comes_in
        firsts, lasts = np.flatnonzero(cut & goes_on), np.flatnonzero(cut & comes_in)
        ends = np.column_stack([firsts, lasts]).ravel()
        # Each edge that meets a barrier ends at a junction of its own.
        junctions = np.where(barred[ends], -1 - np.arange(len(ends)), rows[ends])
        watch(_JOINING, 0.4)
        sizes = lasts - firsts + 1
        edge, step = spread(sizes)
        points = np.asarray(self.places).reshape(-1, 2)[rows[firsts[edge] + step]]
        road_of = np.asarray(self._road_of)[way_of[firsts]]
        network = assemble(points, sizes, junctions, list(self._roads), road_of)
        watch(_JOINING, 0.7)
        ways = np.asarray(self._ways)[way_of[firsts]]
        bans, unclear = turns.bans(network, ways, refs[ends], self._restrictions, watch)
        return replace(network, bans=bans, unclear=unclear)

    def _located(self) -> tuple[Ints, Ints, Ints]:
        """Return the ways' nodes in a row, with each one's way and its row in `places`, or -1."""
        refs, nodes = np.asarray(self.refs), np.asarray(self.nodes)
        if not len(refs):
            raise InputError(NO_ROADS)
        if not len(nodes):
            raise InputError("the map has ways but not their nodes; export it with them")
        way_of = spread(np.asarray(self._sizes))[0]
        # Files that were joined from two extracts hold some ways twice.
        once: Flags = np.zeros(len(self._ways), bool)
        once[np.unique(self._ways, return_index=True)[1]] = True
        keep = once[way_of]
        keep[1:] &= (refs[1:] != refs[:-1]) | (way_of[1:] != way_of[:-1])
        refs, way_of = refs[keep], way_of[keep]
        order = np.argsort(nodes, kind="stable")
        rows = order.take(np.searchsorted(nodes[order], refs), mode="clip")
        return refs, way_of, np.where(nodes[rows] == refs, rows, -1)

"""The streets of a map file with their tags, before any vehicle is considered."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from routelab.instances.roads.network import Flags, Ints, street_rank
from routelab.instances.roads.turns import Restriction
from routelab.instances.streets import Lines, Towns
from routelab.instances.travel import Floats

Tags = Mapping[str, str]

_MINOR = {"footway", "path", "steps", "cycleway", "bridleway", "track", "corridor", "platform"}
_NO_STREETS = {"", "proposed", "planned", "abandoned", "razed", "elevator"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Atlas:
    """Edges and arcs as in a `Network`, for every way that some vehicle might use.

    A way is cut into edges at junctions, and at each node with tags that matter, such as a gate or
    lights. `ways` has the id of each edge's way, and `nodes` the id of each junction. Their tags
    are `tag_sets[way_tags[edge]]` and `tag_sets[node_tags[junction]]`; the first set is empty.
    Each of the `restrictions` comes with the tags of its relation. The names are as in `Lines`.

    The edges of a way follow each other. `key` names the content in the cache, if it is not empty.
    """

    points: Floats
    bounds: Ints
    tails: Ints
    ways: Ints
    nodes: Ints
    way_tags: Ints
    node_tags: Ints
    tag_sets: tuple[Tags, ...]
    restrictions: tuple[tuple[Tags, Restriction], ...] = ()
    names: tuple[str, ...] = ()
    name_of: Ints | None = None
    towns: Towns = field(default_factory=Towns)
    key: str = ""

    def only(self, kept: Flags) -> "Atlas":
        """Return some of the edges. Those of a way become one where nothing is left to cut it."""
        edges = np.flatnonzero(kept)
        ends, ways = self.tails.reshape(-1, 2)[edges], self.ways[edges]
        plain = (np.bincount(ends.ravel(), minlength=len(self.nodes)) == 2) & (self.node_tags == 0)
        goes_on = np.zeros(len(edges), bool)
        goes_on[1:] = (ways[1:] == ways[:-1]) & (ends[1:, 0] == ends[:-1, 1]) & plain[ends[1:, 0]]
        firsts, lasts = np.flatnonzero(~goes_on), np.flatnonzero(~np.roll(goes_on, -1))
        sizes = np.diff(self.bounds)
        points = np.repeat(kept, sizes)
        points[self.bounds[edges[goes_on]]] = False
        junctions, tails = renumbered(np.column_stack([ends[firsts, 0], ends[lasts, 1]]).ravel())
        bounds = np.append(0, np.cumsum(sizes[edges] - goes_on)[lasts])
        edges = edges[firsts]
        tags = np.concatenate([[0], self.way_tags[edges], self.node_tags[junctions]])
        tag_sets, tags = renumbered(tags)
        names, name_of = self._names_of(edges)
        return replace(
            self,
            points=self.points.compress(points, axis=0),
            bounds=bounds,
            tails=tails,
            ways=ways[firsts],
            nodes=self.nodes[junctions],
            way_tags=tags[1 : len(edges) + 1],
            node_tags=tags[len(edges) + 1 :],
            tag_sets=tuple(self.tag_sets[k] for k in tag_sets.tolist()),
            names=names,
            name_of=name_of,
            key="",
        )

    def lines(self, named: bool = False) -> Lines:
        """Return the streets that have a name, and unless `named` the other roads, but no paths."""
        kinds = [tags.get("highway", "") for tags in self.tag_sets]
        drawn = np.array([not named and kind not in _MINOR for kind in kinds])[self.way_tags]
        if self.name_of is not None:
            drawn |= np.array([bool(name) for name in self.names])[self.name_of]
        drawn &= np.array([kind not in _NO_STREETS for kind in kinds])[self.way_tags]
        part = replace(self, node_tags=np.zeros(len(self.nodes), np.int64)).only(drawn)
        ranks = np.array([street_rank(tags.get("highway", "")) for tags in part.tag_sets], np.int8)
        return Lines(
            part.points, part.bounds, ranks[part.way_tags], part.names, part.name_of, self.towns
        )

    def _names_of(self, edges: Ints) -> tuple[tuple[str, ...], Ints | None]:
        if self.name_of is None:
            return (), None
        used, name_of = renumbered(np.append(0, self.name_of[edges]))
        return tuple(self.names[k] for k in used.tolist()), name_of[1:]


def renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """Return the numbers that occur, and the position of each among them. This needs no sorting."""
    occurs = np.bincount(numbers) > 0
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[numbers]

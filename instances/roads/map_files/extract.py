"""The streets and addresses of an OpenStreetMap file, whichever its format."""

from array import array
from collections.abc import Sequence

import numpy as np

from routelab.instances.addresses.directory import Directory
from routelab.instances.errors import InputError
from routelab.instances.roads.atlas import Atlas, Tags, renumbered
from routelab.instances.roads.map_files.gazetteer import Gazetteer, Member
from routelab.instances.roads.map_files.numbering import TagSets, Texts
from routelab.instances.roads.map_files.shapes import Rows, Shapes
from routelab.instances.roads.network import Flags, Ints
from routelab.instances.roads.profiles import keys
from routelab.instances.roads.turns import Restriction
from routelab.instances.streets import Watch

NO_ROADS = "the map has no roads"
JOINING = "Joining the streets"
_AT_ONCE = 2**18  # nodes that are looked up between two chances to cancel


class Extract:
    """Gathers the tags of nodes, ways and relations in any order, and `shapes` where they are."""

    def __init__(self) -> None:
        self.shapes, self.gazetteer = Shapes(), Gazetteer()
        self._tag_sets, self._names = TagSets(), Texts()
        self._streets = array("q")  # the id, the tags and the name of each
        self._cuts = array("q")  # the id and the tags of each node
        self._restrictions: dict[int, tuple[Tags, Restriction]] = {}

    def tag_node(self, node: int, tags: Tags) -> None:
        """Note what matters of a node."""
        if keys.cuts(tags):
            self._cuts.extend((node, self._tag_sets.number(tags)))
        self.gazetteer.add("n", node, tags)

    def tag_way(self, way: int, tags: Tags) -> bool:
        """Note what matters of a way, and return whether its shape is needed."""
        if street := keys.is_street(tags):
            name = self.gazetteer.name(tags)
            self._streets.extend((way, self._tag_sets.number(tags), self._names[name]))
        return self.gazetteer.add("w", way, tags) or street

    def tag_relation(self, relation: int, tags: Tags, members: Sequence[Member]) -> None:
        """Note what matters of a relation."""
        if tags.get("type", "").startswith("restriction"):
            found: dict[str, list[int]] = {"from w": [], "via n": [], "via w": [], "to w": []}
            for role, sort, ref in members:
                found.get(f"{role} {sort}", []).append(ref)
            kept = {key: value for key, value in tags.items() if keys.is_kept(key)}
            only = tags.get("restriction", "").startswith("only_")
            self._restrictions[relation] = kept, Restriction(only, *found.values())
        else:
            self.gazetteer.add_relation(relation, tags, members)

    def finish(self, watch: Watch) -> tuple[Atlas, Directory]:
        """Return all that was gathered."""
        atlas = self._atlas(watch)
        return atlas, self.gazetteer.directory(self.shapes, atlas, watch)

    def _atlas(self, watch: Watch) -> Atlas:
        """Cut the ways at junctions, at nodes that matter and where the file lacks a node."""
        watch(JOINING, 0.0)
        streets = np.asarray(self._streets).reshape(-1, 3)
        streets = streets[np.sort(np.unique(streets[:, 0], return_index=True)[1])]
        street_of, rows = self._located(streets[:, 0], watch)
        joined = (street_of[:-1] == street_of[1:]) & (rows[:-1] >= 0) & (rows[1:] >= 0)
        if not joined.any():
            raise InputError(NO_ROADS)
        goes_on, comes_in = np.append(joined, False), np.insert(joined, 0, False)
        tagged, tags = np.asarray(self._cuts).reshape(-1, 2).T
        is_cut: Flags = np.bincount(rows + 1, minlength=len(self.shapes.places))[1:] > 1
        is_cut = np.append(is_cut, True)
        is_cut[self.shapes.node_rows.of(tagged)] = True
        cut = is_cut[rows] | ~goes_on | ~comes_in
        firsts, lasts = np.flatnonzero(cut & goes_on), np.flatnonzero(cut & comes_in)
        watch(JOINING, 0.6)
        junctions, tails = renumbered(np.column_stack([rows[firsts], rows[lasts]]).ravel())
        nodes = np.asarray(self.shapes.nodes)[junctions]
        watch(JOINING, 0.8)
        edges_at = np.where(cut, goes_on.astype(np.int8) + comes_in, np.int8(1))
        rows, street_of = np.repeat(rows, edges_at), street_of[firsts]
        ways, way_tags, name_of = (column[street_of] for column in streets.T)
        return Atlas(
            points=self.shapes.places.take(rows, axis=0),
            bounds=np.concatenate([[0], np.cumsum(lasts - firsts + 1)]),
            tails=tails,
            ways=ways,
            nodes=nodes,
            way_tags=way_tags,
            node_tags=np.append(tags, 0)[Rows(tagged).of(nodes)],
            tag_sets=self._tag_sets.all(),
            restrictions=tuple(self._restrictions.values()),
            names=tuple(self._names),
            name_of=name_of,
            towns=self.gazetteer.towns(self.shapes),
        )

    def _located(self, ways: Ints, watch: Watch) -> tuple[Ints, Ints]:
        """Return the ways' nodes in a row: each one's way, and its row in `places` or -1."""
        way_of, refs = self.shapes.along(ways)
        if not len(refs):
            raise InputError(NO_ROADS)
        if not len(self.shapes.nodes):
            raise InputError("the map has ways but not their nodes; export it with them")
        new = np.insert((refs[1:] != refs[:-1]) | (way_of[1:] != way_of[:-1]), 0, True)
        refs, way_of = refs[new], way_of[new]
        for start in range(0, len(refs), _AT_ONCE):
            watch(JOINING, 0.1 + 0.5 * start / len(refs))
            some = slice(start, start + _AT_ONCE)
            refs[some] = self.shapes.node_rows.of(refs[some])
        return way_of, refs

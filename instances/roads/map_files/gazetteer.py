"""The houses, towns and districts of an OpenStreetMap file."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from math import dist
from typing import Any

import numpy as np

from routelab.instances.addresses.directory import Area, Directory, Interpolation
from routelab.instances.roads.atlas import Atlas, Tags
from routelab.instances.roads.map_files.numbering import Texts
from routelab.instances.roads.map_files.shapes import Rows, Shapes, middles
from routelab.instances.roads.network import Ints
from routelab.instances.streets import Towns, Watch
from routelab.instances.travel import Floats

Member = tuple[str, str, int]
"""Its role, its sort ("n", "w" or "r") and its id."""

_NUMBERS = ("addr:housenumber", "addr:streetnumber", "addr:conscriptionnumber")
NODE_KEYS = (*_NUMBERS, "place")
WAY_KEYS = (*NODE_KEYS, "addr:interpolation", "boundary")
"""A node or a way without any of these has nothing for the directory."""

_PARTS = (  # the keys of the number, the street, the postcode, the town and the suburb
    _NUMBERS,
    ("addr:street", "addr:place"),
    ("addr:postcode", "postal_code"),
    ("addr:city", "addr:town", "addr:village", "addr:municipality"),
    ("addr:suburb", "addr:hamlet", "addr:district", "addr:quarter", "addr:neighbourhood"),
)
_SMALL = ("hamlet", "isolated_dwelling", "borough", "suburb", "quarter", "neighbourhood")
_RANKS = {"city": 3, "town": 2, "village": 1} | dict.fromkeys(_SMALL, 0)
_OTHER_NAME = re.compile(
    r"((alt|old|official|short|loc|int|reg|nat)_)?name(:([a-z]{2,3}([-_]\w+)?|left|right))?"
)
_SORTS = "nwr"
_SAME_TOWN = 0.1  # degrees between a town's node and the middle of its outline
_MOST_AREAS = 20  # that a node borders on average; more would take memory out of proportion
_DOING = "Listing the addresses"


class Gazetteer:
    """Gathers tags in any order. Where things are is looked up at the end."""

    def __init__(self) -> None:
        self._texts = Texts()
        self._houses = array("q")  # the sort and the id of each
        self._parts = array("i")  # and its five texts
        self._towns: dict[tuple[int, int], tuple[str, int]] = {}
        self._outlines: dict[int, list[int]] = {}  # the ways around each relation
        self._areas: dict[tuple[str, int], tuple[Area, list[int]]] = {}
        self._interpolations: dict[int, tuple[str, list[int]]] = {}
        self._streets: list[tuple[list[int], Sequence[Member]]] = []
        self._other_names: dict[tuple[str, str], None] = {}

    def name(self, tags: Tags) -> str:
        """Return the name of a street or a place, and note its other names."""
        names = [value for key, value in tags.items() if _is_name(key)]
        name = tags.get("name", names[0] if names else "").strip()
        if len(names) > 1 or ";" in name:
            others = (other.strip() for value in names for other in value.split(";"))
            self._other_names.update({(name, o): None for o in others if o not in ("", name)})
        return name

    def add(self, sort: str, ref: int, tags: Tags) -> bool:
        """Note a node, a way or a relation if it is of use, and return whether it is."""
        if house := not tags.keys().isdisjoint(_NUMBERS):
            self._houses.extend((_SORTS.index(sort), ref))
            self._parts.extend(self._address(tags))
        if town := tags.get("place") in _RANKS and bool(name := self.name(tags)):
            self._towns[_SORTS.index(sort), ref] = name, _RANKS[tags["place"]]
        if sort != "w":
            return house or town
        if step := tags.get("addr:interpolation"):
            self._interpolations[ref] = step.strip().lower(), self._address(tags)
        return self._add_area(sort, ref, tags, [ref]) or house or town or bool(step)

    def add_relation(self, relation: int, tags: Tags, members: Sequence[Member]) -> None:
        """Note a building, a place or a district with its outline, or a street with its houses."""
        if tags.get("type") in ("associatedStreet", "street"):
            street = {"addr:street": self.name(tags), **tags}
            self._streets.append((self._address(street), members))
        elif tags.get("type") in ("multipolygon", "boundary", "building", "site"):
            roles = ("outer", "inner", "outline", "perimeter", "")
            ways = list({ref: None for role, sort, ref in members if sort == "w" and role in roles})
            if self.add("r", relation, tags) | self._add_area("r", relation, tags, ways):
                self._outlines[relation] = ways

    def outlines(self) -> set[int]:
        """Return the ways whose shapes the relations need, whatever their own tags."""
        return {way for ways in self._outlines.values() for way in ways}

    def towns(self, shapes: Shapes) -> Towns:
        """Return the named places. One that has both a node and an outline is at its node."""
        ids = sorted(self._towns)
        places = self._places(shapes, np.array(ids, np.int64).reshape(-1, 2))
        seen, kept = defaultdict[str, list[Any]](list), []
        for k, place in enumerate(places.tolist()):
            same = seen[self._towns[ids[k]][0]]
            twice = ids[k][0] and any(dist(place, other) < _SAME_TOWN for other in same[:1_000])
            if not (twice or np.isnan(place[0])):
                same.append(place)
                kept.append(k)
        return Towns(
            names=tuple(self._towns[ids[k]][0] for k in kept),
            places=places[kept],
            rank=np.array([self._towns[ids[k]][1] for k in kept], np.int8),
        )

    def directory(self, shapes: Shapes, atlas: Atlas, watch: Watch) -> Directory:
        """Return the houses that have a place, and the rest. This uses up the shapes."""
        watch(_DOING, 0.0)
        houses = np.asarray(self._houses).reshape(-1, 2)
        places = self._places(shapes, houses)
        kept = np.lexsort(houses.T[::-1])
        new = np.diff(houses[kept], axis=0, prepend=-1).any(axis=1)
        kept = kept[new & ~np.isnan(places[kept, 0])]
        houses, parts = houses[kept], np.asarray(self._parts).reshape(-1, len(_PARTS))[kept]
        watch(_DOING, 0.3)
        self._join_streets(houses, parts, atlas)
        interpolations = tuple(self._interpolated(shapes, houses, parts))
        areas = tuple(self._whole_areas(shapes, watch))
        shapes.clear()  # the lines need as much memory again
        watch(_DOING, 0.8)
        number, street, postcode, town, suburb = parts.T.copy()
        return Directory(
            places=places[kept],
            number=number,
            street=street,
            postcode=postcode,
            town=town,
            suburb=suburb,
            texts=tuple(self._texts),
            lines=atlas.lines(named=True),
            interpolations=interpolations,
            areas=areas,
            other_names=tuple(self._other_names),
        )

    def _address(self, tags: Tags) -> list[int]:
        found = [next(filter(None, map(tags.get, keys)), "").strip() for keys in _PARTS]
        if not found[-1] and tags.get("addr:street"):
            found[-1] = tags.get("addr:place", "").strip()
        return [self._texts[text] for text in found]

    def _add_area(self, sort: str, ref: int, tags: Tags, ways: list[int]) -> bool:
        if (kind := tags.get("boundary")) not in ("administrative", "postal_code"):
            return False
        name = self.name(tags) if kind == "administrative" else ""
        postcode = (tags.get("postal_code") or tags.get("addr:postcode", "")).strip()
        level = tags.get("admin_level", "") if name else ""
        if name or postcode:
            area = Area(name, postcode, int(level) if re.fullmatch(r"\d\d?", level) else 0, b"")
            self._areas[sort, ref] = area, ways
        return bool(name or postcode)

    def _places(self, shapes: Shapes, things: Ints) -> Floats:
        """Return the place of each (sort, id), or NaN."""
        places = np.empty((len(things), 2))
        nodes, ways, relations = (things[:, 0] == sort for sort in range(3))
        places[nodes] = shapes.places_of(things[nodes, 1])
        outlines = [self._outlines[relation] for relation in things[relations, 1].tolist()]
        members = np.array([way for outline in outlines for way in outline], np.int64)
        each, which = np.unique(np.append(things[ways, 1], members), return_inverse=True)
        places[ways], of_members = np.split(shapes.middles(each)[which], [ways.sum()])
        owners = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
        places[relations] = middles(owners, of_members, len(outlines))
        return places

    def _join_streets(self, houses: Ints, parts: Any, atlas: Atlas) -> None:
        """Give the houses of a street's relation what their own tags leave out."""
        if not self._streets:
            return
        assert atlas.name_of is not None
        edges, members = Rows(atlas.ways), array("q")
        for k, (address, listed) in enumerate(self._streets):
            if not address[1]:
                own = edges.of([r for role, sort, r in listed if (role, sort) == ("street", "w")])
                names = (atlas.names[name] for name in atlas.name_of[own[own >= 0]])
                address[1] = self._texts[next(filter(None, names), "")]
            for role, sort, ref in listed:
                if role != "street" and sort in tuple(_SORTS):
                    members.extend((k, _SORTS.index(sort), ref))
        streets, sorts, refs = np.asarray(members).reshape(-1, 3).T
        addresses = np.array([address for address, _ in self._streets])[streets]
        for number in range(len(_SORTS)):
            rows = _rows_of(houses, number, refs)
            found = (sorts == number) & (rows >= 0)
            _fill(parts, rows[found], addresses[found])

    def _interpolated(self, shapes: Shapes, houses: Ints, parts: Any) -> Iterator[Interpolation]:
        """Yield each stretch between two numbered nodes, which inherit the line's street."""
        lines = list(self._interpolations.values())
        owners, nodes = shapes.along(list(self._interpolations))
        rows, points = _rows_of(houses, 0, nodes), shapes.places_of(nodes)
        numbered = np.flatnonzero(rows >= 0)
        addresses = np.array([address for _, address in lines]).reshape(-1, len(_PARTS))
        _fill(parts, rows[numbered], addresses[owners[numbered]])
        for a, b in pairwise(numbered.tolist()):
            if owners[a] == owners[b] and rows[a] != rows[b]:
                line = points[a : b + 1]
                line = line[~np.isnan(line[:, 0])]
                yield Interpolation(int(rows[a]), int(rows[b]), lines[owners[a]][0], line)

    def _whole_areas(self, shapes: Shapes, watch: Watch) -> Iterator[Area]:
        """Yield the districts whose borders the file holds all round."""
        import shapely

        left = _MOST_AREAS * len(shapes.refs)
        for done, (area, ways) in enumerate(self._areas.values()):
            watch(_DOING, 0.5 + 0.3 * done / len(self._areas))
            owners, nodes = shapes.along(ways)
            if (left := left - len(nodes)) < 0:
                return
            points, sizes = shapes.places_of(nodes), np.bincount(owners, minlength=len(ways))
            if not ways or sizes.min() < 2 or np.isnan(points).any():
                continue
            lasts = np.cumsum(sizes) - 1
            ends = np.append(nodes[lasts], nodes[lasts - sizes + 1])
            if (np.unique(ends, return_counts=True)[1] % 2).any():
                continue
            border = shapely.multilinestrings(shapely.linestrings(points, indices=owners))
            try:
                shape = shapely.build_area(border)
            except shapely.errors.GEOSException:  # the border crosses itself
                continue
            if not shape.is_empty:
                yield area._replace(shape=shape.wkb)


@lru_cache(maxsize=4096)
def _is_name(key: str) -> bool:
    return bool(_OTHER_NAME.fullmatch(key))


def _rows_of(houses: Ints, sort: int, refs: Ints) -> Ints:
    """Return the row of each id among the houses of one sort, or -1."""
    rows = np.flatnonzero(houses[:, 0] == sort)
    return np.append(rows, -1)[Rows(houses[rows, 1]).of(refs)]


def _fill(parts: Any, rows: Ints, addresses: Any) -> None:
    parts[rows] = np.where(parts[rows] == 0, addresses, parts[rows])

"""The map of Millbrook, a made-up town in the North Sea, with a weak bridge and a village."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

_ORIGIN, _METRES_PER_DEGREE = (2.0, 54.8), (64_100.0, 111_200.0)
_BLOCK = 420.0
_AVENUES = ("Mill", "Tanner", "Church", "Market", "Bridge", "Harbour", "Orchard", "Station")
_STREETS = ("Quay", "Elm", "Castle", "River", "Willow", "School", "Hill")
_SOUTH_BANK = 3  # the river runs north of the street with this index
_BRIDGES = {1: {"maxweight": "6"}, 4: {"maxweight": "6"}, 7: {}}  # by the index of their avenue
_VILLAGE = np.array([(3_700, 1_500), (4_700, 1_900), (5_400, 1_850), (5_900, 2_300)], float)
_Spot = tuple[float, float]


class House(NamedTuple):
    """An address, at (longitude, latitude)."""

    street: str
    number: int
    town: str
    place: tuple[float, float]


class _Way(NamedTuple):
    name: str
    town: str
    spots: list[_Spot]
    tags: dict[str, str]


def houses() -> list[House]:
    """Return three houses on each block, numbered along their street."""
    found: list[House] = []
    for way in (way for way in _ways() if way.town):
        number = sum((house.street, house.town) == (way.name, way.town) for house in found)
        for a, b in pairwise(np.array(way.spots)):
            aside = 14 * np.array([b[1] - a[1], a[0] - b[0]]) / np.hypot(*(b - a))
            for share in (0.25, 0.5, 0.75):
                number += 1
                x, y = a + share * (b - a) + aside * (-1) ** number
                found.append(House(way.name, number, way.town, _place((x, y))))
    return found


def osm() -> bytes:
    """Return the map as OpenStreetMap XML."""
    root, ids = Element("osm", version="0.6"), dict[tuple[float, float], str]()

    def tagged(element: Element, tags: dict[str, str]) -> None:
        for key, value in tags.items():
            SubElement(element, "tag", k=key, v=value)

    def node(place: tuple[float, float], tags: dict[str, str]) -> None:
        if place not in ids:
            ids[place] = str(len(ids) + 1)
            tagged(
                SubElement(root, "node", id=ids[place], lon=str(place[0]), lat=str(place[1])), tags
            )

    node(_place((1_450, 1_450)), {"place": "town", "name": "Millbrook"})
    node(_place((5_300, 2_050)), {"place": "village", "name": "Eastfield"})
    for street, number, town, place in houses():
        node(place, {"addr:street": street, "addr:housenumber": str(number), "addr:city": town})
    ways = list(_ways())
    for spot in (spot for way in ways for spot in way.spots):
        node(_place(spot), {})
    for number, way in enumerate(ways, 1):
        element = SubElement(root, "way", id=str(number))
        for spot in way.spots:
            SubElement(element, "nd", ref=ids[_place(spot)])
        tagged(element, {"highway": "residential", "name": way.name} | way.tags)
    xml: bytes = tostring(root, "utf-8", xml_declaration=True)
    return xml


def _ways() -> Iterator[_Way]:
    grid = np.indices((len(_AVENUES), len(_STREETS))).transpose(1, 2, 0).astype(float)
    grid[..., 1] += 0.35 * np.sin(grid[..., 0] * 0.7)  # the streets follow the river's bends
    grid = (grid + np.random.default_rng(1).uniform(-0.13, 0.13, grid.shape)) * _BLOCK
    spots = [[(x, y) for x, y in avenue] for avenue in grid.tolist()]
    for k, (name, avenue) in enumerate(zip(_AVENUES, spots, strict=True)):
        tags = {"highway": "secondary"} if k in _BRIDGES else {}
        yield _Way(f"{name} Road", "Millbrook", avenue[: _SOUTH_BANK + 1], tags)
        yield _Way(f"{name} Road", "Millbrook", avenue[_SOUTH_BANK + 1 :], tags)
        if k in _BRIDGES:
            span = avenue[_SOUTH_BANK : _SOUTH_BANK + 2]
            yield _Way(f"{name} Road", "", span, tags | {"bridge": "yes"} | _BRIDGES[k])
    for k, name in enumerate(_STREETS):
        tags = {1: {"oneway": "yes"}, 2: {"highway": "tertiary"}, 5: {"oneway": "-1"}}.get(k, {})
        yield _Way(f"{name} Street", "Millbrook", [avenue[k] for avenue in spots], tags)
    road = [spots[-1][2], *((x, y) for x, y in _VILLAGE.tolist())]
    yield _Way("Eastfield Road", "", road[:3], {"highway": "primary"})
    yield _Way("High Street", "Eastfield", road[2:], {"highway": "primary"})


def _place(spot: _Spot) -> tuple[float, float]:
    x, y = np.round(np.add(_ORIGIN, np.divide(spot, _METRES_PER_DEGREE)), 6).tolist()
    return x, y

"""Small maps, drawn in metres near the equator, where a degree is as long one way as the other."""

from math import degrees
from xml.sax.saxutils import quoteattr

import numpy as np

from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.model.units import Units
from routelab.instances.travel import EARTH_RADIUS, Travel

EAST = 30.0  # the longitude of x = 0

# d --- e --- f
# |     |     |    Each block is 300 m wide and 400 m high.
# a --- b --- c
BLOCKS = {
    "a": (0, 0),
    "b": (300, 0),
    "c": (600, 0),
    "d": (0, 400),
    "e": (300, 400),
    "f": (600, 400),
}


def place(x, y):
    return EAST + degrees(x / EARTH_RADIUS), degrees(y / EARTH_RADIUS)


def drawn(points):
    """Return points as whole metres."""
    metres = np.radians(points - (EAST, 0)) * EARTH_RADIUS
    return [tuple(point) for point in metres.round().astype(int).tolist()]


def length(points):
    steps = np.arange(len(points))
    return Travel(metric="sphere", points=points).distance(steps[:-1], steps[1:]).sum()


def at_places(*places):
    """Return an instance with its depot at the first (longitude, latitude)."""
    return Instance(
        name="round",
        depots=(Depot(id="home", place=tuple(places[0])),),
        stops=tuple(Stop(id=f"s{k}", place=tuple(p)) for k, p in enumerate(places[1:], 1)),
        fleet=(VehicleType(),),
        travel=Travel(metric="sphere", points=np.array(places)),
        geographic=True,
        units=Units(clock=True, metres=True),
    )


def at(*spots):
    return at_places(*(place(*spot) for spot in spots))


def tags_of(text):
    """Read "key=value key=value". A plus in a value is a space."""
    pairs = (pair.split("=", 1) for pair in text.split())
    return {key: value.replace("+", " ") for key, value in pairs}


def osm(ways, nodes=BLOCKS, turns=(), marked=None):
    """Return a map's XML. A way is its nodes' letters and then its tags: "abc oneway=yes".

    A turn is "FROM VIA TO tags", with commas between several via ways. `marked` has nodes' tags.
    """

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    lines, ids = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">'], {}
    for letter, spot in nodes.items():
        lon, lat = place(*spot)
        tags = tagged(tags_of((marked or {}).get(letter, "")))
        lines.append(f'<node id="{ord(letter)}" lon="{lon:.11f}" lat="{lat:.11f}">{tags}</node>')
    for number, way in enumerate(ways, 1):
        letters, _, tags = way.partition(" ")
        ids[letters] = number
        refs = "".join(f'<nd ref="{ord(letter)}"/>' for letter in letters)
        lines.append(
            f'<way id="{number}">{refs}{tagged({"highway": "residential"} | tags_of(tags))}</way>'
        )
    for number, turn in enumerate(turns, 1):
        origin, vias, target, tags = turn.split(" ", 3)
        members = "".join(
            f'<member type="node" ref="{ord(name)}" role="{role}"/>'
            if len(name) == 1
            else f'<member type="way" ref="{ids.get(name, 999)}" role="{role}"/>'
            for role, names in (("from", origin), ("via", vias), ("to", target))
            for name in names.split(",")
        )
        tags = tagged({"type": "restriction"} | tags_of(tags))
        lines.append(f'<relation id="{number}">{members}{tags}</relation>')
    return "\n".join([*lines, "</osm>"])


def saved(folder, content, name="town.osm"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def as_pbf(path, packing="zlib"):
    import osmium

    target = osmium.io.File(str(path.with_suffix(".osm.pbf")), f"pbf,pbf_compression={packing}")
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        for item in osmium.FileProcessor(path):
            writer.add(item)
    return path.with_suffix(".osm.pbf")

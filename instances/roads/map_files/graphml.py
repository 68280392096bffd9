"""Street graphs that OSMnx has saved as GraphML, in degrees or projected."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import dist, prod

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.projections import to_degrees
from routelab.instances.roads.map_files import tags as _tags
from routelab.instances.roads.map_files import xml
from routelab.instances.roads.map_files.extract import NO_ROADS
from routelab.instances.roads.map_files.tags import Road
from routelab.instances.roads.network import Network, assemble
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats
from routelab.instances.wording import quoted

_Line = tuple[tuple[float, float], ...]
_MOST_MIXES = 256  # of the tags that one edge lists
_TAGS = ("highway", "access", "service", "vehicle", "motor_vehicle", "motorcar", "goods")


@dataclass
class _Drawing:
    """The file's content. An edge is its two nodes, its geometry as text, and its road."""

    crs: str = ""
    nodes: dict[str, tuple[float, float]] = field(default_factory=dict)
    edges: list[tuple[str, str, str, Road]] = field(default_factory=list)


def read(data: bytes, watch: Watch) -> Network:
    """Read a graph. The two opposite edges of a two-way street become one."""
    drawing = _parse(data, watch)
    numbers = {node: number for number, node in enumerate(drawing.nodes)}
    streets: dict[tuple[int, int, _Line], Road] = {}
    for done, (source, target, geometry, road) in enumerate(drawing.edges):
        if done % 2_048 == 0:
            watch("Joining the streets", done / len(drawing.edges))
        try:
            if source not in numbers or target not in numbers:
                raise ValueError
            line = _line(geometry, drawing.nodes[source], drawing.nodes[target])
        except ValueError:
            which = f"the edge from {quoted(source)} to {quoted(target)}"
            raise InputError(f"{which} lacks a node or a valid geometry") from None
        opposite = numbers[target], numbers[source], line[::-1]
        if (other := streets.get(opposite)) and not other.limits[1]:
            limits, local = (other.limits[0], road.limits[0]), (other.local[0], road.local[0])
            streets[opposite] = Road(other.kind, limits, local)
        else:
            streets.setdefault((numbers[source], numbers[target], line), road)
    if not streets:
        raise InputError(NO_ROADS)
    flat = array("d", (value for *_, line in streets for point in line for value in point))
    roads: dict[Road, int] = {}
    road_of = np.array([roads.setdefault(road, len(roads)) for road in streets.values()])
    return assemble(
        _degrees(np.asarray(flat).reshape(-1, 2), drawing.crs),
        np.array([len(line) for *_, line in streets]),
        np.array([end for street in streets for end in street[:2]]),
        list(roads),
        road_of,
    )


def _parse(data: bytes, watch: Watch) -> _Drawing:
    drawing, names = _Drawing(), dict[str | None, str]()
    for graph, element in xml.children(data, "graph", watch):
        kind = xml.name(element)
        values = {names.get(one.get("key"), ""): (one.text or "").strip() for one in element}
        if kind == "key":
            names[element.get("id")] = element.get("attr.name", "")
        elif kind == "data" and names.get(element.get("key")) == "crs":
            drawing.crs = (element.text or "").strip()
        elif kind == "node":
            node = element.get("id", "")
            try:
                drawing.nodes[node] = float(values.get("x", "")), float(values.get("y", ""))
            except ValueError:
                raise InputError(
                    f"node {quoted(node)} has no numbers x and y, as a graph from OSMnx has"
                ) from None
        elif kind == "edge" and (road := _road(values)):
            ends = element.get("source", ""), element.get("target", "")
            if graph.get("edgedefault") == "undirected":
                ends = values.get("from", ends[0]), values.get("to", ends[1])
            else:
                values["oneway"] = "true"
            if values.get("oneway", "").lower() in ("true", "yes", "1"):
                road = road._replace(limits=(road.limits[0], 0.0))
            drawing.edges.append((*ends, values.get("geometry", ""), road))
    return drawing


def _road(values: dict[str, str]) -> Road | None:
    """An edge that was merged from several ways lists their values, and the strictest holds."""
    values = {"highway": "road"} | {
        key: text for key, text in values.items() if text not in ("", "nan")
    }
    fixed = ("oneway", "no"), ("maxspeed", ";".join(_listed(values.get("maxspeed", ""))))
    choices = [[(key, one) for one in _listed(values[key])] for key in _TAGS if key in values]
    if prod(map(len, choices)) > _MOST_MIXES:
        raise InputError(
            f"an edge lists tags that mix in over {_MOST_MIXES} ways, which is the limit"
        )
    found = [_tags.road((*tags, *fixed)) for tags in product(*choices)]
    roads = [road for road in found if road]
    if len(roads) < len(found):
        return None
    return max(roads)._replace(local=max(road.local for road in roads))


def _listed(text: str) -> list[str]:
    found = re.findall("'([^']*)'", text) if text.startswith("[") else []
    return list(dict.fromkeys(found)) or [text]


def _line(geometry: str, start: tuple[float, float], end: tuple[float, float]) -> _Line:
    """Return an edge's points from its start to its end, whichever way they were written."""
    line = list(_points(geometry)) if geometry else [start, end]
    if dist(line[0], start) + dist(line[-1], end) > dist(line[-1], start) + dist(line[0], end):
        line.reverse()
    return start, *line[1:-1], end


def _points(geometry: str) -> Iterator[tuple[float, float]]:
    for point in geometry.partition("(")[2].rstrip(") ").split(","):
        x, y, *_ = point.split()
        yield float(x), float(y)


def _degrees(points: Floats, crs: str) -> Floats:
    if crs:
        # Early versions of OSMnx wrote a Python dictionary, or PROJ's outdated "+init=".
        text = crs = crs[:10_000]
        if code := re.search(r"init\W{1,9}u?'?(epsg:\d+)", crs, re.IGNORECASE):
            text = code[1]
        elif crs.startswith("{'") or crs.startswith("{u'"):
            pairs = re.findall(r"'(\w+)': *(?:u?')?([^,'}]*)", crs)
            text = " ".join(f"+{k}={v}".removesuffix("=True") for k, v in pairs if v != "False")
        points = np.column_stack(to_degrees(text)(points[:, 0], points[:, 1]))
    if not (np.abs(points) <= (180, 90)).all():
        system = f"in the coordinate system {quoted(crs)}" if crs else "and the graph names no crs"
        raise InputError(f"x and y are not places on earth {system}")
    return points

"""Street graphs that OSMnx has saved as GraphML, in degrees or projected."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import dist
from typing import BinaryIO, NamedTuple

import numpy as np

from routelab.instances.addresses.directory import Directory
from routelab.instances.errors import InputError
from routelab.instances.io.projections import to_degrees
from routelab.instances.roads.atlas import Atlas, Tags
from routelab.instances.roads.map_files import xml
from routelab.instances.roads.map_files.extract import JOINING, NO_ROADS
from routelab.instances.roads.map_files.gazetteer import Gazetteer
from routelab.instances.roads.map_files.numbering import TagSets, Texts
from routelab.instances.roads.map_files.shapes import Shapes
from routelab.instances.roads.profiles.keys import cuts, is_kept
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats
from routelab.instances.wording import quoted

_Line = tuple[tuple[float, float], ...]
# From the mildest value to the strictest. One that is not listed is stricter than all.
_HIGHWAYS = (
    *(f"{kind}{link}" for kind in ("motorway", "trunk", "primary") for link in ("", "_link")),
    *("secondary", "secondary_link", "tertiary", "tertiary_link", "unclassified", "residential"),
    *("road", "service", "living_street", "track", "cycleway", "path", "pedestrian", "footway"),
)
_ACCESS = (
    *("unknown", "yes", "designated", "official", "public", "permissive", "discouraged"),
    *("destination", "delivery", "customers"),
)
_ORDERS = {
    "highway": _HIGHWAYS,
    "service": ("alley", "yard", "parking_aisle", "driveway", "drive-through"),
    **dict.fromkeys(("tunnel", "bridge", "area"), ("no",)),
}


class _Edge(NamedTuple):
    source: str
    target: str
    geometry: str
    tags: Tags
    name: str


@dataclass
class _Drawing:
    """The file's content. `marked` has the tags of nodes, such as lights."""

    crs: str = ""
    nodes: dict[str, tuple[float, float]] = field(default_factory=dict)
    marked: dict[str, Tags] = field(default_factory=dict)
    edges: list[_Edge] = field(default_factory=list)


def read(file: BinaryIO, watch: Watch) -> tuple[Atlas, Directory]:
    """Read a graph. Its directory has the names of streets, and no houses."""
    drawing = _parse(file, watch)
    if not (streets := _streets(drawing, watch)):
        raise InputError(NO_ROADS)
    tag_sets, names, junctions = TagSets(), Texts(), dict[str, int]()
    flat = array("d", (value for _, line in streets for point in line for value in point))
    tails = [junctions.setdefault(end, len(junctions)) for edge, _ in streets for end in edge[:2]]
    atlas = Atlas(
        points=_degrees(np.asarray(flat).reshape(-1, 2), drawing.crs),
        bounds=np.cumsum([0, *(len(line) for _, line in streets)]),
        tails=np.array(tails),
        ways=np.arange(len(streets)),
        nodes=np.arange(len(junctions)),
        way_tags=np.array([tag_sets.number(edge.tags) for edge, _ in streets]),
        node_tags=np.array([tag_sets.number(drawing.marked.get(node, {})) for node in junctions]),
        tag_sets=tag_sets.all(),
        name_of=np.array([names[edge.name] for edge, _ in streets]),
        names=tuple(names),
    )
    return atlas, Gazetteer().directory(Shapes(), atlas, watch)


def _streets(drawing: _Drawing, watch: Watch) -> list[tuple[_Edge, _Line]]:
    """Return the edges with their points. The two opposite edges of a two-way street become one."""
    streets: dict[tuple[str, str, _Line, frozenset[tuple[str, str]]], _Edge] = {}
    for done, edge in enumerate(drawing.edges):
        if done % 2_048 == 0:
            watch(JOINING, done / len(drawing.edges))
        try:
            if edge.source not in drawing.nodes or edge.target not in drawing.nodes:
                raise ValueError
            line = _line(edge.geometry, drawing.nodes[edge.source], drawing.nodes[edge.target])
        except ValueError:
            which = f"the edge from {quoted(edge.source)} to {quoted(edge.target)}"
            raise InputError(f"{which} lacks a node or a valid geometry") from None
        kind = frozenset(tag for tag in edge.tags.items() if tag[0] not in ("oneway", "maxspeed"))
        opposite = edge.target, edge.source, line[::-1], kind
        if (other := streets.get(opposite)) and other.tags["oneway"] == "yes":
            both = {**other.tags, "oneway": "no"}
            if (limit := edge.tags.get("maxspeed", "none")) != both.get("maxspeed", "none"):
                both["maxspeed:backward"] = limit
            streets[opposite] = other._replace(tags=both)
        else:
            streets.setdefault((edge.source, edge.target, line, kind), edge)
    return [(edge, line) for (_, _, line, _), edge in streets.items()]


def _parse(file: BinaryIO, watch: Watch) -> _Drawing:
    drawing, names = _Drawing(), dict[str | None, str]()
    for graph, element in xml.children(file, "graph", watch):
        kind = xml.name(element)
        values = {names.get(one.get("key"), ""): (one.text or "").strip() for one in element}
        values = {key: text for key, text in values.items() if text not in ("", "nan")}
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
            if cuts(values):
                drawing.marked[node] = values
        elif kind == "edge":
            ends = element.get("source", ""), element.get("target", "")
            oneway = True
            if graph.get("edgedefault") == "undirected":
                ends = values.get("from", ends[0]), values.get("to", ends[1])
                oneway = values.get("oneway", "").lower() in ("true", "yes", "1")
            tags = {key: _strictest(key, text) for key, text in values.items() if is_kept(key)}
            tags = {"highway": "road", **tags, "oneway": "yes" if oneway else "no"}
            name = min(_listed(values.get("name", "")))
            drawing.edges.append(_Edge(*ends, values.get("geometry", ""), tags, name))
    return drawing


def _strictest(key: str, text: str) -> str:
    """An edge that was merged from several ways lists their values. Of limits, all are kept."""
    values, order = sorted(_listed(text)), _ORDERS.get(key, _ACCESS)
    if key.startswith("max"):
        return ";".join(values)
    return max(values, key=lambda value: order.index(value) if value in order else len(order))


def _listed(text: str) -> list[str]:
    found = re.findall("'([^']*)'|\"([^\"]*)\"", text) if text.startswith("[") else []
    return [single or double for single, double in dict.fromkeys(found)] or [text]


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

"""TSPLIB (Reinelt 1991) and VRPLIB instances, with ORTEC's, PyVRP's and the asymmetric dialects."""

import re
from collections.abc import Callable, Mapping
from math import inf
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from routelab.instances.errors import InputError
from routelab.instances.io.formats.text import Line
from routelab.instances.io.formats.vrplib import fleet as _fleet
from routelab.instances.io.formats.vrplib import requests
from routelab.instances.io.formats.vrplib import rules as vrplib_rules
from routelab.instances.io.formats.vrplib.ids import Ids, id_of
from routelab.instances.io.formats.vrplib.keywords import Document, parse
from routelab.instances.io.formats.vrplib.matrix import read_weights
from routelab.instances.limits import MAX_DEPOTS, MAX_LOADS
from routelab.instances.model import Backhauls, Depot, Instance, Place, Stop
from routelab.instances.questions import UnmetRule
from routelab.instances.travel import Floats, Metric, Rounding, Travel, geo_degrees
from routelab.instances.wording import quoted

_T = TypeVar("_T")
_METRICS: dict[str, Metric] = {
    "EUC_2D": "euclidean",
    "EUC_3D": "euclidean",
    "EXACT_2D": "euclidean",
    "MAN_2D": "manhattan",
    "MAN_3D": "manhattan",
    "MAX_2D": "maximum",
    "MAX_3D": "maximum",
    "CEIL_2D": "ceiling",
    "ATT": "att",
    "GEO": "geo",
    "EXPLICIT": "matrix",
}
# With windows, the literature allows a route of backhauls alone.
_BACKHAULS: dict[str, Backhauls] = {
    "VRPB": "after-deliveries",
    "CVRPB": "after-deliveries",
    "VRPBTW": "last",
}
_TYPES = {
    *("TSP", "ATSP", "TSPTW", "VRP", "CVRP", "ACVRP", "DCVRP", "OVRP", "VRPTW", "CVRPTW"),
    *("HFVRP", "HVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "SDVRPTW", "GVRP", "GVRPTW"),
    *("PCVRP", "PCVRPTW", "PCTSP", "PDP", "PDPTW"),
    *_BACKHAULS,
    *requests.BOTH_WAYS,
    *_fleet.RELOADING_TYPES,
}
_LOAD_SECTIONS = ("DEMAND_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION")
_NODE_SECTIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", *_LOAD_SECTIONS, requests.PAIRS)
_SECTION_OF_TYPE = {"PC": "PRIZE_SECTION", "GVRP": requests.GROUPS, "PDP": requests.PAIRS}
_KNOWN = {
    *("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SERVICE_TIME"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION"),
    *_NODE_SECTIONS,
    *requests.KEYWORDS,
    *vrplib_rules.KEYWORDS,
    *_fleet.KEYWORDS,
}
_REFUSED = {
    "EDGE_DATA_FORMAT": "a graph given as a list of edges",
    "EDGE_DATA_SECTION": "a graph given as a list of edges",
}
# An id and two or three coordinates, and then a word with a letter that is no exponent.
_NAMED = re.compile(r"(\s*+(\S++)(?:\s++[-+\d.][-+\d.eE]*+(?!\S)){2,3}+)\s++\S*?[^\W\d]")


def announces_matrix(head: str) -> bool:
    """Whether a file that begins so has a matrix. Raise InputError if it claims too many nodes."""
    parse(head.rpartition("\n")[0], _KNOWN, _REFUSED)
    return bool(re.search("EXPLICIT|EDGE_WEIGHT_SECTION", head, re.IGNORECASE))


def read(text: str, name: str, answers: Mapping[str, str]) -> tuple[Instance, list[UnmetRule]]:
    """Return an instance, and the rules that it leaves out. `name` serves where it has none."""
    document = parse(text, _KNOWN, _REFUSED)
    _check_type(document)
    names, nodes = _take_names(document), _nodes(document)
    depots = _depots(document, nodes)
    homes, row_of = set(depots), {node: row for row, node in enumerate(nodes)}
    stops = [node for node in nodes if node not in homes]
    order = np.array([row_of[node] for node in depots + stops])
    travel, places, geographic = _geometry(document, nodes, order)
    width, delivery, pickup = _loads(document, nodes, depots)
    service = document.amounts("SERVICE_TIME", nodes, stops, "the service time")
    pairs = requests.read_pairs(document, nodes, depots)
    windows = _by_node(document, "TIME_WINDOW_SECTION", nodes, 2, lambda at, w: at.window(*w))
    fleet, skills = _fleet.read_fleet(document, nodes, depots, width, answers)

    def site(node: str) -> dict[str, Any]:
        """Return the fields that depots and stops share."""
        opens, closes = windows.get(node, (0.0, inf))
        label, place = names.get(node, ""), places.get(node)
        return {"id": node, "name": label, "place": place, "opens": opens, "closes": closes}

    def order_at(node: str) -> dict[str, Any]:
        """Return the fields that only stops have."""
        return {
            "delivery": delivery.get(node, ()),
            "pickup": pickup.get(node, ()),
            "service": service.get(node, 0.0),
            "skills": skills.get(node, frozenset()),
        }

    bases = tuple(Depot(**site(node) | pairs.get(node, {})) for node in depots)
    asked = requests.read_requests(document, nodes, stops, min(base.opens for base in bases))
    instance = Instance(
        name=document.keys.get("NAME", Line(0, "")).text or name,
        depots=bases,
        stops=tuple(
            Stop(**site(node) | order_at(node) | pairs.get(node, {}) | asked.get(node, {}))
            for node in stops
        ),
        fleet=fleet,
        travel=travel,
        loads=("demand",) if width == 1 else tuple(f"demand {k + 1}" for k in range(width)),
        geographic=geographic,
    )
    if instance.flow is None and (backhauls := _BACKHAULS.get(document.word("TYPE"))):
        instance = instance.with_rules(backhauls=backhauls)
    prizes = document.amounts("PRIZE", nodes, stops, "the prize")
    return instance, vrplib_rules.unmet(document, instance, service, prizes)


def _check_type(document: Document) -> None:
    kind = document.word("TYPE")
    if kind and kind not in _TYPES:
        raise document.keys["TYPE"].error(f"TYPE {quoted(kind)} is not supported")
    for prefix, name in _SECTION_OF_TYPE.items():
        if kind.startswith(prefix):
            document.section(name, f"TYPE {kind}")
    if kind.endswith("TW") and requests.PAIRS not in document.sections:
        document.section("TIME_WINDOW_SECTION", f"TYPE {kind}")


def _nodes(document: Document) -> Ids:
    """Return the ids in the order of the matrix. They count from 1 or 0, or are as listed."""
    if (line := document.keys.get("DIMENSION")) is None:
        raise InputError("there is no DIMENSION, which gives the number of nodes")
    if not (size := line.whole(line.text, "DIMENSION")):
        raise line.error("DIMENSION is 0, but there must be a depot")
    section = next(filter(None, map(document.sections.get, _NODE_SECTIONS)), None)
    ids = [id_of(row.text.split(maxsplit=1)[0]) for row in section.rows] if section else []
    numbered = Ids.counting("node", 0 if "0" in ids else 1, size)
    if section and len(set(ids)) == size and not all(key in numbered for key in ids):
        return Ids.listed("node", ids, section.name)
    return numbered


def _by_node(
    document: Document, name: str, nodes: Ids, width: int, read: Callable[[Line, list[str]], _T]
) -> dict[str, _T]:
    section = document.sections.get(name)
    return section.table(nodes, range(width, width + 1), read) if section else {}


def _take_names(document: Document) -> dict[str, str]:
    """Return the names that follow the coordinates, and take them out of their rows."""
    names = {}
    for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        rows = document.sections[name].rows if name in document.sections else []
        for k, row in enumerate(rows):
            if match := _NAMED.match(row.text):
                names[id_of(match[2])] = row.text[match.end(1) :].strip().strip('"')
                rows[k] = Line(row.at, match[1])
    return names


def _depots(document: Document, nodes: Ids) -> list[str]:
    if (section := document.sections.get("DEPOT_SECTION")) is None:
        return [next(iter(nodes))]
    depots = set()
    for line in section.rows:
        for word in line.text.split():
            if (node := id_of(word)) != "-1":
                if node not in nodes:
                    raise line.error(f"the depot is node {node}, which the file does not have")
                depots.add(node)
    if not 0 < len(depots) <= MAX_DEPOTS:
        raise section.heading.error(f"DEPOT_SECTION must name 1 to {MAX_DEPOTS:,} depots")
    return [node for node in nodes if node in depots]


def _loads(
    document: Document, nodes: Ids, depots: list[str]
) -> tuple[int, dict[str, tuple[float, ...]], dict[str, tuple[float, ...]]]:
    """Return the number of load dimensions, the deliveries and the pickups."""
    given = [document.sections[name] for name in _LOAD_SECTIONS if name in document.sections]
    if not given:
        if requests.PAIRS in document.sections:
            return 1, {}, {}
        if "CAPACITY" in document.keys or "CAPACITY_SECTION" in document.sections:
            document.section("DEMAND_SECTION", "a capacity")
        return 0, {}, {}
    width = max(1, len(given[0].rows[0].text.split()) - 1) if given[0].rows else 1
    if width > MAX_LOADS:
        raise given[0].rows[0].error(f"{width:,} loads are over the limit of {MAX_LOADS}")

    def read(line: Line, words: list[str]) -> tuple[float, ...]:
        amounts = tuple([line.amount(word, "the demand") for word in words])
        if any(amounts) and id_of(line.text.split()[0]) in homes:
            raise line.error("a depot can have no demand; does DEPOT_SECTION name the right node?")
        return amounts

    homes = set(depots)
    demand, linehaul, pickup = (_by_node(document, s, nodes, width, read) for s in _LOAD_SECTIONS)
    if demand and linehaul and demand != linehaul:
        raise given[1].heading.error("LINEHAUL_SECTION contradicts DEMAND_SECTION")
    return width, demand or linehaul, pickup


def _points(document: Document, name: str, nodes: Ids, width: int) -> Floats:
    def read(line: Line, words: list[str]) -> list[float]:
        return [line.number(word, "a coordinate") for word in words]

    return np.array(list(_by_node(document, name, nodes, width, read).values()))


def _geometry(
    document: Document, nodes: Ids, order: NDArray[np.intp]
) -> tuple[Travel, dict[str, Place], bool]:
    """Return the legs with depots first, where to draw each node, and whether that is on earth."""
    kind = document.word("EDGE_WEIGHT_TYPE")
    if not kind:
        kind = "EXPLICIT" if "EDGE_WEIGHT_SECTION" in document.sections else "EUC_2D"
    if kind not in _METRICS:
        raise document.keys["EDGE_WEIGHT_TYPE"].error(
            f"EDGE_WEIGHT_TYPE {quoted(kind)} is not one of {', '.join(_METRICS)}"
        )
    solid = kind.endswith("3D") or document.word("NODE_COORD_TYPE") == "THREED_COORDS"
    points = _points(document, "NODE_COORD_SECTION", nodes, 3 if solid else 2)
    if kind == "EXPLICIT":
        travel = Travel(distances=read_weights(document, len(nodes))[np.ix_(order, order)])
    else:
        document.section("NODE_COORD_SECTION", f"EDGE_WEIGHT_TYPE {kind}")
        if matrix := document.sections.get("EDGE_WEIGHT_SECTION"):
            raise matrix.heading.error(f"a matrix needs EDGE_WEIGHT_TYPE EXPLICIT, not {kind}")
        used = points[order, : 3 if kind.endswith("3D") else 2]
        travel = Travel(metric=_METRICS[kind], points=used, rounding=_rounding(document, used))

    shown, geographic = _points(document, "DISPLAY_DATA_SECTION", nodes, 2), False
    if kind == "GEO":
        shown = geo_degrees(points[:, 1::-1])
        geographic = bool((np.abs(shown) <= (180, 90)).all())
    rows = (shown if len(shown) else points).tolist()
    return travel, {n: (row[0], row[1]) for n, row in zip(nodes, rows, strict=False)}, geographic


def _rounding(document: Document, points: Floats) -> Rounding:
    """Return the rounding that is customary for this kind of file."""
    whole = bool((points == np.round(points)).all())
    kind, given = document.word("EDGE_WEIGHT_TYPE"), {*document.keys, *document.sections}
    if kind in ("CEIL_2D", "ATT", "GEO"):
        return "round"
    of_fleet = (name.startswith(("VEHICLES_", "CAPACITY_")) for name in given - _fleet.OF_RELOADS)
    if kind == "EXACT_2D" or requests.PAIRS in given or any(of_fleet):
        return "exact"
    if document.word("TYPE").startswith(("MD", "HF", "HV")):
        return "exact"
    if "TIME_WINDOW_SECTION" in given:
        return "dimacs" if whole else "exact"
    # TSPLIB rounds whatever the coordinates, which would leave nothing of a map this small.
    is_tsplib = document.word("TYPE") == "TSP" and np.ptp(points, axis=0).max() >= 50
    return "round" if whole or is_tsplib else "exact"

"""TSPLIB (Reinelt 1991) and VRPLIB instances, with ORTEC's, PyVRP's and the asymmetric dialects."""

import re
from collections.abc import Callable
from math import inf
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from routelab.instances._wording import quoted
from routelab.instances.errors import InputError
from routelab.instances.formats import _fleet
from routelab.instances.formats._keywords import Document, parse
from routelab.instances.formats._matrix import read_matrix
from routelab.instances.formats._text import Line
from routelab.instances.model import Depot, Instance, Place, Stop
from routelab.instances.travel import Floats, Metric, Rounding, Travel, geo_degrees
from routelab.instances.validation import MAX_DEPOTS, MAX_LOADS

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
_TYPES = {
    *("TSP", "ATSP", "TSPTW", "VRP", "CVRP", "ACVRP", "DCVRP", "OVRP", "VRPTW", "CVRPTW"),
    *("HFVRP", "HVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "SDVRPTW", "VRPSPD", "VRPSPDTW", "VRPMPD"),
}
_LOAD_SECTIONS = ("DEMAND_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION")
_NODE_SECTIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", *_LOAD_SECTIONS)
# These are harmless where every value is 0.
_ONLY_ZEROS = {"RELEASE_TIME_SECTION": "release times", "PRIZE_SECTION": "prizes"}
_KNOWN = {
    *("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SERVICE_TIME"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION"),
    *_NODE_SECTIONS,
    *_ONLY_ZEROS,
    *_fleet.KEYWORDS,
}
_REFUSED = {
    "FIXED_EDGES_SECTION": "edges that a tour must use",
    "EDGE_DATA_FORMAT": "a graph given as a list of edges",
    "EDGE_DATA_SECTION": "a graph given as a list of edges",
    "PICKUP_AND_DELIVERY_SECTION": "pairs of a pickup and a delivery",
    "MUTUALLY_EXCLUSIVE_GROUP_SECTION": "groups of which one client is served",
    "VEHICLES_RELOAD_DEPOT_SECTION": "reloading",
    "VEHICLES_MAX_RELOADS": "reloading",
    "VEHICLES_MAX_RELOADS_SECTION": "reloading",
    "RELEASE_TIME": "release times",
}


def announces_matrix(head: str) -> bool:
    """Whether a file that begins so has a matrix. Raise InputError if it claims too many nodes."""
    parse(head.rpartition("\n")[0], _KNOWN, _REFUSED)
    return bool(re.search("EXPLICIT|EDGE_WEIGHT_SECTION", head, re.IGNORECASE))


def read(text: str, name: str) -> Instance:
    """Read an instance. `name` serves where the file has none."""
    document = parse(text, _KNOWN, _REFUSED)
    _check_type(document)
    nodes = _node_numbers(document)
    _check_zeros(document, nodes)
    depots = _depots(document, nodes)
    stops = sorted(set(nodes) - set(depots))
    travel, places, geographic = _geometry(document, nodes, np.array(depots + stops) - nodes.start)
    width, delivery, pickup = _loads(document, nodes, depots)
    service = _service(document, nodes, depots)
    windows = _by_node(document, "TIME_WINDOW_SECTION", nodes, 2, lambda at, w: at.window(*w))
    fleet, skills = _fleet.read_fleet(document, nodes, depots, width)
    always, nothing = (0.0, inf), frozenset[str]()
    return Instance(
        name=document.keys.get("NAME", Line(0, "")).text or name,
        depots=tuple(
            Depot(id=str(node), place=places.get(node), opens=hours[0], closes=hours[1])
            for node in depots
            for hours in [windows.get(node, always)]
        ),
        stops=tuple(
            Stop(
                id=str(node),
                place=places.get(node),
                delivery=delivery.get(node, ()),
                pickup=pickup.get(node, ()),
                opens=hours[0],
                closes=hours[1],
                service=service.get(node, 0.0),
                skills=skills.get(node, nothing),
            )
            for node in stops
            for hours in [windows.get(node, always)]
        ),
        fleet=fleet,
        travel=travel,
        loads=("demand",) if width == 1 else tuple(f"demand {k + 1}" for k in range(width)),
        geographic=geographic,
    )


def _check_type(document: Document) -> None:
    kind = document.word("TYPE")
    if kind and kind not in _TYPES:
        why = ": Routelab cannot keep backhauls after linehauls" if kind == "VRPB" else ""
        raise document.keys["TYPE"].error(f"TYPE {quoted(kind)} is not supported{why}")
    if kind.endswith("TW"):
        document.section("TIME_WINDOW_SECTION", f"TYPE {kind}")


def _node_numbers(document: Document) -> range:
    """Return the numbers that the file gives its nodes. They count from 1, or rarely from 0."""
    if (line := document.keys.get("DIMENSION")) is None:
        raise InputError("there is no DIMENSION, which gives the number of nodes")
    if not (size := line.whole(line.text, "DIMENSION")):
        raise line.error("DIMENSION is 0, but there must be a depot")
    tables = [document.sections[name].rows for name in _NODE_SECTIONS if name in document.sections]
    first = 0 if tables and tables[0] and tables[0][0].text.split()[0] == "0" else 1
    return range(first, first + size)


def _by_node(
    document: Document, name: str, nodes: range, width: int, read: Callable[[Line, list[str]], _T]
) -> dict[int, _T]:
    if name not in document.sections:
        return {}
    rows = document.sections[name].table("node", nodes, range(width, width + 1), read)
    return dict(zip(nodes, rows, strict=True))


def _check_zeros(document: Document, nodes: range) -> None:
    for name, rule in _ONLY_ZEROS.items():
        if any(_by_node(document, name, nodes, 1, lambda at, w: at.number(w[0], "it")).values()):
            raise document.sections[name].heading.error(
                f"{name} is not supported: Routelab cannot honour {rule}"
            )


def _depots(document: Document, nodes: range) -> list[int]:
    if (section := document.sections.get("DEPOT_SECTION")) is None:
        return [nodes.start]
    depots = set()
    for line in section.rows:
        for word in line.text.split():
            if line.number(word, "the depot") != -1:
                if (node := line.whole(word, "the depot")) not in nodes:
                    raise line.error(f"the depot is node {node}, which the file does not have")
                depots.add(node)
    if not 0 < len(depots) <= MAX_DEPOTS:
        raise section.heading.error(f"DEPOT_SECTION must name 1 to {MAX_DEPOTS:,} depots")
    return sorted(depots)


def _loads(
    document: Document, nodes: range, depots: list[int]
) -> tuple[int, dict[int, tuple[float, ...]], dict[int, tuple[float, ...]]]:
    """Return the number of load dimensions, the deliveries and the pickups."""
    given = [document.sections[name] for name in _LOAD_SECTIONS if name in document.sections]
    if not given:
        if "CAPACITY" in document.keys or "CAPACITY_SECTION" in document.sections:
            document.section("DEMAND_SECTION", "a capacity")
        return 0, {}, {}
    width = max(1, len(given[0].rows[0].text.split()) - 1) if given[0].rows else 1
    if width > MAX_LOADS:
        raise given[0].rows[0].error(f"{width:,} loads are over the limit of {MAX_LOADS}")

    def read(line: Line, words: list[str]) -> tuple[float, ...]:
        amounts = tuple([line.amount(word, "the demand") for word in words])
        if any(amounts) and float(line.text.split()[0]) in homes:
            raise line.error("a depot can have no demand; does DEPOT_SECTION name the right node?")
        return amounts

    homes = set(depots)
    demand, linehaul, pickup = (_by_node(document, s, nodes, width, read) for s in _LOAD_SECTIONS)
    if demand and linehaul and demand != linehaul:
        raise given[1].heading.error("LINEHAUL_SECTION contradicts DEMAND_SECTION")
    return width, demand or linehaul, pickup


def _service(document: Document, nodes: range, depots: list[int]) -> dict[int, float]:
    name, what = "SERVICE_TIME_SECTION", "the service time"
    if times := _by_node(document, name, nodes, 1, lambda at, w: at.amount(w[0], what)):
        if any(times[depot] for depot in depots):
            raise document.sections[name].heading.error(
                f"{name} gives a depot a service time, which Routelab cannot honour"
            )
        return times
    line = document.keys.get("SERVICE_TIME")
    return dict.fromkeys(nodes, line.amount(line.text, what)) if line else {}


def _points(document: Document, name: str, nodes: range, width: int) -> Floats:
    def read(line: Line, words: list[str]) -> list[float]:
        return [line.number(word, "a coordinate") for word in words]

    return np.array(list(_by_node(document, name, nodes, width, read).values()))


def _geometry(
    document: Document, nodes: range, order: NDArray[np.intp]
) -> tuple[Travel, dict[int, Place], bool]:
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
        travel = Travel(distances=read_matrix(document, len(nodes))[np.ix_(order, order)])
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
    if kind == "EXACT_2D" or any(n.startswith(("VEHICLES_", "CAPACITY_")) for n in given):
        return "exact"
    if document.word("TYPE").startswith(("MD", "HF", "HV")):
        return "exact"
    if "TIME_WINDOW_SECTION" in given:
        return "dimacs" if whole else "exact"
    # TSPLIB rounds whatever the coordinates, which would leave nothing of a map this small.
    is_tsplib = document.word("TYPE") == "TSP" and np.ptp(points, axis=0).max() >= 50
    return "round" if whole or is_tsplib else "exact"

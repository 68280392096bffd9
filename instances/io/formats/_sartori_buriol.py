"""The layout of Sartori and Buriol (2020): pairs at real addresses, with road times in minutes.

Keys come first. `NODES` heads a row for each node, and `EDGES` the full matrix.
"""

import re
from dataclasses import replace

from routelab.instances.errors import InputError
from routelab.instances.io.formats import pair_rows
from routelab.instances.io.formats.text import Line, lines
from routelab.instances.io.formats.vrplib.keywords import Document, Section
from routelab.instances.io.formats.vrplib.matrix import read_matrix
from routelab.instances.limits import MAX_MATRIX_NODES
from routelab.instances.model import Instance, VehicleType
from routelab.instances.questions import UnmetRule
from routelab.instances.travel import Travel
from routelab.instances.wording import counted, quoted

_SIGNS = [
    re.compile(rf"^[^\S\n]*+{sign}", re.I | re.M)
    for sign in (r"SIZE[^\S\n]*+:", r"NODES[^\S\n]*+$")
]
_KEYS = {"NAME", "SIZE", "CAPACITY", "ROUTE-TIME"}
# These say how the instance was generated, and bind nothing.
_REMARKS = {"LOCATION", "COMMENT", "TYPE", "DISTRIBUTION", "DEPOT", "TIME-WINDOW"}


def recognises(head: str) -> bool:
    """Whether a file that begins so has this layout."""
    return all(sign.search(head) for sign in _SIGNS)


def read(text: str, name: str) -> tuple[Instance, list[UnmetRule]]:
    """Return an instance, and the rules that it leaves out."""
    document = _parse(text)
    keys, nodes = document.keys, document.section("NODES", "this layout")
    if not 0 < (size := keys["SIZE"].whole(keys["SIZE"].text, "SIZE")) <= MAX_MATRIX_NODES:
        raise keys["SIZE"].error(f"SIZE must be from 1 to {MAX_MATRIX_NODES:,} nodes")
    if len(nodes.rows) != size:
        raise nodes.heading.error(f"NODES has {counted(len(nodes.rows), 'row')} for SIZE {size:,}")
    depot, stops = pair_rows.read_nodes(nodes.rows, latitude_first=True)
    if line := keys.get("ROUTE-TIME"):
        depot = replace(depot, closes=min(depot.closes, line.limit(line.text, "ROUTE-TIME")))
    if (line := keys.get("CAPACITY")) is None:
        raise InputError("there is no CAPACITY")
    instance = Instance(
        name=keys.get("NAME", Line(0, "")).text or name,
        depots=(depot,),
        stops=tuple(stops),
        fleet=(VehicleType(capacity=(line.limit(line.text, "the capacity"),)),),
        travel=Travel(distances=read_matrix(document.section("EDGES", "this layout"), size)),
        loads=("demand",),
        objective="vehicles",
        geographic=True,
    )
    return instance, document.unknown_rules()


def _parse(text: str) -> Document:
    document, section = Document(), None
    for line in lines(text):
        key, colon, value = line.text.partition(":")
        if (key := key.strip().upper()) == "EOF":
            break
        if key in document.sections or key in document.keys:
            raise line.error(f"{key} is given twice")
        if key in ("NODES", "EDGES"):
            section = document.sections[key] = Section(key, line)
        elif key in _KEYS:
            document.keys[key] = Line(line.at, value.strip())
        elif colon:
            if key not in _REMARKS:
                document.unknown.setdefault(key, line)
        elif section is None:
            raise line.error(f"{quoted(line.text.strip())} is not a KEY: value line")
        else:
            section.add(line)
    if "SIZE" not in document.keys:
        raise InputError("there is no SIZE, which gives the number of nodes")
    return document

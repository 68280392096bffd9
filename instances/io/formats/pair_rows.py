"""The rows in which Li and Lim (2001) give pickup-delivery pairs. Other layouts have copied them.

After its id and its place, a node has `demand opens closes service pickup delivery`. A pickup names
its delivery in the last column, and a delivery its pickup in the one before. 0 names no node.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from routelab.instances.io.formats.text import Line
from routelab.instances.io.formats.vrplib.ids import id_of
from routelab.instances.model import Depot, Stop
from routelab.instances.wording import figure

COLUMNS = ("demand", "opens", "closes", "service", "pickup", "delivery")
_NONE = "0"


class Row(NamedTuple):
    """The `COLUMNS` of a node. The demand of a delivery is negative."""

    line: Line
    demand: float
    opens: float
    closes: float
    service: float
    pickup: str
    delivery: str


def read_row(line: Line, words: Sequence[str]) -> Row:
    """Return the row that has these words in its `COLUMNS`."""
    demand, opens, closes, service, pickup, delivery = words
    return Row(
        line,
        line.number(demand, "the demand"),
        *line.window(opens, closes),
        line.amount(service, "the service time"),
        id_of(pickup),
        id_of(delivery),
    )


def check_depot(row: Row) -> None:
    """Refuse a depot's row that has more than its hours."""
    if row.demand or row.service or {row.pickup, row.delivery} != {_NONE}:
        raise row.line.error("a depot can have no demand, service time, pickup or delivery")


def stop_fields(node: str, rows: Mapping[str, Row]) -> dict[str, Any]:
    """Return the fields of a node's stop. A job has the id of its pickup."""
    row = rows[node]
    times = {"opens": row.opens, "closes": row.closes, "service": row.service}
    if (row.pickup == _NONE) == (row.delivery == _NONE):
        raise row.line.error(f"node {node} must name either its pickup or its delivery")
    is_pickup = row.pickup == _NONE
    end, other_end = ("pickup", "delivery") if is_pickup else ("delivery", "pickup")
    partner = getattr(row, other_end)
    if partner not in rows:
        raise row.line.error(
            f"the {other_end} of node {node} is node {partner}, which the file does not have"
        )
    if getattr(rows[partner], end) != node:
        raise row.line.error(
            f"the {other_end} of node {node} is node {partner}, which does not name it as its {end}"
        )
    if is_pickup and not 0 <= row.demand == -rows[partner].demand:
        raise row.line.error(
            f"node {node} has the demand {figure(row.demand)} and its delivery "
            f"{figure(rows[partner].demand)}; a pair needs one amount, negative at the delivery"
        )
    job = node if is_pickup else partner
    return {**times, "job": job, "job_end": end, end: (abs(row.demand),)}


def read_nodes(found: Iterable[Line], *, latitude_first: bool = False) -> tuple[Depot, list[Stop]]:
    """Return the depot, which is the first of these lines, and the stops."""
    rows: dict[str, Row] = {}
    places = {}
    for line in found:
        axes = ("latitude", "longitude") if latitude_first else ("x", "y")
        number, first, second, *rest = line.words("number", *axes, *COLUMNS)
        if (node := str(line.whole(number, "the node's number"))) in rows:
            raise line.error(f"node {node} is already on line {rows[node].line.at}")
        places[node] = line.place(second, first) if latitude_first else line.place(first, second)
        rows[node] = read_row(line, rest)
    home, *others = rows
    check_depot(rows[home])
    depot = Depot(id=home, place=places[home], opens=rows[home].opens, closes=rows[home].closes)
    return depot, [Stop(id=node, place=places[node], **stop_fields(node, rows)) for node in others]

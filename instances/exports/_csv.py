"""A plan as a table with a row for each visit and for each unserved stop."""

import csv
import io
import re

from routelab.instances.evaluation import Evaluation
from routelab.instances.exports._rows import Value, blank_stop_row, plain, route_row, stop_rows
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")
_OF_ROUTE = ("departure", "finish", "distance", "cost")


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return a CSV file."""
    header = list(blank_stop_row(instance))
    header += ["lon", "lat"] if instance.geographic else ["x", "y"]
    header += [f"route_{name}" for name in _OF_ROUTE]
    extras = list(dict.fromkeys(name for stop in instance.stops for name in stop.extra))
    for name in extras:
        while name in header:
            name += "_"
        header.append(name)
    routes = [route_row(instance, k, route) for k, route in enumerate(evaluation.routes, 1)]

    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(_inert, header))
    for index, row in stop_rows(instance, evaluation):
        stop = instance.stops[index]
        route = routes[row["route"] - 1] if isinstance(row["route"], int) else {}
        cells = [
            *row.values(),
            *((plain(axis, 9) for axis in stop.place) if stop.place else (None, None)),
            *(route.get(name) for name in _OF_ROUTE),
            *(stop.extra.get(name) for name in extras),
        ]
        writer.writerow(map(_inert, cells))
    text = out.getvalue()
    # Excel takes a file without a byte-order mark for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _inert(cell: Value) -> Value:
    """Keep a spreadsheet from running a user's text as a formula."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE.fullmatch(cell):
        return "'" + cell
    return cell

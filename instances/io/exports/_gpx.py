"""A plan as GPX 1.1: a waypoint for each place, and a route and a track for each vehicle.

Times stand in the descriptions: GPX's own are in UTC, and a plan has no time zone.
"""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from routelab.instances.errors import InputError
from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.courses import credit, joined, leg_paths, on_earth
from routelab.instances.io.exports.sheets import (
    Sheet,
    left_out_sheets,
    route_sheets,
    rules_in_words,
)
from routelab.instances.io.exports.sheets.calls import Call
from routelab.instances.io.exports.text import let_go_line, one_line
from routelab.instances.io.matrices.straight import STRAIGHT, on_straight_lines
from routelab.instances.layout import placeless, places
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def check(instance: Instance) -> None:
    """Raise InputError unless the instance has longitudes and latitudes."""
    if not on_earth(instance):
        raise InputError(
            f"GPX needs latitudes and longitudes, and {instance.name} has none; "
            "GeoJSON and CSV take any places"
        )


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return a GPX file. The schema fixes the order of all elements."""
    check(instance)
    points, sheets = places(instance).tolist(), route_sheets(instance, evaluation)
    nowhere = {len(instance.depots) + stop for stop in placeless(instance)}
    attribution = credit(instance)
    root = Element("gpx", version="1.1", creator="Routelab", xmlns=NAMESPACE)
    straight = STRAIGHT.rstrip(".") * on_straight_lines(instance)
    caveats = _sentence([straight, let_go_line(instance.let_go)])
    rules = rules_in_words(instance)
    summary = _sentence([instance.travel.source, attribution, rules and f"Rules: {rules}", caveats])
    _describe(SubElement(root, "metadata"), name=instance.name, desc=summary)

    for point, depot in zip(points, instance.depots, strict=False):
        _describe(_point(root, "wpt", point), name=depot.name or depot.id, type="Depot")
    visited = {call.node for sheet in sheets for call in sheet.calls}  # also in vain
    for sheet in [*sheets, *left_out_sheets(instance, evaluation)]:
        kind = f"Route {sheet.number}" if sheet.number else sheet.title
        for node, call, details in _places(instance, sheet):
            is_told = not sheet.number and node in visited
            if call.activity == "stop" and node not in nowhere and not is_told:
                name = f"{sheet.number}.{call.mark} {call.name}" if call.mark else call.name
                waypoint = _point(root, "wpt", points[node])
                _describe(waypoint, name=name, desc=details, type=kind)
    for sheet in sheets:
        route = _course(root, "rte", sheet, attribution, caveats)
        for node, call, details in _places(instance, sheet):
            name = call.name if call.activity in ("start", "end") else f"{call.mark} {call.name}"
            _describe(_point(route, "rtept", points[node]), name=name, desc=details)
    for sheet, paths in zip(sheets, leg_paths(instance, evaluation).values(), strict=True):
        track = _course(root, "trk", sheet, attribution, caveats)
        for line in joined(paths):
            segment = SubElement(track, "trkseg")
            for point in line.tolist():
                _point(segment, "trkpt", point)
    return encoded(root)


def encoded(root: Element) -> bytes:
    """Return the file of a `gpx` element."""
    indent(root, " ")
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _course(root: Element, tag: str, sheet: Sheet, attribution: str, caveats: str) -> Element:
    element = SubElement(root, tag)
    figures = (f"{label}: {text}" for label, text in sheet.facts)
    breaks = (_break(sheet, call) for call in sheet.calls if call.activity == "break")
    facts = _sentence([*figures, *breaks, caveats, *sheet.warnings])
    source = _sentence([sheet.travel, attribution])
    _describe(element, name=sheet.title, desc=facts, src=source, number=str(sheet.number))
    return element


def _point(parent: Element, tag: str, point: list[float]) -> Element:
    lon, lat = (round(axis, 7) for axis in point)
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{-180 if lon == 180 else lon:.7f}")


def _describe(element: Element, **children: str) -> None:
    for tag, text in children.items():
        if text := one_line(text):
            SubElement(element, tag).text = text


def _places(instance: Instance, sheet: Sheet) -> Iterator[tuple[int, Call, str]]:
    """Yield each call that is driven to, with its node and its description.

    A break is no point to navigate to, so it is told at the place that follows it.
    """
    breaks = []
    for call in sheet.calls:
        if call.activity == "break":
            breaks.append(_break(sheet, call))
        elif call.node is not None:
            figures = (f"{a}: {b}" for a, b in zip(sheet.headings, call.figures, strict=True) if b)
            parts = [
                *breaks,
                _status(instance, call.node),
                call.reason,
                *figures,
                *call.remarks,
                *call.details,
            ]
            yield call.node, call, _sentence(parts)
            breaks = []


def _status(instance: Instance, node: int) -> str:
    index = node - len(instance.depots)
    status = instance.stops[index].status if index >= 0 and instance.now is not None else ""
    return status and f"Status: {status}"


def _break(sheet: Sheet, call: Call) -> str:
    figures = dict(zip(sheet.headings, call.figures, strict=True))
    return f"Break: {figures['Arrive']} to {figures['Leave']} ({', '.join(call.remarks)})"


def _sentence(parts: Iterable[str]) -> str:
    return "; ".join(filter(None, parts))

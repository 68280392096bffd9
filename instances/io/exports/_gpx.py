"""A plan as GPX 1.1: a waypoint for each place, and a route and a track for each vehicle.

Times stand in the descriptions: GPX's own are in UTC, and a plan has no time zone.
"""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from routelab.instances.errors import InputError
from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.courses import credit, joined, leg_paths, on_earth
from routelab.instances.io.exports.sheets import Call, Sheet, route_sheets, unserved_sheet
from routelab.instances.io.exports.text import let_go_line, one_line
from routelab.instances.layout import placeless, places
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

_NAMESPACE = "http://www.topografix.com/GPX/1/1"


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
    about = [instance.travel.source, credit(instance)]
    root = Element("gpx", version="1.1", creator="Routelab", xmlns=_NAMESPACE)
    let_go = let_go_line(instance.let_go)
    _describe(SubElement(root, "metadata"), name=instance.name, desc=_sentence([*about, let_go]))

    for point, depot in zip(points, instance.depots, strict=False):
        _describe(_point(root, "wpt", point), name=depot.name or depot.id, type="Depot")
    for sheet in [*sheets, unserved_sheet(instance, evaluation)]:
        kind = f"Route {sheet.number}" if sheet.number else sheet.title
        for call in sheet.calls:
            if not call.depot and call.node not in nowhere:
                name = f"{sheet.number}.{call.mark} {call.name}" if call.mark else call.name
                waypoint = _point(root, "wpt", points[call.node])
                _describe(waypoint, name=name, desc=_details(sheet, call), type=kind)
    for sheet in sheets:
        route = _course(root, "rte", sheet, about, let_go)
        for call in sheet.calls:
            name = call.name if call.depot else f"{call.mark} {call.name}"
            _describe(
                _point(route, "rtept", points[call.node]), name=name, desc=_details(sheet, call)
            )
    for sheet, paths in zip(sheets, leg_paths(instance, evaluation).values(), strict=True):
        track = _course(root, "trk", sheet, about, let_go)
        for line in joined(paths):
            segment = SubElement(track, "trkseg")
            for point in line.tolist():
                _point(segment, "trkpt", point)
    indent(root, " ")
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _course(root: Element, tag: str, sheet: Sheet, about: list[str], let_go: str) -> Element:
    element = SubElement(root, tag)
    figures = (f"{label}: {text}" for label, text in sheet.facts)
    facts = _sentence([*figures, let_go, *sheet.warnings])
    _describe(element, name=sheet.title, desc=facts, src=_sentence(about), number=str(sheet.number))
    return element


def _point(parent: Element, tag: str, point: list[float]) -> Element:
    lon, lat = (round(axis, 7) for axis in point)
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{-180 if lon == 180 else lon:.7f}")


def _describe(element: Element, **children: str) -> None:
    for tag, text in children.items():
        if text := one_line(text):
            SubElement(element, tag).text = text


def _details(sheet: Sheet, call: Call) -> str:
    figures = zip(sheet.headings, call.figures, strict=True)
    return _sentence([call.reason, *(f"{a}: {b}" for a, b in figures if b), *call.details])


def _sentence(parts: Iterable[str]) -> str:
    return "; ".join(filter(None, parts))

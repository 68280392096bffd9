"""A plan as GeoJSON (RFC 7946): a line for each route, a point for each stop, pause and depot."""

import json
from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import copysign

from routelab.instances.evaluation import Evaluation
from routelab.instances.evaluation.surcharges import surcharges
from routelab.instances.io.exports.cells import MOMENTS, Row, clock_text, plain
from routelab.instances.io.exports.courses import credit, joined, leg_paths, on_earth, travel_source
from routelab.instances.io.exports.demands import unshown_priority, unshown_skills
from routelab.instances.io.exports.rows import driven, route_rows, stop_rows
from routelab.instances.io.matrices.straight import STRAIGHT, on_straight_lines
from routelab.instances.layout import is_derived, placeless, places
from routelab.instances.model import Instance, Stop
from routelab.instances.model.units import Units
from routelab.instances.model.working_day import rule_names
from routelab.instances.plan import Plan
from routelab.instances.travel import Floats

_Points = list[list[float]]
_NOTES = {
    "geographic": "Longitude and latitude in degrees (WGS 84).",
    "planar": "The instance's own x and y, not longitude and latitude.",
    "derived": "A layout derived from the distances, not real places.",
}
# Escaped, so that the file can be pasted into a page's script.
_MARKUP = {ord(char): f"\\u{ord(char):04x}" for char in "<\u2028\u2029"}


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return a GeoJSON file, with one feature on each line."""
    units, paths, features = instance.units, leg_paths(instance, evaluation), []
    # GIS programs show a feature's properties, but nothing of the collection's.
    about = {"travel": instance.travel.source, "attribution": credit(instance)}
    about["warning"] = STRAIGHT * on_straight_lines(instance)
    about = {name: text for name, text in about.items() if text}
    let_go = {"let_go": "; ".join(instance.let_go)} if instance.let_go else {}
    routes = driven(evaluation)
    for number, row in route_rows(instance, evaluation).items():
        geometry = course(joined(paths[number]), on_earth(instance))
        source = travel_source(instance, routes[number])
        own = about | ({"travel": source} if source else {}) | let_go
        features.append(feature("route", geometry, {**_with_clock(row, units), **own}))

    points = [point(place) for place in places(instance).tolist()]
    nowhere = {len(instance.depots) + stop for stop in placeless(instance)}
    for row, node, stop in stop_rows(instance, evaluation):
        kind, extra = ("stop", _further_properties(stop)) if stop else (str(row["activity"]), {})
        spot = None if node is None or node in nowhere else points[node]
        features.append(feature(kind, spot, {**_with_clock(row, units), **extra}))
    for spot, depot in zip(points, instance.depots, strict=False):
        features.append(feature("depot", spot, {"depot": depot.id, "name": depot.name}))

    figures: dict[str, object] = {
        "feasible": evaluation.feasible,
        "vehicles": evaluation.vehicles,
        "distance": plain(evaluation.distance),
        "cost": plain(evaluation.cost),
    }
    if paid := surcharges(instance, evaluation):
        figures["surcharges"] = {each.key: plain(each.cost) for each in paid}
    if rules := rule_names(instance):
        figures["rules"] = rules
    return collection(instance, figures | about, features)


def collection(instance: Instance, about: Mapping[str, object], features: list[str]) -> bytes:
    """Return the file of some features, which says what its coordinates and units are."""
    space = "derived" if is_derived(instance) else "geographic" if instance.geographic else "planar"
    head = {
        "type": "FeatureCollection",
        "name": instance.name,
        "coordinate_space": space,
        "coordinate_note": _NOTES[space],
        **({"distance_unit": "m"} if instance.units.metres else {}),
        **({"duration_unit": "s"} if instance.units.clock else {}),
        **about,
        **({"let_go": instance.let_go} if instance.let_go else {}),
    }
    return encoded(head, features)


def encoded(head: Mapping[str, object], features: list[str]) -> bytes:
    """Return the file of a collection's own members and its features."""
    text = _json(head)[:-1] + ', "features": [\n' + ",\n".join(features) + "\n]}\n"
    return text.encode(errors="replace")


def point(place: list[float]) -> dict[str, object]:
    """Return the geometry of a place."""
    return {"type": "Point", "coordinates": _position(place)}


def _further_properties(stop: Stop) -> dict[str, object]:
    found = {
        "skills": ", ".join(unshown_skills(stop)),
        "priority": unshown_priority(stop),
        "extra": dict(stop.extra),
    }
    return {name: value for name, value in found.items() if value}


def _with_clock(row: Row, units: Units) -> Row:
    if not units.clock:
        return row
    moments = {name: cell for name in MOMENTS if (cell := row.get(name)) is not None}
    return row | {name: clock_text(units, float(cell), "T") for name, cell in moments.items()}


def course(lines: list[Floats], geographic: bool) -> dict[str, object] | None:
    parts: list[_Points] = [line.tolist() for line in lines]
    if geographic:
        parts = [piece for part in parts for piece in _cut_at_antimeridian(part)]
    coordinates = [[_position(place) for place in part] for part in parts]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": coordinates[0]}
    return {"type": "MultiLineString", "coordinates": coordinates} if parts else None


def _cut_at_antimeridian(line: _Points) -> Iterator[_Points]:
    """Cut a line as the RFC asks, or it would be drawn the long way round the earth."""
    piece = line[:1]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge, span = copysign(180, x), 360 - abs(next_x - x)
            crossing = y + (next_y - y) * abs(edge - x) / (span or 1)
            yield [*piece, [edge, crossing]]
            piece = [[-edge, crossing]]
        piece.append([next_x, next_y])
    yield piece


def _position(place: list[float]) -> list[int | float | None]:
    return [plain(axis, 9) for axis in place]


def feature(kind: str, geometry: object, properties: Mapping[str, object]) -> str:
    return _json(
        {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}
    )


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False).translate(_MARKUP)

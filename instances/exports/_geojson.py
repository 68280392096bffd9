"""A plan as GeoJSON (RFC 7946): a line for each route, a point for each stop and depot."""

import json
from collections.abc import Mapping

from routelab.instances.evaluation import Evaluation
from routelab.instances.exports._rows import plain, route_row, stop_rows
from routelab.instances.layout import is_derived, places
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

_NOTES = {
    "geographic": "Longitude and latitude in degrees (WGS 84).",
    "planar": "The instance's own x and y, not longitude and latitude.",
    "derived": "A layout derived from the distances, not real places.",
}


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return a GeoJSON file, with one feature on each line."""
    points = [[plain(x, 9), plain(y, 9)] for x, y in places(instance).tolist()]
    first, features = len(instance.depots), []
    for number, route in enumerate(evaluation.routes, 1):
        if len(route.stops):
            vehicle = instance.fleet[route.vehicle_type]
            nodes = [vehicle.start, *(route.stops + first).tolist(), vehicle.end]
            line = [points[node] for node in nodes if node is not None]
            features.append(_feature("route", line, route_row(instance, number, route)))
    for index, row in stop_rows(instance, evaluation):
        extra = instance.stops[index].extra
        properties = {**row, "extra": dict(extra)} if extra else row
        features.append(_feature("stop", points[first + index], properties))
    for point, depot in zip(points, instance.depots, strict=False):
        features.append(_feature("depot", point, {"depot": depot.id, "name": depot.name}))

    space = "derived" if is_derived(instance) else "geographic" if instance.geographic else "planar"
    head = {
        "type": "FeatureCollection",
        "name": instance.name,
        "coordinate_space": space,
        "coordinate_note": _NOTES[space],
        "feasible": evaluation.feasible,
        "vehicles": evaluation.vehicles,
        "distance": plain(evaluation.distance),
        "cost": plain(evaluation.cost),
    }
    text = _json(head)[:-1] + ', "features": [\n' + ",\n".join(features) + "\n]}\n"
    return text.encode(errors="replace")


def _feature(kind: str, coordinates: object, properties: Mapping[str, object]) -> str:
    geometry = {"type": "LineString" if kind == "route" else "Point", "coordinates": coordinates}
    return _json(
        {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}
    )


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)

"""GeoJSON points as a table: a row for each feature, and a column for each property."""

import json
import re
from collections.abc import Callable
from typing import Any

from routelab.instances.errors import InputError
from routelab.instances.io.documents import parse_json, without_surrogates
from routelab.instances.io.projections import to_degrees
from routelab.instances.io.tables.sheets.delimited import trimmed
from routelab.instances.io.tables.sheets.limits import LIST
from routelab.instances.wording import counted, listed

_TYPE = re.compile(r'"type"\s*:\s*"Feature(Collection)?"')


def recognises(text: str) -> bool:
    """Whether JSON text is GeoJSON."""
    return bool(_TYPE.search(text))


def read(text: str) -> tuple[list[list[str]], tuple[str, ...]]:
    """Return a header and the rows, and notes. A feature that is no point leaves an empty row."""
    LIST.check(rows=text.count('"Feature"'), cells=text.count(",") // 2)
    document = parse_json(text)
    match document:
        case {"features": list(features)}:
            pass
        case {"type": "Feature"}:
            features = [document]
        case _:
            raise InputError("this is JSON, but not a GeoJSON collection of points")
    LIST.check(rows=len(features))
    project = _projection(document)
    records = [_record(feature, project) for feature in features]
    if not any(records):
        raise InputError("this GeoJSON has no points")
    header = list(dict.fromkeys(key for record in records for key in record))
    LIST.check(rows=len(records), columns=len(header))
    rows = [[record.get(key, "") for key in header] for record in records]
    others = [str(number) for number, record in enumerate(records, 1) if not record]
    note = f"Passed over, for being no point: {counted(len(others), 'feature')} ({listed(others)})."
    return [header, *rows], (note,) if others else ()


def _record(feature: Any, project: Callable[[Any, Any], Any]) -> dict[str, str]:
    if not isinstance(feature, dict):
        return {}
    match shape := feature.get("geometry"):
        case {"type": "GeometryCollection", "geometries": [only]}:
            shape = only
    match shape:
        case {"type": "Point", "coordinates": [x, y, *_]}:
            x, y = project(x, y)
        case {"type": "MultiPoint", "coordinates": [[x, y, *_]]}:
            x, y = project(x, y)
        case None | {"type": "Point"}:
            x = y = None
        case _:
            return {}
    properties = feature.get("properties")
    record = {"id": feature["id"]} if "id" in feature else {}
    record |= properties if isinstance(properties, dict) else {}
    place = {"Longitude": x, "Latitude": y}
    return {_text(key): _text(value) for key, value in (place | record | place).items()}


def _projection(document: dict[str, Any]) -> Callable[[Any, Any], Any]:
    """Files from before RFC 7946 may name a coordinate system of their own."""
    match document.get("crs"):
        case {"properties": {"name": str(name)}} if not name.endswith(("CRS84", "4326")):
            transform = to_degrees(_text(name))
            return lambda x, y: transform(x, y) if _are_numbers(x, y) else (x, y)
    return lambda x, y: (x, y)


def _are_numbers(*values: Any) -> bool:
    return all(type(value) in (int, float) and abs(value) < 1e300 for value in values)


def _text(value: object) -> str:
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return "; ".join(map(_text, value))
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False)
    return "" if value is None else trimmed(without_surrogates(str(value)))

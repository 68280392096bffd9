"""GeoJSON points as a table: a row for each feature, and a column for each property."""

import json
import re
from collections.abc import Callable
from typing import Any

from routelab.instances._wording import counted, listed
from routelab.instances.errors import InputError

_TYPE = re.compile(r'"type"\s*:\s*"Feature(Collection)?"')


def recognises(text: str) -> bool:
    """Whether JSON text is GeoJSON."""
    return bool(_TYPE.search(text))


def read(text: str) -> tuple[list[list[str]], tuple[str, ...]]:
    """Return a header and the rows, and notes. A feature that is no point leaves an empty row."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is nested too deeply, or has too long a number") from None
    match document:
        case {"features": list(features)}:
            pass
        case {"type": "Feature"}:
            features = [document]
        case _:
            raise InputError("this is JSON, but not a GeoJSON collection of points")
    project = _projection(document)
    records = [_record(feature, project) for feature in features]
    if not any(records):
        raise InputError("this GeoJSON has no points")
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [[record.get(key, "") for key in header] for record in records]
    others = [str(number) for number, record in enumerate(records, 1) if not record]
    note = f"Passed over, for being no point: {counted(len(others), 'feature')} ({listed(others)})."
    return [header, *rows], (note,) if others else ()


def _record(feature: Any, project: Callable[[Any, Any], Any]) -> dict[str, str]:
    if not isinstance(feature, dict):
        return {}
    match feature.get("geometry"):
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
    return {key: _text(value) for key, value in (place | record | place).items()}


def _projection(document: dict[str, Any]) -> Callable[[Any, Any], Any]:
    """Files from before RFC 7946 may name a coordinate system of their own."""
    match document.get("crs"):
        case {"properties": {"name": str(name)}} if not name.endswith(("CRS84", "4326")):
            from pyproj import Transformer
            from pyproj.exceptions import ProjError

            try:
                transformer = Transformer.from_crs(name, "EPSG:4326", always_xy=True)
            except ProjError:
                raise InputError(f"the coordinate system {name!r} is unknown") from None
            return lambda x, y: (
                transformer.transform(x, y) if {type(x), type(y)} <= {int, float} else (x, y)
            )
    return lambda x, y: (x, y)


def _text(value: object) -> str:
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return "; ".join(map(_text, value))
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else str(value).strip()

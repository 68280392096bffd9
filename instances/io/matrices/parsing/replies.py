"""Saved replies of the matrix services of OSRM, GraphHopper and openrouteservice."""

import re
from typing import Any

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.documents import parse_json
from routelab.instances.io.matrices import words
from routelab.instances.io.matrices.matrix import Matrix, Measure
from routelab.instances.io.matrices.parsing import cells
from routelab.instances.travel import Floats
from routelab.instances.wording import quoted

# These search bytes, which spares a copy of a large file.
_MATRIX = re.compile(rb'"(durations|distances|times|weights)"\s*:\s*\[\s*\[')
_REQUEST = re.compile(rb'"(vehicles|jobs|shipments|features)"\s*:\s*\[')
_FAILED = re.compile(
    rb'"(code"\s*:\s*"(TooBig|No[A-Z]|Invalid)|hints"\s*:\s*\[|error"\s*:\s*\{\s*"code"'
    rb'|status"\s*:\s*"(waiting|processing)")'
)
_ROWS = re.compile(rb"(\xef\xbb\xbf)?\s*\[\s*\[")


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[\[{])", text))


def recognises(data: bytes) -> bool:
    """Whether this JSON is a matrix, or the error that a service sent in its place."""
    if _REQUEST.search(data):
        return False
    return bool(_ROWS.match(data) or _MATRIX.search(data) or _FAILED.search(data))


def check_size(data: bytes) -> None:
    """Refuse a matrix by the length of its first row, before the text is decoded and parsed."""
    if start := _ROWS.match(data) or _MATRIX.search(data):
        end = data.find(b"]", start.end())
        cells.check_size(data.count(b",", start.end(), end if end > 0 else len(data)) + 1)


def read(text: str) -> Matrix:
    """Return the matrices of a reply, or of a bare list of rows."""
    reply = parse_json(text)
    if not isinstance(reply, dict):
        return Matrix(measures={"": Measure(cells.from_json(reply, "the matrix"))})
    reply = _inner(reply, "solution") or reply
    query = _inner(_inner(reply, "metadata"), "query") or _inner(_inner(reply, "info"), "query")
    service = _service(reply, query)
    # Only the known services promise metres and seconds.
    length, time = (str(query.get("units") or "m"), "s") if service else ("", "")
    measures = {
        kind: Measure(cells.from_json(reply[key], key), words.unit_named(unit, kind))
        for key, kind, unit in (
            ("distances", "distance", length),
            ("durations", "time", time),
            ("times", "time", time),
        )
        if reply.get(key) is not None
    }
    if not measures:
        raise InputError(_failure(reply))
    size = len(next(iter(measures.values())).values)
    if any(len(measure.values) != size for measure in measures.values()):
        raise InputError("its distances and its times are for different numbers of places")
    starts, ends = (_waypoints(reply.get(key), size) for key in ("sources", "destinations"))
    if starts is not None and ends is not None and not np.allclose(starts, ends, 0, 1e-3):
        raise InputError("its sources are not its destinations; ask for all places to all places")
    asked = None if query.get("sources") else _places(query.get("locations"), size)
    notes = []
    if estimated := reply.get("fallback_speed_cells"):
        count = len(estimated) if isinstance(estimated, list) else 1
        notes.append(f"OSRM found no road for {count:,} of the legs, and estimated them.")
    return Matrix(
        measures=measures,
        places=next((each for each in (asked, starts, ends) if each is not None), None),
        snaps=_snaps(reply.get("sources"), size),
        service=service,
        notes=notes,
    )


def _inner(value: dict[str, Any], key: str) -> dict[str, Any]:
    inner = value.get(key)
    return inner if isinstance(inner, dict) else {}


def _service(reply: dict[str, Any], query: dict[str, Any]) -> str:
    if "code" in reply:
        return "OSRM"
    if query or "metadata" in reply:
        return "openrouteservice"
    return "GraphHopper" if "copyrights" in _inner(reply, "info") else ""


def _failure(reply: dict[str, Any]) -> str:
    if reply.get("status") in ("waiting", "processing"):
        return "GraphHopper had not finished this matrix; fetch it again"
    if "weights" in reply:
        return "this reply has only weights; ask GraphHopper for times and distances"
    if message := _inner(reply, "error").get("message") or reply.get("message"):
        return f"this reply holds an error and no matrix: {str(message)[:200]!r}"
    if reply.get("code", "Ok") not in ("Ok", 0):
        return f"this reply holds the error {quoted(str(reply['code']))} and no matrix"
    return "this JSON holds no matrix: it has no distances, durations or times"


def _waypoints(waypoints: Any, size: int) -> Floats | None:
    if not (isinstance(waypoints, list) and all(isinstance(w, dict) for w in waypoints)):
        return None
    return _places([waypoint.get("location") for waypoint in waypoints], size)


def _places(pairs: Any, size: int) -> Floats | None:
    try:
        places = np.array(pairs, np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return places if places.shape == (size, 2) and (np.abs(places) <= (180, 90)).all() else None


def _snaps(waypoints: Any, size: int) -> Floats | None:
    try:
        gaps = [w.get("distance", w.get("snapped_distance")) if w else None for w in waypoints]
        return np.array(gaps, np.float64).reshape(size)
    except (TypeError, ValueError, AttributeError, OverflowError):
        return None

"""A checksum of the problem that an instance poses, however it was read or stored."""

import hashlib
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from numbers import Real
from typing import Any

import numpy as np

from routelab.instances.model import Instance

_DESCRIPTIVE = {
    "map",
    "name",
    "notes",
    "sheet",
    "load_units",
    "note_columns",
    "extra",
    "source",
    "streets",
    "driver",
    "address",
    "found_as",
    "reading",
    "today",
}
"""Fields that no search or evaluation reads, except a vehicle's name as a key to times by type."""


def problem_digest(instance: Instance) -> str:
    """Return 16 hexadecimal digits that change with every stop, vehicle, leg and rule."""
    form = _canonical(instance)
    if any(stop.service_by_type or stop.setup_by_type for stop in instance.stops):
        form.append([vehicle.category or vehicle.name for vehicle in instance.fleet])
    return hashlib.sha256(repr(form).encode()).hexdigest()[:16]


def _canonical(value: Any) -> Any:
    """Return a value in the one form that all equal values have, such as 5.0 for 5."""
    if value is None or isinstance(value, str):
        return value and str(value)
    if isinstance(value, float | Real):
        return float(value) + 0.0  # without the sign of -0.0
    if isinstance(value, tuple | list):
        return [*map(_canonical, value)]
    if isinstance(value, frozenset):
        return sorted(map(_canonical, value))
    if isinstance(value, Mapping):
        return sorted((key, _canonical(item)) for key, item in value.items())
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha256(np.ascontiguousarray(value, "<f8").data).hexdigest()
    if is_dataclass(value):
        # Fields at their default are left out, so that a new field keeps the stored checksums.
        kind: Any = type(value)
        stated = (
            (name, _canonical(getattr(value, name)), usual) for name, usual in _defaults(kind)
        )
        return [(name, form) for name, form, usual in stated if form != usual]
    return value


@cache
def _defaults(kind: Any) -> list[tuple[str, Any]]:
    """Return the fields of a dataclass that belong to the problem, each with its default."""
    return sorted(
        (each.name, _default(each))
        for each in fields(kind)
        if each.compare and each.init and each.name not in _DESCRIPTIVE
    )


def _default(field: Field[Any]) -> Any:
    """Of the defaults that are made anew, only an empty mapping counts: units are always stated."""
    if field.default_factory is dict:
        return _canonical({})
    return MISSING if field.default is MISSING else _canonical(field.default)

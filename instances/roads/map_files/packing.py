"""What was read of a map as plain arrays for the cache, and back."""

import json
from dataclasses import fields
from typing import Any

import numpy as np

from routelab.instances.addresses.directory import Area, Directory, Interpolation
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.cache import Arrays
from routelab.instances.roads.turns import Restriction
from routelab.instances.streets import Lines, Towns


def pack(thing: Any, prefix: str = "") -> Arrays:
    """Return the fields of an atlas, a directory or lines. What is no array becomes JSON."""
    arrays: Arrays = {}
    for name in thing._fields if isinstance(thing, Lines) else (f.name for f in fields(thing)):
        value = getattr(thing, name)
        if isinstance(value, Lines | Towns):
            arrays |= pack(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray):
            arrays[prefix + name] = value
        else:
            text = json.dumps(value, separators=(",", ":"), default=_plain)
            arrays[f"{prefix}{name}:json"] = np.frombuffer(text.encode(), np.uint8)
    return arrays


def atlas(arrays: Arrays) -> Atlas:
    """Return the atlas that was packed."""
    own = _fields(arrays, "")
    own["restrictions"] = tuple((tags, Restriction(*rule)) for tags, rule in own["restrictions"])
    return Atlas(**own, towns=Towns(**_fields(arrays, "towns.")))


def lines(arrays: Arrays, prefix: str = "") -> Lines:
    """Return the lines that were packed."""
    return Lines(**_fields(arrays, prefix), towns=Towns(**_fields(arrays, f"{prefix}towns.")))


def directory(arrays: Arrays) -> Directory:
    """Return the directory that was packed."""
    own = _fields(arrays, "")
    own["interpolations"] = tuple(
        Interpolation(first, last, step, np.array(points))
        for first, last, step, points in own["interpolations"]
    )
    own["areas"] = tuple(
        Area(name, postcode, level, bytes.fromhex(shape))
        for name, postcode, level, shape in own["areas"]
    )
    own["other_names"] = tuple(map(tuple, own["other_names"]))
    return Directory(**own, lines=lines(arrays, "lines."))


def _plain(value: Any) -> Any:
    return value.hex() if isinstance(value, bytes) else value.tolist()


def _fields(arrays: Arrays, prefix: str) -> dict[str, Any]:
    found = {}
    for label, array in arrays.items():
        name, _, form = label.removeprefix(prefix).partition(":")
        if label.startswith(prefix) and "." not in name:
            value = json.loads(array.tobytes()) if form else array
            found[name] = tuple(value) if isinstance(value, list) else value
    return found

"""What OpenStreetMap's tags mean for a delivery van."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import inf
from typing import Literal, NamedTuple

from routelab.instances.roads.speeds import CLASSES, limit

Tags = Mapping[str, str]
Access = Literal["open", "local", "closed"]

# What a van is, from the narrowest name to the widest. The narrowest that is tagged decides.
_MODES = ("goods", "motorcar", "motor_vehicle", "vehicle")
_SIDES = ("forward", "backward")
_OPEN = {"yes", "permissive", "designated", "official", "public", "discouraged"}
_LOCAL = {"destination", "delivery", "customers"}
_LOCAL_SERVICES = {"driveway", "parking_aisle", "drive-through"}
_PASSABLE = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sally_port", "entrance", "arch", "no"),
    *("toll_booth", "border_control", "cattle_grid", "height_restrictor", "kerb"),
    *("bump_gate", "hampshire_gate"),
}
_VAN = {"maxheight": 2.5, "maxwidth": 2.0, "maxlength": 6.0, "maxweight": 3.5}  # metres and tonnes
_VAN |= {f"{key}:physical": _VAN[key] for key in ("maxheight", "maxwidth")}
_SIZE_UNITS = {"": 1.0, "m": 1.0, "t": 1.0, "ft": 0.3048, "kg": 1e-3, "st": 0.907, "lbs": 4.536e-4}
_ZONES = ("zone:maxspeed", "maxspeed:type", "source:maxspeed")
_WAY_KEYS = {
    *(
        "highway",
        "area",
        "service",
        "junction",
        "impassable",
        "smoothness",
        "oneway",
        *_ZONES,
        *_VAN,
    ),
    *(f"oneway:{mode}" for mode in _MODES),
    *(
        key + side
        for key in (*_MODES, "access", "maxspeed")
        for side in ("", ":forward", ":backward")
    ),
}


class Road(NamedTuple):
    """A way that a van may use. Each pair is along the way, and then against it.

    `kind` indexes `CLASSES`. `limits` are km/h, and 0 where the direction is closed. A `local`
    direction is only for getting to and from a stop.
    """

    kind: int
    limits: tuple[float, float]
    local: tuple[bool, bool]


def road(tags: Iterable[tuple[str, str]]) -> Road | None:
    """Return how a van may use a way, or None if it may not."""
    return _road(tuple((key, value) for key, value in tags if key in _WAY_KEYS))


def blocks(tags: Tags) -> bool:
    """Whether a node is a barrier that a van cannot pass."""
    if "barrier" not in tags:
        return False
    if _too_small(tags):
        return True
    if access := _access(tags, (*_MODES, "access")):
        return access == "closed"
    shut = tags.get("locked") == "yes" or tags.get("kerb") == "raised"
    return shut or tags["barrier"] not in _PASSABLE


def restriction(tags: Tags) -> Literal["no", "only"] | None:
    """Return whether a relation forbids its turn to a van, or all others, or neither."""
    if tags.get("type") not in ("restriction", *(f"restriction:{mode}" for mode in _MODES)):
        return None
    if _values(tags.get("except", "")) & {*_MODES, "delivery"}:
        return None
    for key in (*(f"restriction:{mode}" for mode in _MODES), "restriction"):
        # A matrix knows no time of day, so a ban for some hours holds for all of them.
        timed = tags.get(f"{key}:conditional", "")
        if value := tags.get(key, "" if re.search("[<>]", timed) else timed):
            if value.partition("@")[0].strip().endswith("_on_red"):  # the van waits for green
                return None
            return "no" if value.startswith("no_") else "only" if value[:5] == "only_" else None
    return None


@lru_cache(maxsize=4096)
def _road(pairs: tuple[tuple[str, str], ...]) -> Road | None:
    tags = {key: value.strip().lower() for key, value in pairs}
    if tags.get("highway") not in CLASSES or "yes" in (tags.get("area"), tags.get("impassable")):
        return None
    if tags.get("smoothness") == "impassable":
        return None
    access = [
        _way_access(tags, side) if allowed else "closed"
        for side, allowed in zip(_SIDES, _directions(tags), strict=True)
    ]
    if access == ["closed", "closed"] or _too_small(tags):
        return None
    along, against = (
        0.0 if right == "closed" else limit(_first(tags, (f"maxspeed:{side}", "maxspeed", *_ZONES)))
        for side, right in zip(_SIDES, access, strict=True)
    )
    local = access[0] == "local", access[1] == "local"
    return Road(CLASSES.index(tags["highway"]), (along, against), local)


def _directions(tags: Tags) -> tuple[bool, bool]:
    oneway = _first(tags, (*(f"oneway:{mode}" for mode in _MODES), "oneway"))
    if oneway in ("no", "false", "0", "alternating"):
        return True, True
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway == "reversible":  # the direction changes with the hour
        return False, False
    circle = tags.get("junction") in ("roundabout", "circular")
    implied = circle or tags["highway"] in ("motorway", "motorway_link")
    return True, not (implied or oneway in ("yes", "true", "1"))


def _way_access(tags: Tags, side: str) -> Access:
    kind, service = tags["highway"], tags.get("service")
    # On a pedestrian street, a general permission is meant for those on foot.
    general = kind != "pedestrian" or tags.get("access") == "delivery"
    modes = (*_MODES, "access") if general else _MODES
    access = _access(tags, [key for mode in modes for key in (f"{mode}:{side}", mode)])
    if access is None:
        closed = kind in ("track", "pedestrian") or service == "emergency_access"
        access = "closed" if closed else "open"
    if access == "open" and (kind == "pedestrian" or service in _LOCAL_SERVICES):
        return "local"
    return access


def _access(tags: Tags, keys: Iterable[str]) -> Access | None:
    for key in keys:
        if values := _values(tags.get(key, "")) - {"unknown"}:
            return "open" if values & _OPEN else "local" if values & _LOCAL else "closed"
    return None


def _too_small(tags: Tags) -> bool:
    return any(_size(tags[key]) < needed for key, needed in _VAN.items() if key in tags)


def _size(text: str) -> float:
    if feet := re.fullmatch(r"(\d{1,3})' *(?:(\d{1,2})\")?", text):
        return 0.3048 * (int(feet[1]) + int(feet[2] or 0) / 12)
    number = re.fullmatch(r"(\d+(?:[.,]\d+)?) *([a-z]*)", text)
    if not number or number[2] not in _SIZE_UNITS:
        return inf
    return float(number[1].replace(",", ".")) * _SIZE_UNITS[number[2]] or inf


def _first(tags: Tags, keys: Iterable[str]) -> str:
    return next((tags[key] for key in keys if key in tags), "")


def _values(text: str) -> set[str]:
    return {value.strip() for value in re.split("[;,]", text)} - {""}

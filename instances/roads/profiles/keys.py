"""Which of a map's ways, nodes and tags an `Atlas` keeps, for any vehicle."""

from collections.abc import Mapping
from functools import lru_cache

NODE_KEYS = (
    *("barrier", "highway", "railway", "crossing", "traffic_calming", "ford", "locked"),
    *("access", "vehicle", "motor_vehicle", "motorcar", "goods", "hgv", "bicycle", "foot"),
    *("maxheight", "maxwidth", "maxlength", "maxweight", "maxaxleload"),
    *("maxheight:physical", "maxwidth:physical"),
)
"""A way is cut at a node with one of these."""
WAY_KEYS = ("highway", "route")
"""A way without any of these is no street."""

_ROADSIDE = {"bus_stop", "street_lamp", "milestone", "emergency_access_point", "speed_camera"}
_PREFIXES = (
    *NODE_KEYS,
    *WAY_KEYS,
    *("max", "oneway", "junction", "service", "area", "ferry", "duration", "toll", "motorroad"),
    *("surface", "smoothness", "tracktype", "impassable", "sac_scale", "cycleway", "ramp"),
    *("tunnel", "bridge", "layer", "covered", "width", "kerb", "bollard", "construction"),
    *("zone:maxspeed", "zone:traffic", "source:maxspeed", "opening_hours", "seasonal", "status"),
    *("traffic_signals", "stop", "direction", "restriction", "except", "type", "delivery"),
    *("day_o", "hour_o", "date_o"),
)


@lru_cache(maxsize=4096)
def is_kept(key: str) -> bool:
    """Whether a key of a way, a node or a turn restriction may matter to some vehicle."""
    return key.startswith(_PREFIXES) or key == "lanes"


def is_street(tags: Mapping[str, str]) -> bool:
    """Whether some vehicle might travel along a way."""
    return "highway" in tags or tags.get("route") in ("ferry", "shuttle_train")


def cuts(tags: Mapping[str, str]) -> bool:
    """Whether a node may stop or slow a vehicle that passes it."""
    return any(key in NODE_KEYS and value not in _ROADSIDE for key, value in tags.items())

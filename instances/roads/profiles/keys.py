"""Which of a map's ways, nodes and tags an `Atlas` keeps, for any vehicle."""

from collections.abc import Mapping
from functools import lru_cache

_MODES = (
    *("access", "vehicle", "motor_vehicle", "motorcar", "goods", "hgv", "hgv_articulated"),
    *("bicycle", "cargo_bike", "foot"),
)
_SIZES = (
    *("maxheight", "maxwidth", "maxlength", "maxweight", "maxweightrating", "maxgcweight"),
    *("maxgcweightrating", "maxaxleload", "maxbogieweight"),
)
NODE_KEYS = (
    *("barrier", "highway", "railway", "crossing", "traffic_calming", "impassable", "status"),
    *("maxheight:physical", "maxwidth:physical", "maxweight:hgv", "maxweightrating:hgv"),
    *(
        key + form
        for key in (*_MODES, *_SIZES)
        for form in ("", ":forward", ":backward", ":conditional")
    ),
)
"""A way is cut at a node with one of these."""
WAY_KEYS = ("highway", "route")
"""A way without any of these is no street."""

ACCESS_KEYS = (
    *(*WAY_KEYS, *_MODES, *_SIZES, "width", "est_width", "narrow", "hov", "ferry", "motorroad"),
    *("oneway", "junction", "service", "area", "sac_scale", "ramp:bicycle", "cycleway", "sidewalk"),
    *("construction", "disused", "abandoned", "razed", "demolished", "impassable", "smoothness"),
    *("status", "operational_status", "opening_hours"),
)
"""The keys that decide who may use a way begin with one of these."""
SPEED_KEYS = (
    *(*WAY_KEYS, "maxspeed", "zone:maxspeed", "zone:traffic", "source:maxspeed", "bicycle"),
    *("surface", "smoothness", "tracktype", "bridge"),
)
"""The keys that decide the speed on a way begin with one of these."""

_ROADSIDE = {"bus_stop", "street_lamp", "milestone", "emergency_access_point", "speed_camera"}
_CUTTING = frozenset(NODE_KEYS)
_PREFIXES = (*ACCESS_KEYS, *SPEED_KEYS, "restriction", "locked")
_OTHERS = {
    *("tunnel", "expressway", "duration", "interval", "except", "type"),
    *("barrier", "railway", "crossing", "traffic_calming", "kerb", "bollard", "sensory", "stop"),
    *("direction", "traffic_signals:direction", "amenity", "entrance"),
}
# These begin like keys that matter, and would make many more sets of tags to read.
_DETAILS = ("footway", "sidewalk:", "surface:", "width:", "bridge:", "route_", "junction:", "area:")


@lru_cache(maxsize=4096)
def is_kept(key: str) -> bool:
    """Whether a key of a way, a node or a turn restriction may matter to some vehicle."""
    if key.startswith("cycleway:"):
        return key.endswith((":left", ":right", ":both", ":oneway"))
    return key in _OTHERS or (key.startswith(_PREFIXES) and not key.startswith(_DETAILS))


def is_street(tags: Mapping[str, str]) -> bool:
    """Whether some vehicle might travel along a way."""
    return "highway" in tags or tags.get("route") in ("ferry", "shuttle_train")


def cuts(tags: Mapping[str, str]) -> bool:
    """Whether a node may stop or slow a vehicle that passes it."""
    return any(key in _CUTTING and value not in _ROADSIDE for key, value in tags.items())

"""The classes of roads, and which of them a stop can be served from."""

from collections.abc import Mapping
from math import inf
from types import MappingProxyType

from routelab.instances.roads.profiles.measures import limit

DEFAULT_SPEEDS: Mapping[str, float] = MappingProxyType(
    {
        "motorway": 86.0,
        "motorway_link": 45.0,
        "trunk": 80.0,
        "trunk_link": 40.0,
        "primary": 60.0,
        "primary_link": 30.0,
        "secondary": 53.0,
        "secondary_link": 25.0,
        "tertiary": 40.0,
        "tertiary_link": 20.0,
        "unclassified": 25.0,
        "residential": 25.0,
        "road": 25.0,
        "service": 15.0,
        "living_street": 10.0,
        "track": 10.0,
        "pedestrian": 5.0,
    }
)
"""A van's km/h for each value of `highway`, where the map has no speed limit."""
PATHS = ("cycleway", "path", "footway", "steps", "bridleway")
CLASSES = (*DEFAULT_SPEEDS, *PATHS, "busway", "ferry")
"""Projects store positions in this, so a new class goes at the end."""

_ALIASES = dict.fromkeys(("corridor", "platform", "elevator"), "footway")
_ALIASES |= dict.fromkeys(("winter_road", "ice_road"), "track")
_EXPRESS = 80  # km/h from which a divided trunk road has no kerb to stop at


def road_class(tags: Mapping[str, str]) -> str:
    """Return which of `CLASSES` a way is, or "" for none."""
    if tags.get("route") in ("ferry", "shuttle_train"):
        return "ferry"
    kind = tags.get("highway", "")
    return kind if kind in CLASSES else _ALIASES.get(kind, "")


def is_stoppable(tags: Mapping[str, str]) -> bool:
    """Whether a driver could pull up on a way, and walk to a door beside it."""
    kind = road_class(tags)
    divided = kind == "trunk" and tags.get("oneway") in ("yes", "-1")
    return not (
        kind in ("motorway", "motorway_link", "trunk_link", "ferry")
        or "yes" in (tags.get("motorroad"), tags.get("expressway"))
        or (divided and _EXPRESS <= limit(tags.get("maxspeed", "")) < inf)
        or tags.get("tunnel", "no") not in ("no", "building_passage", "passage", "covered")
        or tags.get("bridge", "no") not in ("no", "boardwalk")
    )

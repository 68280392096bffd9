"""How fast a vehicle goes along a way, and the time that it loses at a node."""

from collections.abc import Mapping
from math import inf
from numbers import Real

from routelab.instances.errors import InputError
from routelab.instances.roads.atlas import Tags
from routelab.instances.roads.network import Turning
from routelab.instances.roads.profiles.access import keys, modes
from routelab.instances.roads.profiles.classes import CLASSES, DEFAULT_SPEEDS, road_class
from routelab.instances.roads.profiles.conditions import Conditions
from routelab.instances.roads.profiles.measures import limit, seconds
from routelab.instances.roads.vehicle import RoadVehicle
from routelab.instances.wording import quoted

SLOWEST, FASTEST = 1, 300
_Table = Mapping[str, Mapping[str, tuple[float, ...]]]

_SHARE_OF_LIMIT = 0.78  # what bends and other traffic leave of a posted limit
_TRUCK, _BIKE, _PUSHING, WALKING, _OFF_ROAD, _FERRY = 80.0, 15.0, 4.0, 4.8, 10.0, 5.0
_UNLIMITED = 135.0  # km/h, in place of a limit on a motorway that has none
_MOVABLE_BRIDGE = 5.0  # km/h, which allows for the times when it is up
_BOARDING, _LONGEST_WAIT, _LONGEST_VOYAGE = 180.0, 1_800.0, 600_000.0  # seconds
_ZONES = ("zone:maxspeed", "maxspeed:type", "source:maxspeed", "zone:traffic")
# The most km/h with a motor, on a bike and on foot.
_GROUND: _Table = {
    "surface": {
        "cement": (80, 15, 5),
        "compacted fine_gravel": (80, 10, 5),
        "paving_stones metal bricks": (60, 10, 5),
        "sett wood cobblestone:flattened": (40, 9, 5),
        "ground dirt": (40, 9, 5),
        "unpaved grass grass_paver": (40, 6, 5),
        "gravel pebblestone": (40, 6, 3.7),
        "cobblestone unhewn_cobblestone clay": (30, 7, 5),
        "snow": (30, 6, 3.7),
        "earth stone rock rocky ice": (20, 6, 5),
        "laterite": (15, 5, 5),
        "sand woodchips": (20, 3, 2.5),
        "mud": (10, 3, 2.5),
    },
    "tracktype": {
        "grade1": (60, 15, 5),
        "grade2": (40, 12, 5),
        "grade3": (30, 10, 5),
        "grade4": (25, 8, 5),
        "grade5": (20, 6, 5),
    },
    "smoothness": {
        "intermediate": (80, 15, 5),
        "bad": (40, 12, 5),
        "very_bad": (20, 8, 5),
        "horrible": (10, 5, 5),
        "very_horrible": (5, 4, 4),
    },
}
# The seconds lost with a motor, on a bike and on foot.
_HOLD_UPS: _Table = {
    "highway": {
        "traffic_signals": (3, 3, 2),
        "stop": (3, 2, 0),
        "give_way mini_roundabout": (1, 1, 0),
        "elevator": (0, 45, 30),
    },
    "crossing": {"traffic_signals": (0.5, 3, 3), "zebra marked uncontrolled": (0.2, 0, 0)},
    "railway": {"level_crossing": (3, 3, 0)},
    "traffic_calming": {"yes bump hump table cushion dip chicane choker": (1.5, 0, 0)},
    "barrier": {
        "gate lift_gate swing_gate sliding_gate hampshire_gate": (60, 10, 5),
        "bollard": (15, 0, 0),
        "toll_booth border_control": (15, 0, 0),
        "cycle_barrier": (0, 5, 0),
    },
}
_ADMITTED = 10.0  # seconds at a gate whose tags let the vehicle in


def _by_tag(table: _Table) -> dict[tuple[str, str], tuple[float, ...]]:
    return {
        (key, value): figures
        for key, rows in table.items()
        for values, figures in rows.items()
        for value in values.split()
    }


_CEILINGS, _DELAYS = _by_tag(_GROUND), _by_tag(_HOLD_UPS)
_COLUMN = {"van": 0, "truck": 0, "bike": 1, "foot": 2}


def speeds_for(given: Mapping[str, float]) -> list[float]:
    """Return the most km/h on each of `CLASSES`: the user's speed, or else `FASTEST`.

    The speed on each street is in `Network.limits`, so `network_for` needs the user's speeds too.
    """
    for name, speed in given.items():
        if name not in DEFAULT_SPEEDS:
            known = ", ".join(DEFAULT_SPEEDS)
            raise InputError(f"there is no road class {quoted(name)}; use {known}")
        if not (isinstance(speed, Real) and SLOWEST <= speed <= FASTEST):
            raise InputError(
                f"the speed for {name} is {speed}; it must be from {SLOWEST} to {FASTEST} km/h"
            )
    return [float(given.get(name, FASTEST)) for name in CLASSES]


def speed(tags: Tags, side: str, conditions: Conditions, given: Mapping[str, float]) -> float:
    """Return the km/h on a way in one direction. `given` has the user's speeds by class."""
    vehicle, kind = conditions.vehicle, road_class(tags)
    if kind == "ferry":
        return _FERRY
    posted = _posted(tags, side, conditions)
    if not vehicle.has_motor:
        usual = _unpowered(tags, kind, vehicle)
    elif kind in given:
        usual = given[kind]
    elif posted < inf and kind not in ("track", "pedestrian") and kind in DEFAULT_SPEEDS:
        usual = _SHARE_OF_LIMIT * posted
    elif tags.get("bridge") == "movable":
        usual = _MOVABLE_BRIDGE
    else:
        usual = DEFAULT_SPEEDS.get(kind, _OFF_ROAD)
    column = _COLUMN[vehicle.profile]
    ceilings = [_CEILINGS[tag][column] for tag in tags.items() if tag in _CEILINGS]
    return min(usual, posted, _TRUCK if vehicle.profile == "truck" else inf, *ceilings)


def _posted(tags: Tags, side: str, conditions: Conditions) -> float:
    forms = keys("maxspeed", modes(conditions.vehicle), side)
    zone = next((found for key in _ZONES if (found := limit(tags.get(key, ""))) < inf), inf)
    legal = min(limit(value) if value else zone for value in conditions.values(tags, forms))
    if tags.get("maxspeed") == "none" and road_class(tags) in ("motorway", "trunk"):
        legal = min(legal, _UNLIMITED)
    advised = conditions.values(tags, keys("maxspeed:advisory", (), side))
    return min(legal, *map(limit, advised), limit(tags.get("maxspeed:practical", "")))


def _unpowered(tags: Tags, kind: str, vehicle: RoadVehicle) -> float:
    if vehicle.profile == "foot":
        return WALKING * (0.6 if kind == "steps" else 1)
    if kind == "steps":
        return _PUSHING / 2
    rides = tags.get("bicycle", "dismount" if kind in ("footway", "pedestrian") else "yes")
    if rides == "dismount":
        return _PUSHING
    return 12.0 if kind in ("track", "path", "footway", "pedestrian") else _BIKE


def crossing(tags: Tags, metres: float) -> float:
    """Return the seconds that a ferry takes, with the wait to board it."""
    wait = min(max((seconds(tags.get("interval", "")) or 0) / 2, _BOARDING), _LONGEST_WAIT)
    return wait + min(seconds(tags.get("duration", "")) or 3.6 * metres / _FERRY, _LONGEST_VOYAGE)


def delay(tags: Tags, side: str, vehicle: RoadVehicle) -> float:
    """Return the seconds lost at a node, coming along its way or against it."""
    facing = tags.get("traffic_signals:direction") or tags.get("direction")
    faces_away = facing in ("forward", "backward") and facing != side
    lost = {
        tag[0]: _DELAYS[tag][_COLUMN[vehicle.profile]] for tag in tags.items() if tag in _DELAYS
    }
    if faces_away:
        lost.pop("highway", None)
    if "barrier" in lost and not tags.keys().isdisjoint((*modes(vehicle), "access")):
        lost["barrier"] = min(lost["barrier"], _ADMITTED)
    return max(lost.values(), default=0.0)


def turning(vehicle: RoadVehicle, left_hand: bool) -> Turning | None:
    """Return the price of turns. A walker turns for free."""
    if vehicle.has_motor:
        return Turning(turn=7.5, across=2.0, u_turn=22.0, left_hand=left_hand)
    bike = Turning(turn=7.5, across=3.0, u_turn=5.0, left_hand=left_hand)
    return bike if vehicle.profile == "bike" else None

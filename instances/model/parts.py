"""What an instance is made of: depots, stops, vehicle types and locks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

Place = tuple[float, float]
"""Where a node is drawn: (x, y), or (longitude, latitude) in a geographic instance."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Depot:
    """Where routes start and end. Vehicles leave and return between `opens` and `closes`."""

    id: str
    name: str = ""
    place: Place | None = None
    opens: float = 0.0
    closes: float = inf


@dataclass(frozen=True, kw_only=True, slots=True)
class Stop:
    """A customer. Service must start between `opens` and `closes`.

    `delivery` is loaded at the depot and `pickup` is carried to the route's end. Each has one
    number for each load dimension, or is empty for none. When not every stop can be served, the
    plan with the least sum of `priority` left out wins, and then the one with the fewest stops left
    out. `extra` holds the user's other columns, for exports. A stop that is `excluded`, for the
    reason that this gives, is never served.
    """

    id: str
    name: str = ""
    place: Place | None = None
    delivery: tuple[float, ...] = ()
    pickup: tuple[float, ...] = ()
    opens: float = 0.0
    closes: float = inf
    service: float = 0.0
    skills: frozenset[str] = frozenset()
    priority: int = 0
    extra: Mapping[str, str] = field(default_factory=dict)
    excluded: str = ""
    _row: int = field(default=0, compare=False, repr=False)  # in its table, for messages


@dataclass(frozen=True, kw_only=True, slots=True)
class VehicleType:
    """Identical vehicles. A `count` of None is as many as needed; an empty `capacity` is no limit.

    `start` and `end` index the depots; an `end` of None is an open route, which ends when its last
    service does. A used vehicle costs `fixed_cost`, plus `distance_cost` for each unit of distance,
    plus `time_cost` for each unit of duration. For the departure, see `Instance.leave`.

    Plan files number the vehicles from 1, type after type. Where an instance file lists them in
    another order, `numbers` holds the number of each vehicle of this type.
    """

    name: str = ""
    count: int | None = None
    capacity: tuple[float, ...] = ()
    start: int = 0
    end: int | None = 0
    shift_start: float = 0.0
    shift_end: float = inf
    max_duration: float = inf
    max_distance: float = inf
    max_stops: int | None = None
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    time_cost: float = 0.0
    skills: frozenset[str] = frozenset()
    numbers: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True, slots=True)
class Lock:
    """One vehicle of `fleet[vehicle_type]`, and the ids of the stops that a search must leave it.

    A `whole` lock is a locked route: just these stops, in this order. Otherwise they are pinned:
    their order is free, and other stops may join them.
    """

    stops: tuple[str, ...]
    vehicle_type: int = 0
    whole: bool = False

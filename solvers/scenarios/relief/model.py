"""A relief operation, and the entries of its log. Node 0 is the depot."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

from routelab.instances.model import Instance
from routelab.instances.travel import Floats

LEVELS = ("A", "B", "C")
Pallets = tuple[float, ...]
"""An amount of each commodity."""
Kind = Literal[
    "request", "slow", "close", "reopen", "plan", "load", "depart", "serve", "refill", "wait"
]


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a site asks for. The planner knows nothing of it before it `appears`."""

    node: int
    appears: float
    deadline: float
    level: str
    delivery: Pallets
    pickup: Pallets
    service: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Incident:
    """A disc among the case's `places`, in which driving takes `factor` times as long.

    An infinite factor closes it. The planner learns of `begins` and `ends` only as they come.
    """

    centre: tuple[float, float]
    radius: float
    factor: float
    begins: float
    ends: float = inf

    @property
    def closed(self) -> bool:
        return self.factor == inf

    def holds_at(self, time: float) -> bool:
        return self.begins <= time < self.ends


@dataclass(frozen=True, kw_only=True)
class News:
    """What the user announces at a place: a request, an incident, or else that it is open again."""

    time: float
    place: tuple[float, float]
    request: Request | None = None
    incident: Incident | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """`times` has each leg's time on free roads, and `places` each node as the map draws it.

    `steps` are pairs of the time until which a factor on all travel holds, and that factor. The
    last never ends. `horizon` is the last deadline. `load` is what a vehicle leaves the depot with.

    Incidents act on the streets that a leg follows if the case is `on_streets`, and else on the
    straight line between its ends.
    """

    instance: Instance
    places: Floats
    times: Floats
    commodities: tuple[str, ...]
    requests: tuple[Request, ...]
    incidents: tuple[Incident, ...]
    steps: tuple[tuple[float, float], ...]
    start: float
    horizon: float
    vehicles: int
    capacity: float
    load: Pallets
    refill: float
    penalties: Mapping[str, float]
    on_streets: bool = False

    @property
    def tick(self) -> float:
        """The length of time that a penalty is charged for."""
        return 60.0 if self.instance.units.clock else 1.0

    @property
    def moments(self) -> list[float]:
        """The start, and each time at which there is news, in order."""
        times = {self.start, *(request.appears for request in self.requests)}
        times |= {time for each in self.incidents for time in (each.begins, each.ends)}
        return sorted(times - {inf})

    def site(self, node: int) -> str:
        """Return a node's id."""
        return self.instance.stops[node - 1].id if node else self.instance.depots[0].id


class Event(NamedTuple):
    """A line of the log. Vehicles, requests and incidents count from 0, and -1 is none.

    A vehicle does `depart` for `node`, and on arrival does `serve` a request or `refill`.
    """

    time: float
    kind: Kind
    vehicle: int = -1
    node: int = -1
    request: int = -1
    incident: int = -1
    unloaded: Pallets = ()
    loaded: Pallets = ()

"""A courier plan, and its plain evaluation, which shares no code with the solver."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from routelab.solvers.scenarios.courier.case import Case

Doing = Literal["drive", "walk", "ride", "wait", "pickup", "hand-over"]


class Trip(NamedTuple):
    """Pickups in order. It ends at the depot, or at the customer where a courier `meets` a van."""

    stops: tuple[int, ...]
    meets: int = 0


class Day(NamedTuple):
    """One person's trips. After a last hand-over, a courier `rides` back or else walks."""

    van: bool
    trips: tuple[Trip, ...]
    rides: bool = False


Plan = tuple[Day, ...]


class Step(NamedTuple):
    """What a person does, between two nodes or at one. `partner` is the other in a meeting."""

    doing: Doing
    origin: int
    target: int
    start: float
    end: float
    trip: int
    partner: str = ""


@dataclass(frozen=True)
class Person:
    name: str
    van: bool
    steps: tuple[Step, ...]
    cost: float


@dataclass(frozen=True)
class Figures:
    """`delivered` is when each customer's documents are at the depot. Vans come first."""

    people: tuple[Person, ...]
    delivered: dict[int, float]
    broken: tuple[str, ...]

    @property
    def cost(self) -> float:
        return sum(person.cost for person in self.people)

    @property
    def vans(self) -> int:
        return sum(person.van for person in self.people)

    @property
    def couriers(self) -> int:
        return len(self.people) - self.vans

    def count(self, doing: Doing) -> int:
        """Return how often couriers do something."""
        return sum(s.doing == doing for p in self.people if not p.van for s in p.steps)


def evaluate(case: Case, plan: Plan) -> Figures:
    """Follow everybody through the session, and list each rule that is broken."""
    session, people = _Session(case), []
    for van, title in ((True, "Van"), (False, "Courier")):
        for number, day in enumerate((day for day in plan if day.van == van), 1):
            people.append(session.follow(f"{title} {number}", day))
    served = Counter(stop for day in plan for trip in day.trips for stop in trip.stops)
    for node in range(1, case.size):
        who = f"customer {case.name(node)}"
        session.require(served[node] == 1, f"{who} is served {served[node]} times")
        session.require(session.delivered.get(node, 0) <= case.due[node], f"{who} misses a flight")
        session.require(session.riders[node] < case.params.seats, f"too few seats from {who}")
    return Figures(tuple(people), session.delivered, tuple(session.broken))


class _Session:
    """Vans are followed first, since couriers fit in with them."""

    def __init__(self, case: Case) -> None:
        self.case, self.riders = case, Counter[int]()
        self.delivered: dict[int, float] = {}
        self.broken: list[str] = []
        self._last_stops: dict[int, tuple[str, float, Step]] = {}  # van, pickup time, drive home

    def require(self, kept: bool, fault: str) -> None:
        if not kept:
            self.broken.append(fault)

    def follow(self, name: str, day: Day) -> Person:
        case, mode = self.case, self.case.mode(day.van)
        self._name, self._van, self._steps = name, day.van, list[Step]()
        self._at, self._now, self._trip = 0, float(case.opens[0]), 0
        for trip in day.trips:
            self._trip += 1
            if self._at:
                self._wait(case.closes[self._at])
            began = [self._pick_up(stop) for stop in trip.stops]
            self.require(bool(began), f"{name} has an empty trip")
            self._go(trip.meets)
            if day.van and began:
                self._last_stops[trip.stops[-1]] = name, began[-1], self._steps[-1]
            back = self._hand_over(trip.stops) if trip.meets else self._now
            self.delivered |= dict.fromkeys(trip.stops, back)
        if day.rides:
            self._ride()
        elif self._at:
            self._wait(case.closes[self._at])
            self._go(0)
        self.require(self._now <= case.due[0], f"{name} is back after the session")
        moving = sum(s.end - s.start for s in self._steps if s.doing in ("drive", "walk"))
        return Person(name, day.van, tuple(self._steps), mode.fixed + mode.per_minute * moving)

    def _do(self, doing: Doing, target: int, end: float, partner: str = "") -> None:
        step = Step(doing, self._at, target, self._now, float(end), self._trip, partner)
        self._steps.append(step)
        self._at, self._now = target, step.end

    def _wait(self, until: float) -> None:
        if until > self._now:
            self._do("wait", self._at, until)

    def _go(self, target: int) -> None:
        minutes = self.case.mode(self._van).minutes[self._at, target]
        self._do("drive" if self._van else "walk", target, self._now + minutes)

    def _pick_up(self, stop: int) -> float:
        case = self.case
        if not self._at:  # nobody leaves the depot just to wait at the first customer
            leave = case.opens[stop] - case.mode(self._van).minutes[0, stop]
            self._now = max(self._now, float(leave))
        self._go(stop)
        self._wait(case.opens[stop])
        began = self._now
        self.require(began <= case.closes[stop], f"{self._name} is late at {case.name(stop)}")
        self._do("pickup", stop, began + case.service[stop])
        return began

    def _hand_over(self, stops: tuple[int, ...]) -> float:
        case, site = self.case, self._at
        where = f"{self._name} at {case.name(site)}"
        if self._van or site not in self._last_stops:
            self.broken.append(f"{where} is no courier at a van's last stop")
            return self._now
        van, began, home = self._last_stops[site]
        self.require(self._now <= case.opens[site], f"{where} may keep the van waiting")
        latest = min(case.closes[site] + case.service[site] + home.end - home.start, case.due[site])
        self.require(all(latest <= case.due[stop] for stop in stops), f"{where} risks a flight")
        self._wait(began)
        self._do("hand-over", site, self._now, van)
        return home.end

    def _ride(self) -> None:
        if self._at not in self._last_stops:
            self.broken.append(f"{self._name} has no van to ride in")
            return
        van, _, home = self._last_stops[self._at]
        self.riders[self._at] += 1
        self._wait(home.start)
        self._do("ride", 0, home.end, van)

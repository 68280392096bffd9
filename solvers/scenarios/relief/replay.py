"""The plain evaluation: a replay of the log that shares no code with the simulation."""

from dataclasses import dataclass, field
from itertools import pairwise
from math import dist, inf

import numpy as np

from routelab.solvers.scenarios.relief.model import Case, Event, Incident, Pallets
from routelab.solvers.scenarios.relief.ways import way

_SLACK = 1e-6


@dataclass
class Ledger:
    """What the log comes to. `stocks`, `lateness` and `penalties` have an entry for each event.

    `late` has the greatest lateness of each late request. One that is still `owed` something is
    late from its deadline to the `end`, and pays for that. `faults` are the rules that were broken.
    """

    end: float
    stocks: list[Pallets] = field(default_factory=list)
    lateness: list[float] = field(default_factory=list)
    penalties: list[float] = field(default_factory=list)
    late: dict[int, float] = field(default_factory=dict)
    paid: dict[int, float] = field(default_factory=dict)
    visits: dict[int, list[Event]] = field(default_factory=dict)
    owed: dict[int, tuple[float, float]] = field(default_factory=dict)
    """The pallets that a request has yet to get, and to hand over."""
    travel_time: float = 0.0
    faults: list[str] = field(default_factory=list)

    @property
    def penalty(self) -> float:
        return sum(self.paid.values(), 0.0)

    @property
    def undelivered(self) -> float:
        return sum((short for short, _ in self.owed.values()), 0.0)


@dataclass
class _Vehicle:
    stock: list[float]
    free: float
    node: int = 0
    left: Event | None = None


def replay(case: Case, log: tuple[Event, ...], until: float = inf) -> Ledger:
    """Check and add up a log that holds everything before `until`."""
    last = max([case.horizon, *(event.time for event in log)])
    ledger = Ledger(last if until == inf else until)
    vehicles = [_Vehicle([0.0] * len(case.load), case.start) for _ in range(case.vehicles)]
    for event in log:
        late = penalty = 0.0
        if event.vehicle >= 0:
            vehicle = vehicles[event.vehicle]
            faults = _move(case, vehicle, event, ledger) + _handle(case, vehicle, event)
            ledger.faults += [f"vehicle {event.vehicle + 1} at {event.time:g} {f}" for f in faults]
        if event.kind == "serve":
            ledger.visits.setdefault(event.request, []).append(event)
            late, penalty = _charge(case, ledger, event.request, event.time)
        ledger.stocks.append(tuple(vehicles[event.vehicle].stock) if event.vehicle >= 0 else ())
        ledger.lateness.append(late)
        ledger.penalties.append(penalty)
    for number in range(len(case.requests)):
        _balance(case, ledger, number, ended=until == inf)
    return ledger


def reachable_in_time(case: Case, number: int) -> bool:
    """Whether a vehicle that leaves the depot as a request appears is there by its deadline."""
    request = case.requests[number]
    ends = [each.ends for each in case.incidents if request.appears < each.ends < inf]
    leaves = min(
        (t for t in (request.appears, *ends) if not _barred(case, 0, request.node, t)), default=inf
    )
    if leaves > request.deadline or case.times[0, request.node] == inf:
        return False
    return request.deadline == inf or _covered(case, 0, request.node, leaves, request.deadline) >= 1


def _charge(case: Case, ledger: Ledger, number: int, time: float) -> tuple[float, float]:
    request = case.requests[number]
    if (late := time - request.deadline) <= _SLACK:
        return 0.0, 0.0
    penalty = late / case.tick * case.penalties[request.level]
    ledger.late[number] = late
    ledger.paid[number] = ledger.paid.get(number, 0.0) + penalty
    return late, penalty


def _balance(case: Case, ledger: Ledger, number: int, *, ended: bool) -> None:
    request, visits = case.requests[number], ledger.visits.get(number, [])
    short = [a - sum(v.unloaded[k] for v in visits) for k, a in enumerate(request.delivery)]
    left = [a - sum(v.loaded[k] for v in visits) for k, a in enumerate(request.pickup)]
    slack = _SLACK * max(1.0, case.capacity)
    if min(*short, *left) < -slack:
        ledger.faults.append(f"site {case.site(request.node)} is served more than it asked for")
    if not visits or max(*short, *left) > slack:
        ledger.owed[number] = sum(short), sum(left)
        _charge(case, ledger, number, ledger.end)
        if ended:
            ledger.late.setdefault(number, 0.0)


def _move(case: Case, vehicle: _Vehicle, event: Event, ledger: Ledger) -> list[str]:
    """Follow a vehicle's place and time, and return what is wrong with them."""
    rules = {}
    request = case.requests[event.request] if event.request >= 0 else None
    if event.kind == "depart":
        rules = {
            "turns away from where it was heading": vehicle.left is not None,
            "leaves before it is ready": event.time < vehicle.free - _SLACK,
            "knows of a request too early": request is not None and event.time < request.appears,
            "sets out on a closed leg": _barred(case, vehicle.node, event.node, event.time),
        }
        vehicle.left = event
    elif event.kind in ("serve", "refill"):
        left = vehicle.left or event
        least, most = (
            _covered(case, vehicle.node, event.node, left.time, event.time + slack)
            for slack in (-_SLACK, _SLACK)
        )
        rules = {
            "arrives where it was not heading": left is event
            or (left.node, left.request) != (event.node, event.request),
            "is at the wrong place": event.node != (request.node if request else 0),
            "does not take the leg's time": most < 1 - _SLACK or 1 + _SLACK < least < inf,
        }
        ledger.travel_time += event.time - left.time
        vehicle.node, vehicle.left = event.node, None
        vehicle.free = event.time + (request.service if request else case.refill)
    return [rule for rule, broken in rules.items() if broken]


def _handle(case: Case, vehicle: _Vehicle, event: Event) -> list[str]:
    """Follow a vehicle's stock, and return what is wrong with it."""
    for commodity, amount in enumerate(event.unloaded):
        vehicle.stock[commodity] -= amount
    lowest, slack = min(vehicle.stock), _SLACK * max(1.0, case.capacity)
    for commodity, amount in enumerate(event.loaded):
        vehicle.stock[commodity] += amount
    rules = {
        "unloads what it does not have": lowest < -slack,
        "is over its capacity": sum(vehicle.stock) > case.capacity + slack,
    }
    return [rule for rule, broken in rules.items() if broken]


def _covered(case: Case, origin: int, target: int, since: float, until: float) -> float:
    """Return the share of a leg that is driven between two times."""
    if not (free := float(case.times[origin, target])):
        return inf
    changes = [ends for ends, _ in case.steps]
    changes += [time for each in case.incidents for time in (each.begins, each.ends)]
    share = 0.0
    for begins, ends in pairwise([since, *sorted(t for t in changes if since < t < until), until]):
        slowed = [each for each in case.incidents if each.holds_at(begins) and not each.closed]
        slowdown = 1 + sum((e.factor - 1) * _inside(case, origin, target, e) for e in slowed)
        step = next(factor for lasts, factor in case.steps if begins < lasts)
        share += (ends - begins) / (free * slowdown * step)
    return share


def _barred(case: Case, origin: int, target: int, time: float) -> bool:
    for each in case.incidents:
        if each.closed and each.holds_at(time) and origin != target:
            within = [dist(case.places[n], each.centre) < each.radius for n in (origin, target)]
            if within != [True, False] and _inside(case, origin, target, each) > _SLACK:
                return True
    return False


def _inside(case: Case, origin: int, target: int, incident: Incident) -> float:
    """Return the share of a leg's way that lies in an incident's disc."""
    points, centre = way(case, origin, target) @ (1, 1j), complex(*incident.centre)
    steps = points[1:] - points[:-1]
    starts, steps = points[:-1][steps != 0], steps[steps != 0]
    if not len(steps):
        return float(abs(points[0] - centre) < incident.radius)
    # In these coordinates each piece of the way runs from 0 along the real axis.
    lengths = abs(steps)
    centres = (centre - starts) * lengths / steps
    half = np.sqrt(np.maximum(incident.radius**2 - centres.imag**2, 0))
    parts = np.minimum(centres.real + half, lengths) - np.maximum(centres.real - half, 0)
    return float(parts[parts > 0].sum() / lengths.sum())

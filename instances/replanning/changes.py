"""What is different for each driver after a day was planned again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from routelab.instances.evaluation import evaluate
from routelab.instances.io.exports.vehicles import vehicle_names
from routelab.instances.model import Instance, Stop
from routelab.instances.model.numbering import route_numbers
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan
from routelab.instances.wording import counted, listed

Day = tuple[Instance, Plan]
_NOTICEABLE = 300.0  # seconds by which a visit may move without its driver being told
_MOST_NAMED = 6


class Handover(NamedTuple):
    """A stop that a route gains or loses. `other` is the route that it leaves or joins, or None."""

    stop: Stop
    other: int | None


class Retimed(NamedTuple):
    """A stop that stays on its route, with the old and the new start of its visit."""

    stop: Stop
    before: float
    after: float


@dataclass(frozen=True, kw_only=True)
class DriverChange:
    """What is new for the driver of one route. `sentences` say it in words.

    The route is `reordered` if the stops that it keeps come in another order or on other trips.
    """

    route: int
    vehicle: str
    driver: str
    gained: tuple[Handover, ...]
    lost: tuple[Handover, ...]
    reordered: bool
    retimed: tuple[Retimed, ...]
    out_of_service: bool
    sentences: tuple[str, ...]
    changed: bool
    """Whether the driver needs a new sheet."""

    @property
    def title(self) -> str:
        """Such as "Route 2, Van 1, Anna"."""
        return ", ".join(filter(None, [f"Route {self.route}", self.vehicle, self.driver]))

    @property
    def words(self) -> str:
        """All the sentences."""
        return " ".join(self.sentences)


class _Call(NamedTuple):
    stop: Stop
    start: float
    trip: int


class _Round(NamedTuple):
    """A route's calls by the ids of their stops, in order."""

    vehicle: str
    driver: str
    out_of_service: bool
    calls: dict[str, _Call]
    departure: float


def changes(before: Day, after: Day) -> list[DriverChange]:
    """Return an entry for each route of either plan, changed or not, in order of number."""
    old, new = _rounds(*before), _rounds(*after)
    was, now = (
        {name: k for k, its in rounds.items() for name in its.calls} for rounds in (old, new)
    )
    names = {k: its.vehicle for k, its in (old | new).items()}
    if len({*names.values()}) < len(names) or not all(names.values()):
        names = {k: f"route {k}" for k in names}
    idle = {vehicle.route: vehicle.out_of_service for vehicle in after[0].fleet}
    known, units, found = {stop.id for stop in before[0].stops}, after[0].units, []
    for number in sorted(names):
        a = old.get(number) or new[number]._replace(calls={}, out_of_service=False)
        b = new.get(number) or a._replace(calls={}, out_of_service=idle.get(number, False))
        gained = [Handover(c.stop, was.get(k)) for k, c in b.calls.items() if k not in a.calls]
        lost = [Handover(c.stop, now.get(k)) for k, c in a.calls.items() if k not in b.calls]
        reordered, retimed = _trips(a, b) != _trips(b, a), _retimed(a, b, units)
        sentences = [
            *_service(a, b),
            *_departure(a, b, units),
            *_gains(gained, names, known),
            *_losses(lost, names),
            *["Its stops come in another order, or on other trips."] * reordered,
            *_shifts(retimed, units),
        ]
        found.append(
            DriverChange(
                route=number,
                vehicle=b.vehicle,
                driver=b.driver,
                gained=tuple(gained),
                lost=tuple(lost),
                reordered=reordered,
                retimed=retimed,
                out_of_service=b.out_of_service,
                sentences=tuple(
                    sentences or ["Still out of service." if b.out_of_service else "Unchanged."]
                ),
                changed=bool(sentences),
            )
        )
    return found


def _rounds(instance: Instance, plan: Plan) -> dict[int, _Round]:
    numbers = route_numbers(instance, [route.vehicle_type for route in plan.routes])
    names, rounds = vehicle_names(instance), {}
    for number, route, figures in zip(
        numbers, plan.routes, evaluate(instance, plan).routes, strict=True
    ):
        calls, trip, vehicle = {}, 0, instance.fleet[route.vehicle_type]
        for visit, start in zip(route.visits, figures.start.tolist(), strict=True):
            trip += visit.reload is not None
            calls[instance.stops[visit.stop].id] = _Call(instance.stops[visit.stop], start, trip)
        if calls:
            name = names[route.vehicle_type] if vehicle.name else ""
            rounds[number] = _Round(
                name, vehicle.driver, vehicle.out_of_service, calls, figures.departure
            )
    return rounds


def _trips(own: _Round, other: _Round) -> list[list[str]]:
    """Return the stops of each trip that the other route has too."""
    trips: dict[int, list[str]] = {}
    for name, call in own.calls.items():
        if name in other.calls:
            trips.setdefault(call.trip, []).append(name)
    return [*trips.values()]


def _noticeable(old: _Round, units: Units) -> float:
    """Where times have no unit, a hundredth of the route's length counts as a few minutes."""
    starts = [call.start for call in old.calls.values()] or [0.0]
    return _NOTICEABLE if units.clock else max(1e-6, (starts[-1] - starts[0]) / 100)


def _retimed(old: _Round, new: _Round, units: Units) -> tuple[Retimed, ...]:
    least = _noticeable(old, units)
    kept = (
        Retimed(c.stop, old.calls[k].start, c.start) for k, c in new.calls.items() if k in old.calls
    )
    return tuple(each for each in kept if abs(each.after - each.before) > least)


def _service(old: _Round, new: _Round) -> Iterator[str]:
    if new.out_of_service != old.out_of_service:
        yield "Out of service." if new.out_of_service else "Back in service."
    elif not old.calls:
        yield "A new route."
    elif not new.calls:
        yield "No longer needed."


def _departure(old: _Round, new: _Round, units: Units) -> Iterator[str]:
    """A driver who has yet to leave needs to hear this first."""
    if new.calls and not old.calls:
        yield f"Leaves at {units.time(new.departure)}."
    elif new.calls and abs(new.departure - old.departure) > _noticeable(old, units):
        yield f"Leaves at {units.time(new.departure)}, not at {units.time(old.departure)}."


def _gains(gained: Sequence[Handover], names: dict[int, str], known: set[str]) -> Iterator[str]:
    if added := [each.stop for each in gained if each.stop.id not in known]:
        yield f"Gains {counted(len(added), 'new order')}: {_named(added)}."
    for other, stops in _by_route([each for each in gained if each.stop.id in known]).items():
        source = "that had no route" if other is None else f"from {names[other]}"
        yield f"Gains {counted(len(stops), 'stop')} {source}: {_named(stops)}."


def _losses(lost: Sequence[Handover], names: dict[int, str]) -> Iterator[str]:
    for other, stops in _by_route(lost).items():
        fate = ", now on no route" if other is None else f" to {names[other]}"
        yield f"Loses {counted(len(stops), 'stop')}{fate}: {_named(stops)}."


def _by_route(handovers: Sequence[Handover]) -> dict[int | None, list[Stop]]:
    stops: dict[int | None, list[Stop]] = {}
    for stop, other in handovers:
        stops.setdefault(other, []).append(stop)
    return stops


def _shifts(retimed: Sequence[Retimed], units: Units) -> Iterator[str]:
    for word, sign in (("later", 1), ("earlier", -1)):
        gaps = [gap for each in retimed if (gap := sign * (each.after - each.before)) > 0]
        if gaps:
            verb = "is" if len(gaps) == 1 else "are up to"
            yield f"{counted(len(gaps), 'visit')} {verb} {units.duration(max(gaps))} {word}."


def _named(stops: Sequence[Stop]) -> str:
    return listed((stop.name or stop.id for stop in stops), _MOST_NAMED)

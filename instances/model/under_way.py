"""Where the vehicles and the goods are in a day that is under way."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from routelab.instances.model import Instance, Stop, VehicleType
from routelab.instances.model.past import Past, PastStep
from routelab.instances.model.requests import with_partners
from routelab.instances.plan import Route, Visit


class Whereabouts(NamedTuple):
    """`stops` and `depots` give the index of an id. The others are keyed by a stop's index.

    `served_by` has the vehicle type in whose past a stop is, and `carrier` the one with its goods.
    """

    stops: dict[str, int]
    depots: dict[str, int]
    served_by: dict[int, int]
    carrier: dict[int, int]


_MADE: WeakKeyDictionary[Instance, Whereabouts] = WeakKeyDictionary()


def whereabouts(instance: Instance) -> Whereabouts:
    """Return who has done what, and who carries what. It is shared: never write to it."""
    if instance not in _MADE:
        stops = {stop.id: k for k, stop in enumerate(instance.stops)}
        pasts = [(k, vehicle.past) for k, vehicle in enumerate(instance.fleet) if vehicle.past]
        _MADE[instance] = Whereabouts(
            stops,
            {depot.id: k for k, depot in enumerate(instance.depots)},
            {stops[name]: kind for kind, past in pasts for name in past.stops},
            {stops[name]: kind for kind, past in pasts for name in past.on_board if name in stops},
        )
    return _MADE[instance]


def node_at(instance: Instance, step: PastStep) -> int:
    """Return the node of a step that has a place."""
    ids = whereabouts(instance)
    return len(instance.depots) + ids.stops[step.stop] if step.stop else ids.depots[step.depot]


def past_visits(instance: Instance, past: Past | None) -> tuple[Visit, ...]:
    """Return the visits with which a vehicle's route must begin."""
    ids, visits, reload = whereabouts(instance), [], None
    for step in past.steps if past else ():
        if step.activity == "reload":
            reload = ids.depots[step.depot]
        elif step.activity == "stop":
            visits.append(Visit(ids.stops[step.stop], reload=reload))
            reload = None
    return tuple(visits)


def undone_reloads(past: Past | None) -> Counter[int]:
    """Return how many reloads were undone, by the number of stops before them."""
    found, stops = Counter[int](), 0
    for step in past.steps if past else ():
        stops += step.activity == "stop"
        found[stops] += step.activity == "undone"
    return found


def past_of(instance: Instance, route: Route) -> Past | None:
    """Return the past of a route's vehicle, if it has one and the route begins with it."""
    if past := instance.fleet[route.vehicle_type].past:
        visits = past_visits(instance, past)
        return past if route.without(()).visits[: len(visits)] == visits else None
    return None


def ready_at(instance: Instance, past: Past) -> float:
    """Return when a vehicle can go on."""
    return max(instance.now or 0.0, past.steps[-1].leave)


def from_now(instance: Instance, vehicle: VehicleType) -> VehicleType:
    """Return a vehicle that has yet to leave, with a shift that does not start in the past."""
    if instance.now is None or vehicle.shift_start >= instance.now:
        return vehicle
    return replace(vehicle, shift_start=instance.now)


def breaks_behind(instance: Instance, vehicle: VehicleType, past: Past) -> int:
    """Return how many of a vehicle's planned breaks it has taken, or can no longer take."""
    taken = max((s.planned + 1 for s in past.of("break") if s.planned is not None), default=0)
    ready = ready_at(instance, past)
    return taken + sum(pause.windows[-1][1] < ready for pause in vehicle.breaks[taken:])


def loads_along(instance: Instance, past: Past) -> list[tuple[float, ...]]:
    """Return what is on board at the departure, and after each stop and each reload."""
    ids, loads = whereabouts(instance), [past.load]
    for step in past.steps:
        if step.activity == "reload":
            loads.append(step.load)
        elif step.activity == "stop":
            loads.append(load_after(instance.stops[ids.stops[step.stop]], loads[-1]))
    return loads


def load_after(stop: Stop, load: tuple[float, ...]) -> tuple[float, ...]:
    """Return what is on board after a visit. One that failed changes nothing."""
    if stop.status == "failed":
        return load
    nothing = (0.0,) * len(load)
    changes = zip(load, stop.delivery or nothing, stop.pickup or nothing, strict=True)
    return tuple(max(0.0, amount - off + on) for amount, off, on in changes)


def has_failed(instance: Instance, stop: int) -> bool:
    """Return whether a stop has failed in a day under way, or the other end of its job has."""
    ends = () if instance.now is None else with_partners(instance, [stop])
    return any(instance.stops[end].status == "failed" for end in ends)


def needs_goods(stop: Stop) -> bool:
    """Return whether a stop gets something that is loaded at a depot."""
    return any(stop.delivery) and not stop.job


def before_its_day(vehicle: VehicleType) -> VehicleType:
    """Return a vehicle without its route's number, its past, and what replanning did to it."""
    return replace(
        vehicle,
        route=0,
        past=None,
        out_of_service=False,
        driven=0.0,
        shift_start=vehicle.shift_start if vehicle.usual_start is None else vehicle.usual_start,
        usual_start=None,
        end=None if vehicle.usually_open else vehicle.end,
        usually_open=False,
    )

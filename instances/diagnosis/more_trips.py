"""How many more stops a plan would serve if its vehicles could make one more trip."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routelab.instances.diagnosis.insertion import Insertions
from routelab.instances.diagnosis.places import Places
from routelab.instances.diagnosis.relaxation import with_item
from routelab.instances.diagnosis.verdicts import Effort
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.model import LOAD_OBJECTIVES, Instance, VehicleType
from routelab.instances.model.requests import requests
from routelab.instances.plan import Plan, Route
from routelab.instances.wording import counted, listed

_MOST_EFFORT, _MOST_VISITS = 40_000, 10_000  # a second or two: see `Effort`
_RANKING, _GAPS_IN_A_VISIT = 20, 20  # the effort to rank a request's places
_MOST_TRIED = 8  # places for one request
_ORDINALS = {2: "a second", 3: "a third", 4: "a fourth"}


class MoreTrips(NamedTuple):
    """An instance that allows the trips, and a plan in which they have `served` some stops."""

    instance: Instance
    plan: Plan
    served: frozenset[int]
    text: str


def filled(instance: Instance, plan: Plan, stops: Sequence[int]) -> MoreTrips | None:
    """Put as many of the stops as fit on further trips. Return None if none does."""
    # No search takes reloads together with these.
    if (
        not stops
        or instance.split
        or instance.every_vehicle
        or instance.objective in LOAD_OBJECTIVES
    ):
        return None
    limited = {r.vehicle_type for r in plan.routes if instance.fleet[r.vehicle_type].trips}
    if not limited or sum(len(route.visits) for route in plan.routes) > _MOST_VISITS:
        return None
    room = Insertions(with_another_trip(instance, limited), Plan(plan.routes))
    effort = Effort(room.instance, _MOST_EFFORT)
    leaders, waiting = (
        requests(instance).leader,
        sorted(stops, key=lambda k: instance.stops[k].priority),
    )
    extended, served, done = list[int](), set[int](), set[int]()
    while waiting and effort.left > 0:
        if leaders[stop := waiting.pop()] in done:
            continue
        places = Places(room, stop)
        found = _place(room, places, extended, effort)
        if found or len(places.stops) > 1:  # another of a group may still fit
            done.add(leaders[stop])
        if found:
            extended.append(found[0])
            served.update(places.stops)
            room = Insertions(room.instance, Plan(with_item(room.plan.routes, *found)), room)
    over = (
        r for r in room.plan.routes if r.trips > (instance.fleet[r.vehicle_type].trips or r.trips)
    )
    if not (kinds := {route.vehicle_type for route in over} & limited):
        return None
    gain = "at least " * bool(waiting) + counted(len(served), "more stop")
    text = _sentence(instance, sorted(kinds), gain)
    return MoreTrips(with_another_trip(instance, kinds), room.plan, frozenset(served), text)


def with_another_trip(instance: Instance, kinds: Collection[int]) -> Instance:
    """Return the instance in which some vehicle types, whose trips are limited, make one more."""

    def with_trip(vehicle: VehicleType) -> VehicleType:
        return replace(vehicle, trips=(vehicle.trips or 0) + 1)

    fleet = (with_trip(v) if kind in kinds else v for kind, v in enumerate(instance.fleet))
    return instance.with_fleet(tuple(fleet))


def _place(
    room: Insertions, places: Places, extended: list[int], effort: Effort
) -> tuple[int, Route] | None:
    """Return a route that takes a request on a new trip, or that has been given one before."""
    instance = room.instance
    effort.left -= _RANKING + len(places.new) // _GAPS_IN_A_VISIT
    among = (places.own_trip | np.isin(places.route, extended)) & ~places.shares.any(axis=0)
    ranked, prize = places.ranked(among), requests(instance).prize[places.stops[0]]
    for own_trip in (False, True):
        for _, k, route in places.routes(ranked[places.own_trip[ranked] == own_trip][:_MOST_TRIED]):
            if not effort.broken(route):
                before, after = (figures_of(instance, r).cost for r in (room.plan.routes[k], route))
                if after - before <= prize:
                    return k, route
    return None


def _sentence(instance: Instance, kinds: list[int], gain: str) -> str:
    vehicles = [instance.fleet[kind] for kind in kinds]
    ordinals = {_ORDINALS.get((vehicle.trips or 0) + 1, "one more") for vehicle in vehicles}
    trip = f"{ordinals.pop() if len(ordinals) == 1 else 'one more'} trip"
    if len(kinds) < len(instance.fleet):
        names = listed(instance.fleet[kind].name or str(kind + 1) for kind in kinds)
        trip += f" for the vehicles of type{'s' * (len(kinds) > 1)} {names}"
    instant = not any(vehicle.reload_time or vehicle.reloads_at for vehicle in vehicles)
    return f"Allow {trip}, which would serve {gain}{' if reloading takes no time' * instant}."

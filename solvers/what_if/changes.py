"""Other shifts, trips and loads for the whole fleet.

Each function returns the changed instance and what has changed in words, or raises `InputError`
with the reason why the question does not apply.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

from routelab.instances.diagnosis.more_trips import with_another_trip
from routelab.instances.errors import InputError
from routelab.instances.model import Depot, Instance, VehicleType
from routelab.instances.model.orders import part_of
from routelab.instances.model.requests import with_partners
from routelab.instances.model.under_way import whereabouts
from routelab.instances.wording import capital, depot_called

Changed = tuple[Instance, str]
_HOUR, _GROWTH = 3600.0, 1.1
_NO_CLOCK = "The times are not by the clock."


def earlier_shifts(instance: Instance) -> Changed:
    """Move each shift an hour earlier, but not into the past. Depots open in time for it."""
    if not instance.units.clock:
        raise InputError(_NO_CLOCK)
    fleet, opens, now = list(instance.fleet), dict[int, float](), instance.now or 0.0
    for kind, vehicle in _at_home(instance).items():
        start, end = _shift(instance, vehicle)
        if (step := min(_HOUR, start - now)) > 0 and vehicle.usual_start is None:  # not held up
            fleet[kind] = replace(vehicle, shift_start=start - step, shift_end=end - step)
            opens[vehicle.start] = min(start - step, opens.get(vehicle.start, inf))
    if not opens:
        raise InputError("Every shift has begun." if now else "No shift has a time to start.")
    words = "Every shift starts and ends an hour earlier."
    if now:
        words = "Each shift that has yet to start moves up to an hour earlier."
    sooner = {k: time for k, time in opens.items() if time < instance.depots[k].opens}
    return _with_depots(instance.with_fleet(tuple(fleet)), words, "opens", sooner)


def longer_shifts(instance: Instance) -> Changed:
    """Add an hour to the end of each shift and to each longest duration. Depots stay open."""
    if not instance.units.clock:
        raise InputError(_NO_CLOCK)
    fleet, closes = list(instance.fleet), dict[int, float]()
    for kind, vehicle in _in_service(instance).items():
        end, most = vehicle.shift_end + _HOUR, vehicle.max_duration + _HOUR
        fleet[kind] = replace(vehicle, shift_end=end, max_duration=most)
        if vehicle.end is not None:
            back = _shift(instance, vehicle)[1] + _HOUR
            closes[vehicle.end] = max(back, closes.get(vehicle.end, 0.0))
    later = {k: time for k, time in closes.items() if time > instance.depots[k].closes}
    if tuple(fleet) == instance.fleet and not later:
        raise InputError("No shift has an end or a longest duration.")
    words = "Every shift may end an hour later, and last an hour longer."
    if any(vehicle.max_driving < inf for vehicle in fleet):
        words += " The limits on driving time stay."
    if any(vehicle.overtime_after < inf and vehicle.overtime_cost for vehicle in fleet):
        words += " Overtime begins when it does now."
    if instance.leave == "early" and any(v.max_duration < inf and v.time_cost for v in fleet):
        words += " Vehicles leave as early as they may, so they can now be paid for more waiting."
    return _with_depots(instance.with_fleet(tuple(fleet)), words, "closes", later)


def another_trip(instance: Instance) -> Changed:
    """Let each vehicle reload once more."""
    limited = {k: v for k, v in _with_capacity(_in_service(instance)).items() if v.trips}
    if not limited:
        raise InputError("The vehicles may make any number of trips already.")
    words = "Every vehicle may reload once more than now."
    if not any(vehicle.reload_time for vehicle in limited.values()):
        words += " The fleet gives no time for reloading, so that takes none."
    return with_another_trip(instance, limited), words


def larger_orders(instance: Instance) -> Changed:
    """Add a tenth to each order that is neither served nor on board."""
    stops, where = list(instance.stops), whereabouts(instance)
    over = [k for k, stop in enumerate(stops) if stop.status]
    fixed = with_partners(instance, [*over, *where.served_by, *where.carrier])
    _with_capacity(_in_service(instance))
    for k, stop in enumerate(stops):
        if k not in fixed:
            delivery, pickup = (part_of(each, _GROWTH) for each in (stop.delivery, stop.pickup))
            stops[k] = replace(stop, delivery=delivery, pickup=pickup)
    if tuple(stops) == instance.stops:
        raise InputError("No order is left to load." if fixed else "The orders have no amounts.")
    which = "Every order that is not on board yet" if fixed else "Every order"
    words = f"{which} is 10 % larger. The stops, their service times and the vehicles stay."
    return replace(instance, stops=tuple(stops)), words


def larger_vehicles(instance: Instance) -> Changed:
    """Add a tenth to the capacity of each vehicle that has not left."""
    if not (waiting := _at_home(instance)):
        raise InputError("Every vehicle has begun its route.")
    fleet = list(instance.fleet)
    for kind, vehicle in _with_capacity(waiting).items():
        fleet[kind] = replace(vehicle, capacity=part_of(vehicle.capacity, _GROWTH))
    which = "Every vehicle" if instance.now is None else "Every vehicle that has yet to leave"
    words = f"{which} carries 10 % more, at the same costs. The orders stay."
    return instance.with_fleet(tuple(fleet)), words


def _in_service(instance: Instance) -> dict[int, VehicleType]:
    return {k: v for k, v in enumerate(instance.fleet) if v.count != 0 and not v.out_of_service}


def _at_home(instance: Instance) -> dict[int, VehicleType]:
    return {kind: vehicle for kind, vehicle in _in_service(instance).items() if not vehicle.past}


def _with_capacity(vehicles: Mapping[int, VehicleType]) -> dict[int, VehicleType]:
    if limited := {k: v for k, v in vehicles.items() if min(v.capacity, default=inf) < inf}:
        return limited
    raise InputError("No vehicle has a capacity.")


def _shift(instance: Instance, vehicle: VehicleType) -> tuple[float, float]:
    """Return when a vehicle may leave and must be back, by its shift and by its depots' hours."""
    opens = 0.0 if vehicle.open_start else instance.depots[vehicle.start].opens
    closes = inf if vehicle.end is None else instance.depots[vehicle.end].closes
    start = max(vehicle.shift_start, opens)
    return start, max(start, min(vehicle.shift_end, closes))


def _with_depots(instance: Instance, words: str, verb: str, times: Mapping[int, float]) -> Changed:
    """Give some depots another time at which each `opens` or `closes`, and say so."""
    depots: list[Depot] = list(instance.depots)
    for k, time in times.items():
        depot = depots[k]
        depots[k] = replace(depot, opens=time) if verb == "opens" else replace(depot, closes=time)
        name = depot_called(depot.name or depot.id) if depots[1:] else "the depot"
        words += f" {capital(name)} {verb} at {instance.units.time(time)} for it."
    return replace(instance, depots=tuple(depots)), words

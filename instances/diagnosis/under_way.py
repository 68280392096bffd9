"""Why a stop is not served in a day that is under way, where only the future has room."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis import day_reasons, phrases
from routelab.instances.diagnosis.insertion import Insertions
from routelab.instances.diagnosis.single_stop import fits, obstacles
from routelab.instances.diagnosis.trips import Indexes
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.under_way import from_now, past_visits, whereabouts
from routelab.instances.plan import Plan, Route
from routelab.instances.wording import listed

_IN_USE = phrases.UNTRIED + "every vehicle that could serve it is in use."


def explain(day: Instance, plan: Plan, effort: int) -> Plan:
    """Return the plan with a reason for each stop that is neither served nor on a route."""
    used = {route.vehicle_type for route in plan.routes if route.visits}
    lacking = [(k, v.past) for k, v in enumerate(day.fleet) if v.past and k not in used]
    whole = Plan((*plan.routes, *(Route(past_visits(day, past), k) for k, past in lacking)))
    unserved = evaluate(day, whole).unserved
    served = np.ones(len(day.stops), np.bool_)
    served[[left.stop for left in unserved]] = False
    reasons = {left.stop: left.reason for left in unserved if day.stops[left.stop].status}
    reasons |= {u.stop: why for u in unserved if (why := day.stops[u.stop].excluded)}
    left = np.setdiff1d(np.flatnonzero(~served), [*reasons]).astype(np.int64)
    reasons |= dict(day_reasons.tied_to_others(day, served, left))
    if len(left := np.setdiff1d(left, [*reasons]).astype(np.int64)):
        found = _reasons(day, whole, left, effort)
        reasons |= {stop: f"{why}{_of_its_goods(day, stop)}" for stop, why in found.items()}
    return replace(plan, unserved=tuple(replace(u, reason=reasons[u.stop]) for u in unserved))


def _reasons(day: Instance, plan: Plan, stops: Indexes, effort: int) -> dict[int, str]:
    """The bounds take each vehicle to be at its depot now, and the inquiry tries the routes."""
    fleet = tuple(_at_depot(day, vehicle) for vehicle in day.fleet)
    able = np.column_stack([fits(day, v, stops) & (v.count != 0) for v in fleet])
    broken_down = np.array([vehicle.out_of_service for vehicle in day.fleet])
    suiting = able & ~broken_down
    for row, stop in enumerate(stops.tolist()):
        if (carrier := whereabouts(day).carrier.get(stop)) is not None:
            suiting[row] = np.arange(len(fleet)) == carrier
    hopeless, reasons = ~suiting.any(axis=1), dict.fromkeys(stops.tolist(), _IN_USE)

    if not any(vehicle.count != 0 and not vehicle.out_of_service for vehicle in fleet):
        return dict.fromkeys(reasons, f"{phrases.IMPOSSIBLE}no vehicle is at work any more.")
    working = tuple(replace(v, count=0) if v.out_of_service else v for v in fleet)
    for group, texts in obstacles(replace(day, fleet=working, locks=()), stops[hopeless]):
        reasons |= zip(group.tolist(), texts, strict=True)
    for row in np.flatnonzero(hopeless & able.any(axis=1)).tolist():
        verb = "are" if able[row].sum() > 1 else "is"
        whose = f"{_all(day, able[row])}, which {verb} out of service"
        reasons[int(stops[row])] = f"{phrases.IMPOSSIBLE}only {whose}, could serve it."
    if not hopeless.all():
        inquiry = day_reasons.Inquiry(day, plan, Insertions(day, plan), effort)
        reasons |= inquiry.reasons(stops[~hopeless], suiting[~hopeless])
    for row in np.flatnonzero(~hopeless & (able & broken_down).any(axis=1)).tolist():
        if int(stops[row]) not in whereabouts(day).carrier:
            reasons[int(stops[row])] += _without(day, able[row] & broken_down, suiting[row])
    return reasons


def _without(day: Instance, missed: NDArray[np.bool_], suiting: NDArray[np.bool_]) -> str:
    """Say which vehicles are left for a stop, if some of those at work do not suit it."""
    at_work = sum(vehicle.count != 0 and not vehicle.out_of_service for vehicle in day.fleet)
    if suiting.sum() == at_work:
        return ""
    return f" With {_all(day, missed)} out of service, only {_all(day, suiting)} could serve it."


def _all(day: Instance, kinds: NDArray[np.bool_]) -> str:
    return listed(_called(day.fleet[kind]) for kind in np.flatnonzero(kinds))


def _at_depot(day: Instance, vehicle: VehicleType) -> VehicleType:
    vehicle = replace(vehicle, past=None)
    is_over = (day.now or 0.0) > vehicle.shift_end
    return replace(vehicle, count=0) if is_over else from_now(day, vehicle)


def _of_its_goods(day: Instance, index: int) -> str:
    stop = day.stops[index]
    if (carrier := whereabouts(day).carrier.get(index)) is not None:
        return f" Its goods are on {_called(day.fleet[carrier])}."
    for vehicle in day.fleet if stop.release > (day.now or 0.0) else ():
        if vehicle.past and stop.id in vehicle.past.returning:
            back = day.units.moment(stop.release)
            return f" Its goods are back at the depot at {back}, on {_called(vehicle)}."
    return ""


def _called(vehicle: VehicleType) -> str:
    route = f"route {vehicle.route}" if vehicle.route else ""
    if vehicle.name:
        return f"{vehicle.name} ({route})" if route else vehicle.name
    return f"the vehicle of {route}" if route else "a spare vehicle"

"""Add the tables of a working day's rules to a packed problem."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from routelab.instances.model import Stop
from routelab.instances.model.working_day import Rule, is_walked, rules_of
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS, LONGEST_LEG
from routelab.solvers.jit.bundle import rows
from routelab.solvers.rules.breaks import pack_breaks
from routelab.solvers.rules.day import CALL, FOREVER, SHIFT, DayProblem
from routelab.solvers.rules.loads import pack_backhauls
from routelab.solvers.rules.own_legs import pack_own_legs
from routelab.solvers.rules.requests import pack_requests, pack_usual_routes
from routelab.solvers.rules.rush_hours import pack_rush_hours
from routelab.solvers.rules.trips import pack_trips
from routelab.solvers.rules.windows import pack_windows

_ROUGH = frozenset({Rule.SOFT_WINDOWS, Rule.SETUP_TIMES, Rule.DRIVING_LIMIT})


def pack_day(problem: Packed) -> Generator[None, None, Packed]:
    """Return the problem with a `DayProblem`, yielding every few milliseconds."""
    instance, p = problem.instance, DayProblem.extending(problem.p)
    order = problem.stop_of[p.first :]
    stops = [instance.stops[index] for index in order.tolist()]
    p.call = rows(p.nowhere + 1, CALL)
    problem = pack_requests(p, replace(problem, p=p), stops)
    if not is_walked(instance):
        return problem
    p.shift = rows(p.type_count, SHIFT)
    yield
    pack_windows(p, problem, stops)
    yield
    pack_trips(p, problem, stops)
    pack_backhauls(p, instance.backhauls, stops)
    pack_breaks(p, problem)
    pack_rush_hours(p, problem)
    pack_usual_routes(p, problem, stops)
    yield from pack_own_legs(p, problem, np.concatenate([np.arange(p.first), order + p.first]))
    _pack_vehicles(p, problem, stops)
    p.rough = bool(p.shift.labelled.any()) or not _ROUGH.isdisjoint(rules_of(instance))
    # The walk has all the loads and limits, so the shared moves must find none of their own.
    p.rich, p.vehicle_type = False, p.vehicle_type.copy()
    p.vehicle_type.capacity[:] = ENDLESS
    return _with_typical_costs(p, problem)


def _pack_vehicles(p: DayProblem, problem: Packed, stops: list[Stop]) -> None:
    fleet, shift, vehicle_type = problem.instance.fleet, p.shift, p.vehicle_type
    by_skills = {
        skills: [skills <= vehicle.skills for vehicle in fleet]
        for skills in {stop.skills for stop in stops}
    }
    allowed = np.zeros((len(p.call), p.type_count), np.int32)
    allowed[p.first : -1] = np.reshape([by_skills[s.skills] for s in stops], (-1, p.type_count))
    p.allowed = allowed.ravel()
    shift.max_stops[:] = [ENDLESS if v.max_stops is None else v.max_stops for v in fleet]
    rests = (shift.end_break > shift.first_break) | (shift.recurring > 0)
    pays_for_time = (vehicle_type.time_rate > 0) | (shift.overtime_rate > 0)
    limited = (vehicle_type.max_duration < ENDLESS) | (
        (shift.max_driving < FOREVER) & (p.changes > 0)
    )
    shift.labelled[:] = rests | pays_for_time | limited | bool(p.rides)


def _with_typical_costs(p: DayProblem, problem: Packed) -> Packed:
    """Return the problem with a `costly` and a `driving_rate` that count the walk's own costs."""
    shift, vehicle_type = p.shift, p.vehicle_type
    legs = 2.0 * p.nowhere * LONGEST_LEG
    day = (
        p.horizon
        + p.service.sum()
        + p.setup.sum()
        + legs * shift.time_unit.max() / p.speed.min(initial=1)
    )
    per_time = (
        vehicle_type.time_rate + shift.overtime_rate + shift.driving_rate + shift.service_rate
    )
    costly = (
        legs * (vehicle_type.rate * shift.length_unit).max()
        + day * (per_time.max() + p.call.late_rate.clip(0).sum())
        + 2.0 * p.nowhere * (p.leg_cost.max(initial=0) + p.move_cost)
    )
    usual_time = max(1.0, float(p.remoteness.mean()) / 2 / problem.length_per_time)
    driving_rate = (
        shift.driving_rate.mean() + p.leg_cost.sum() / max(1, len(p.leg_cost)) / usual_time
    )
    return replace(problem, costly=problem.costly + float(costly), driving_rate=float(driving_rate))

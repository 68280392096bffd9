"""The figures of a route under the rules of a working day, by one walk along it."""

import math

from routelab.solvers.core.problem import is_out_of_order
from routelab.solvers.core.state import HARD, NEVER
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.day import FOREVER, NONE, DayProblem, WalkedState, excess
from routelab.solvers.rules.own_legs import leg, leg_class, start_site
from routelab.solvers.rules.requests import move_price
from routelab.solvers.rules.timetable import NO_SCHEDULE, best_schedule, earliest_schedule
from routelab.solvers.rules.trips import excess_load, mark_heavy_legs, reloads_at
from routelab.solvers.rules.windows import service_time

UNBOUNDED = 1e300
_MOST_VIOLATION = 2.0**52  # so that the sum over all routes cannot overflow


@helper
def walk(
    p: DayProblem, s: WalkedState, vehicle_type: int, low: int, high: int, bound: float
) -> float:
    """Return the price of a route through `line[low:high]`, and put its figures in `walked[0]`.

    Once the price is sure to reach `bound`, the figures are left unfinished. A rule that has no
    measure, such as a job's order or the number of trips, counts as a barred leg.
    """
    route, shift = s.walked[0], p.shift[vehicle_type]
    route.cost = route.waiting = 0.0
    route.length = route.duration = route.barred = route.excess_load = route.time_violation = 0
    if low == high:
        return 0.0
    halts, length = _lay_out(p, s, vehicle_type, low, high)
    route.length = int(length)
    route.excess_load = excess_load(p, s, vehicle_type, halts)
    s.work += halts * (4 + p.loads)
    fixed = route.cost + route.excess_load * s.load_rate + route.barred * HARD
    if fixed >= bound:
        return float(fixed)
    violation, cost, driving, finish = earliest_schedule(p, s, halts)
    if shift.labelled and fixed + cost + violation * s.time_rate < bound:
        mark_heavy_legs(p, s, vehicle_type, halts)
        best = best_schedule(p, s, vehicle_type, halts, (bound - fixed, finish * (violation == 0)))
        if bound < UNBOUNDED and best[0] == NO_SCHEDULE:
            return UNBOUNDED
        if best[0] and fixed + best[1] + best[0] * s.time_rate < bound < UNBOUNDED:
            # Among schedules that break a rule, the bound may have changed which one is kept.
            best = best_schedule(p, s, vehicle_type, halts, (UNBOUNDED, 0.0))
        violation, cost = max(violation, best[0]), best[1]
        route.duration, route.waiting = int(best[2]), best[4]
    elif not shift.labelled:
        violation += excess(driving, shift.max_driving)
    violation += excess(length, p.vehicle_type[vehicle_type].max_distance)
    route.time_violation = math.ceil(min(violation, _MOST_VIOLATION))
    route.cost += cost
    return float(fixed + cost + route.time_violation * s.time_rate)


@inlined
def _lay_out(
    p: DayProblem, s: WalkedState, vehicle_type: int, low: int, high: int
) -> tuple[int, float]:
    """Fill in the halts, and the cost of all but time. Return their number and the length."""
    route, shift, vehicle = s.walked[0], p.shift[vehicle_type], p.vehicle_type[vehicle_type]
    _begin_halt(s, 0, vehicle.start, shift.starts, shift.ends)
    route.cost, origin = vehicle.fixed, start_site(p, vehicle_type)
    count, loading, trips, length, jobs, rides = 1, 0, 1, 0.0, 0, 0
    for at in range(low, high):
        v = s.line[at]
        if at > low and s.reload[v] != NONE:
            _begin_halt(s, count, s.reload[v], shift.starts, shift.ends)
            length += _drive(p, s, vehicle_type, origin, count)
            s.halt[count].service, s.halt[count].riding = shift.reload_time, rides > 0
            route.barred += not reloads_at(p, vehicle_type, s.reload[v])
            origin, loading, count, trips = s.reload[v], count, count + 1, trips + 1
        call, halt = p.call[v], s.halt[count]
        _begin_halt(s, count, v, 0.0, FOREVER)
        step = _drive(p, s, vehicle_type, origin, count)
        is_there = step == 0 and halt.driving == 0 and origin != p.nowhere
        halt.service = service_time(p, vehicle_type, v, is_there)
        route.cost += halt.service * shift.service_rate + move_price(p, vehicle_type, v)
        route.barred += p.allowed[v * p.type_count + vehicle_type] == 0
        route.barred += is_out_of_order(p, origin, v)
        s.halt[loading].floor = max(s.halt[loading].floor, call.release)
        if call.partner != NONE:
            change = _job_end(p, s, vehicle_type, count)
            route.barred += change == 0
            jobs, rides = jobs + change, rides + change * (call.max_ride < FOREVER)
        halt.riding = rides > 0
        origin, count, length = v, count + 1, length + step
    _begin_halt(s, count, vehicle.end, shift.starts, shift.ends)
    length += _drive(p, s, vehicle_type, origin, count)
    route.barred += jobs + (trips > shift.trips) + (high - low > shift.max_stops)
    for at in range(low, high if jobs else low):
        s.picked_up[s.line[at]] = 0
    return count + 1, length


@inlined
def _begin_halt(s: WalkedState, at: int, site: int, floor: float, ceiling: float) -> None:
    halt = s.halt[at]
    halt.site, halt.floor, halt.ceiling, halt.ride_from = site, floor, ceiling, NONE
    halt.leg_class = halt.heavy = halt.riding = 0
    halt.driving = halt.service = 0.0


@inlined
def _drive(p: DayProblem, s: WalkedState, vehicle_type: int, origin: int, at: int) -> float:
    """Add the leg to halt `at`, and return its length."""
    halt, route = s.halt[at], s.walked[0]
    cost, halt.driving, length = leg(p, vehicle_type, origin, halt.site)
    halt.leg_class = leg_class(p, vehicle_type, origin, halt.site)
    route.barred += cost >= NEVER
    route.cost += cost if cost < NEVER else 0.0
    return length


@inlined
def _job_end(p: DayProblem, s: WalkedState, vehicle_type: int, at: int) -> int:
    """Return 1 for a pickup, -1 for its delivery, and 0 for a delivery that is not on board."""
    halt = s.halt[at]
    call = p.call[halt.site]
    if call.picks_up:
        s.picked_up[halt.site] = at
        # A vehicle that is too early for the delivery waits before the ride, not during it.
        soonest = p.window[p.call[call.partner].first_window].opens - call.max_ride
        soonest -= service_time(p, vehicle_type, halt.site, False)
        halt.floor = max(0.0, soonest) if soonest <= p.window[call.end_window - 1].closes else 0.0
        return 1
    began, s.picked_up[call.partner] = s.picked_up[call.partner], 0
    halt.ride_from = began if began and call.max_ride < FOREVER else NONE
    return -1 if began else 0

"""The best schedule of the walked route, by the method of `instances.evaluation.timetable`.

The two share no code, and a test holds them to the same figures.
"""

import math

from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.breaks import (
    can_rest_later,
    duration_cost,
    owes_a_break,
    skip_past_breaks,
    take_due_breaks,
    take_planned_breaks,
)
from routelab.solvers.rules.day import FOREVER, NONE, DayProblem, WalkedState, excess, nudged
from routelab.solvers.rules.labels import (
    LAYERS,
    PIECE,
    REACHED,
    in_window,
    keep,
    postpone,
    refresh,
    spend,
)
from routelab.solvers.rules.pruning import Bound, drop_useless_slack, is_beyond, look_ahead
from routelab.solvers.rules.rush_hours import arrival_of, timed_leg
from routelab.solvers.rules.windows import earliest_start

Outcome = tuple[float, float, float, float, float]
"""A schedule's violation, its cost of time and lateness, its duration, departure and waiting."""
NO_SCHEDULE = 1e15
_TIE = 1e-9


@helper
def earliest_schedule(
    p: DayProblem, s: WalkedState, halts: int
) -> tuple[float, float, float, float]:
    """Return the time warp, the cost of lateness, the driving and the finish if nothing is put off.

    It takes no break, so for a `labelled` vehicle all but the driving are lower bounds.
    """
    time = warp = late_cost = driving = 0.0
    for at in range(halts):
        halt = s.halt[at]
        arrival = arrival_of(p, halt.leg_class, time, halt.driving)
        driving += arrival - time
        start, late, cost = earliest_start(p, halt.site, max(arrival, halt.floor))
        overdue = excess(start, halt.ceiling)
        time, warp, late_cost = (
            start - overdue + halt.service,
            warp + late + overdue,
            late_cost + cost,
        )
    return warp, late_cost, driving, time


@helper
def best_schedule(
    p: DayProblem, s: WalkedState, vehicle_type: int, halts: int, bound: Bound
) -> Outcome:
    """Return the outcome of the best departure and the best places for the breaks.

    Schedules beyond the bound are left out. If all are, the violation is `NO_SCHEDULE`.
    """
    shift, start, unbounded = p.shift[vehicle_type], s.halt[0], (math.inf, 0.0)
    look_ahead(p, s, vehicle_type, halts)
    first = max(earliest_start(p, start.site, start.floor)[0], start.floor)
    if p.vehicle_type[vehicle_type].leaves_early:
        early = _walk(
            p,
            s,
            vehicle_type,
            halts,
            _depart(p, s, vehicle_type, LAYERS, first, first),
            False,
            unbounded,
        )
        if early[0] == 0:
            return early
    end, home = LAYERS, p.call[start.site]
    for at in range(home.first_window, home.end_window):
        opens, closes = max(p.window[at].opens, first), min(p.window[at].closes, start.ceiling)
        if opens <= closes:
            end = _depart(p, s, vehicle_type, end, opens, max(opens, min(closes, p.horizon)))
    if end == LAYERS:
        end = _depart(p, s, vehicle_type, end, first, first)
    pauses = shift.end_break - shift.first_break
    if p.changes and (pauses or shift.recurring or p.rides or shift.max_driving < FOREVER):
        # Breaks and rides would multiply the pieces of time, so the departure is found without.
        rested = first  # the next departure at which a break is over
        for k in range(end - 1, LAYERS - 1, -1):
            if s.label[k].taken and s.label[k].departure > first:
                rested = s.label[k].departure
        free, opens = _walk(p, s, vehicle_type, halts, end, True, unbounded)[3], first
        for at in range(home.first_window, home.end_window):
            opens = max(opens, p.window[at].opens if p.window[at].opens <= nudged(free) else 0.0)
        sooner = free - shift.break_time
        for at in range(shift.first_break, shift.end_break):
            sooner -= p.pause[at].duration
        sooner, free = max(opens, sooner), max(first, free)
        end = LAYERS
        for time in (first, sooner, free):
            end = _depart(p, s, vehicle_type, end, time, time)
        if rested > first:
            end = _depart(p, s, vehicle_type, end, rested, rested)
    return _walk(p, s, vehicle_type, halts, end, False, bound)


@helper
def _depart(
    p: DayProblem, s: WalkedState, vehicle_type: int, k: int, soonest: float, latest: float
) -> int:
    label = s.label[k]
    label.departure, label.time, label.slack, label.slope = soonest, soonest, latest - soonest, 1.0
    label.taken, label.parent = 0, NONE
    label.worked = label.ridden = label.driving = 0.0
    label.driven = p.shift[vehicle_type].driven
    label.waiting = label.late_cost = label.violation = 0.0
    return skip_past_breaks(p, s, vehicle_type, k)


@helper
def _walk(
    p: DayProblem,
    s: WalkedState,
    vehicle_type: int,
    halts: int,
    end: int,
    plain: bool,
    bound: Bound,
) -> Outcome:
    """Extend the labels from row LAYERS to `end`. A `plain` walk knows no breaks or rides.

    The halts' labels take turns in two halves of the table, unless rides must look back at them.
    """
    shift, first, middle = p.shift[vehicle_type], LAYERS, (LAYERS + s.label_room) // 2
    has_planned = shift.end_break > shift.first_break and not plain
    for at in range(1, halts):
        before, after = first, end
        if p.rides and not plain:
            first, room = end, s.label_room
        else:
            first, room = (middle, s.label_room) if first < middle else (LAYERS, middle)
        end = first
        for parent in range(before, after):
            if is_beyond(p, vehicle_type, s.label[parent], s.halt[at - 1], bound, s.time_rate):
                continue
            s.label[0] = s.label[parent]
            s.label[0].parent = parent
            s.label[0].taken *= not plain
            drop_useless_slack(s.label[0], s.halt[at - 1])
            for k in range(take_planned_breaks(p, s, vehicle_type, at) if has_planned else 1):
                end = _extend(p, s, vehicle_type, at, k, plain, (first, end, room))
        s.work += 4 * (after - before)
    return _best_end(p, s, vehicle_type, first, end, plain)


@inlined
def _extend(
    p: DayProblem,
    s: WalkedState,
    vehicle_type: int,
    at: int,
    k: int,
    plain: bool,
    rows: tuple[int, int, int],
) -> int:
    """Let label k drive to halt `at` and serve it. `rows` and the result are as for `keep`."""
    shift, halt, label, piece = p.shift[vehicle_type], s.halt[at], s.label[k], s.label[PIECE]
    call, recurring, end = p.call[halt.site], shift.recurring != 0 and not plain, rows[1]
    windows = call.first_window, call.end_window, 0.0, halt.floor, max(halt.floor, halt.ceiling)
    left = take_due_breaks(p, s, vehicle_type, at, k) if recurring else halt.driving
    while True:
        time, slope, lasting = left, 1.0, FOREVER
        if p.changes:
            time, slope, lasting = timed_leg(p, halt.leg_class, label.time, left)
        span = min(label.slack, lasting / label.slope) if p.changes else label.slack
        s.label[PIECE] = label
        spend(piece, time, time)
        piece.slack, piece.slope = span, label.slope * slope
        for rests in range(1 + (recurring and not can_rest_later(p, vehicle_type, piece, halt))):
            spend(piece, rests * shift.break_time, 0.0)
            for made in range(
                REACHED, in_window(p, s, PIECE, windows, call.late_rate, REACHED, LAYERS)
            ):
                served = s.label[made]
                if rests:
                    refresh(served)
                if halt.ride_from != NONE and not plain:
                    served.violation += excess(_ride(s, made, at - halt.ride_from), call.max_ride)
                spend(served, halt.service, 0.0)
                served.violation += excess(served.worked, shift.break_after) if recurring else 0.0
                served.ridden *= halt.riding
                end = keep(s, made, shift, plain, rows[0], end, rows[2])
        if span == label.slack:
            return end
        postpone(label, span)


@inlined
def _ride(s: WalkedState, k: int, halts: int) -> float:
    """Return the time since label k left the halt that lies so many back."""
    pickup = k
    for _ in range(halts):
        pickup = s.label[pickup].parent
    now, then = s.label[k], s.label[pickup]
    return float((now.time - now.departure) - (then.time - then.departure))


@inlined
def _best_end(
    p: DayProblem, s: WalkedState, vehicle_type: int, first: int, end: int, plain: bool
) -> Outcome:
    best = NO_SCHEDULE, 0.0, 0.0, 0.0, 0.0
    for k in range(first, end):
        label = s.label[k]
        if not plain and owes_a_break(p, vehicle_type, label.taken, label.time):
            continue
        if label.slope < 1 - 1e-12:
            postpone(label, label.slack)
        duration = label.time - label.departure
        violation = label.violation + excess(duration, p.vehicle_type[vehicle_type].max_duration)
        violation += 0.0 if plain else excess(label.driving, p.shift[vehicle_type].max_driving)
        cost = label.late_cost + duration_cost(p, vehicle_type, duration)
        new = violation, cost, duration, label.departure, label.waiting
        for merit in range(4):
            if abs(new[merit] - best[merit]) > _TIE * abs(best[merit]):
                best = new if new[merit] < best[merit] else best
                break
    return best

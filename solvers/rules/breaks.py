"""Breaks in a window, breaks after so much work or driving, overtime, and the limit on driving."""

from itertools import accumulate
from typing import Any

from routelab.solvers.core.packing import Packed
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import rows
from routelab.solvers.rules.day import FOREVER, PAUSE, DayProblem, WalkedState, excess, nudged
from routelab.solvers.rules.labels import WORKLIST, in_window, postpone, refresh, spend
from routelab.solvers.rules.rush_hours import timed_leg, usual_time
from routelab.solvers.rules.windows import add_windows, scaled_limit


def pack_breaks(p: DayProblem, problem: Packed) -> None:
    """Fill in each vehicle type's breaks, overtime and limit on driving."""
    fleet, scale = problem.instance.fleet, problem.time_scale
    planned = [pause for vehicle in fleet for pause in vehicle.breaks]
    p.pause = rows(len(planned), PAUSE)
    add_windows(p, p.pause, [pause.windows for pause in planned], scale)
    ends = [pause.over_at(vehicle.shift_start) for vehicle in fleet for pause in vehicle.breaks]
    p.pause.over_at[:] = [scaled_limit(end, scale) for end in ends]
    p.horizon = max(p.horizon, p.pause.over_at[p.pause.over_at < FOREVER / 2].max(initial=0))
    p.pause.always[:] = [pause.always for pause in planned]
    p.pause.duration[:] = [pause.duration * scale for pause in planned]
    bounds = list(accumulate((len(vehicle.breaks) for vehicle in fleet), initial=0))
    p.shift.first_break[:], p.shift.end_break[:] = bounds[:-1], bounds[1:]
    p.shift.recurring[:] = [vehicle.has_recurring_break for vehicle in fleet]
    p.shift.overtime_rate[:] = [vehicle.overtime_cost * problem.scale / scale for vehicle in fleet]
    for name in (
        "break_time",
        "break_after",
        "break_after_driving",
        "driven",
        "max_driving",
        "overtime_after",
    ):
        p.shift[name] = [scaled_limit(getattr(vehicle, name), scale) for vehicle in fleet]


@inlined
def duration_cost(p: DayProblem, vehicle_type: int, duration: float) -> float:
    """Return what a route's duration costs, overtime included."""
    shift = p.shift[vehicle_type]
    overtime = max(0.0, duration - shift.overtime_after)
    return float(p.vehicle_type[vehicle_type].time_rate * duration + shift.overtime_rate * overtime)


@helper
def take_planned_breaks(p: DayProblem, s: WalkedState, vehicle_type: int, at: int) -> int:
    """Follow label 0 by itself after each further planned break, on the leg to halt `at`.

    Return how many labels that makes. A break on the road equals one before the leg whose windows
    open a leg's time sooner. Under rush hours or a recurring break, it is taken before the leg.
    """
    shift, halt, k, count = p.shift[vehicle_type], s.halt[at], 0, 1
    lead = 0.0 if p.changes or shift.recurring else halt.driving
    while k < count:
        taken = s.label[k].taken
        if taken < shift.end_break - shift.first_break:
            pause = p.pause[shift.first_break + taken]
            windows = pause.first_window, pause.end_window, lead, -1e300, 1e300
            first, count = count, in_window(p, s, k, windows, -1.0, count, WORKLIST)
            for made in range(first, count):
                label = s.label[made]
                label.violation += excess(label.worked, shift.break_after)
                label.violation += (halt.heavy >> taken & 1) * (1 + pause.duration)
                label.taken += 1
                spend(label, pause.duration, 0.0)
                if pause.duration >= shift.break_time:
                    refresh(label)
        k += 1
    return count


@helper
def skip_past_breaks(p: DayProblem, s: WalkedState, vehicle_type: int, k: int) -> int:
    """Follow label k, which is yet to leave, by copies that leave when a further break is over.

    Return the row after the last.
    """
    shift = p.shift[vehicle_type]
    for at in range(shift.first_break, shift.end_break):
        delay = max(0.0, p.pause[at].over_at - s.label[k].departure)
        if p.pause[at].always or delay > s.label[k].slack:
            break
        s.label[k + 1] = s.label[k]
        k += 1
        postpone(s.label[k], delay)
        s.label[k].taken += 1
    return k + 1


@inlined
def take_due_breaks(p: DayProblem, s: WalkedState, vehicle_type: int, at: int, k: int) -> float:
    """Let label k drive and rest while a break falls due on the leg. Return the usual time left."""
    shift, halt, label = p.shift[vehicle_type], s.halt[at], s.label[k]
    left = float(halt.driving)
    while True:
        time = timed_leg(p, halt.leg_class, label.time, left)[0] if p.changes else left
        label.violation += excess(label.worked, shift.break_after)
        due = min(shift.break_after - label.worked, shift.break_after_driving - label.driven)
        due = max(0.0, due)
        if label.time + time <= nudged(label.time + due):
            return left
        left -= usual_time(p, halt.leg_class, label.time, due)
        spend(label, due + shift.break_time, due)
        refresh(label)


@inlined
def can_rest_later(p: DayProblem, vehicle_type: int, label: Any, halt: Any) -> bool:
    """Return whether a label that has reached a halt loses nothing by serving it before a break.

    That is so if the service fits into its stretch of work, and a break would use up no waiting.
    """
    shift, call = p.shift[vehicle_type], p.call[halt.site]
    if p.changes or p.rides or shift.end_break > shift.first_break:
        return False
    if label.worked + halt.service > shift.break_after or label.time < halt.floor:
        return False
    last = label.time + label.slack + shift.break_time
    for at in range(call.first_window, call.end_window):
        if label.time <= p.window[at].closes or at == call.end_window - 1:
            is_open = label.time >= p.window[at].opens
            return bool(is_open and (last <= p.window[at].closes or at == call.end_window - 1))
    return False


@inlined
def owes_a_break(p: DayProblem, vehicle_type: int, taken: int, finish: float) -> bool:
    """Return whether a route that ends after so many planned breaks has missed one."""
    shift, owes = p.shift[vehicle_type], False
    for at in range(shift.first_break + taken, shift.end_break):
        opens = p.window[p.pause[at].first_window].opens
        owes |= p.pause[at].always != 0 or finish > nudged(opens)
    return owes

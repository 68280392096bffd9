"""Drop the partial schedules that cannot end within a bound, or that put off leaving too long."""

import math
from typing import Any

from routelab.solvers.jit import inlined
from routelab.solvers.rules.breaks import duration_cost
from routelab.solvers.rules.day import FOREVER, DayProblem, WalkedState, excess
from routelab.solvers.rules.rush_hours import start_for
from routelab.solvers.rules.windows import latest_arrival

Bound = tuple[float, float]
"""What a schedule's time and lateness must cost less than, and the soonest that any can finish."""


@inlined
def look_ahead(p: DayProblem, s: WalkedState, vehicle_type: int, halts: int) -> None:
    """Fill in `latest` and `left` of each halt of the walked route."""
    latest, left = p.shift[vehicle_type].ends, 0.0
    for at in range(halts - 1, -1, -1):
        halt = s.halt[at]
        halt.latest, halt.left = latest, left
        arrival = max(halt.floor, latest_arrival(p, halt.site, latest - halt.service))
        latest = start_for(p, halt.leg_class, arrival, halt.driving)
        left += halt.service + halt.driving * p.least_pace


@inlined
def drop_useless_slack(label: Any, halt: Any) -> None:
    """Let a label that has served a halt leave no later than the rest of the route allows."""
    if label.time + label.slope * label.slack > halt.latest:
        label.slack = max(0.0, halt.latest - label.time) / label.slope


@inlined
def is_beyond(
    p: DayProblem, vehicle_type: int, label: Any, halt: Any, bound: Bound, time_rate: float
) -> bool:
    """Return whether every way on from a halt makes a label's price reach the bound."""
    shift, rests = p.shift[vehicle_type], 0.0
    if shift.break_after < FOREVER and shift.end_break == shift.first_break:
        stretches = (label.worked + halt.left) / shift.break_after
        rests = max(0.0, math.ceil(stretches - 1e-9) - 1) * shift.break_time
    elapsed = label.time - label.departure + min(0.0, (label.slope - 1) * label.slack)
    duration = max(elapsed + halt.left + rests, bound[1] - label.departure - label.slack)
    violation = label.violation + excess(label.time, halt.latest + 1)
    price = label.late_cost + duration_cost(p, vehicle_type, duration) + violation * time_rate
    return bool(price > bound[0])

"""Several windows, soft windows, and the time that a vehicle spends at a stop."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from routelab.instances.model import Stop
from routelab.instances.model.windows import Window
from routelab.solvers.core.packing import Packed
from routelab.solvers.jit import inlined
from routelab.solvers.jit.bundle import rows
from routelab.solvers.rules.day import FOREVER, WINDOW, DayProblem, excess, nudged


def pack_windows(p: DayProblem, problem: Packed, stops: list[Stop]) -> None:
    """Fill in the windows and the service times of the depots, and of `stops` in site order."""
    instance, time_scale = problem.instance, problem.time_scale
    per_time = problem.scale / time_scale
    p.window = rows(0, WINDOW)
    hours = [node.windows for node in instance.depots] + [stop.windows for stop in stops]
    add_windows(p, p.call, [*hours, ((0.0, np.inf),)], time_scale)
    p.call.late_rate[:] = -1.0
    p.call.late_rate[p.first : -1] = [
        -1.0 if stop.late_cost is None else stop.late_cost * per_time for stop in stops
    ]
    named = {name for stop in stops for name in (*stop.service_by_type, *stop.setup_by_type)}
    keys = [key if (key := v.category or v.name) in named else None for v in instance.fleet]
    examples = dict(zip(keys, instance.fleet, strict=True))
    times = np.zeros((len(p.call), len(examples), 2))
    for k, vehicle in enumerate(examples.values()):
        times[p.first : -1, k] = np.reshape([stop.times_for(vehicle) for stop in stops], (-1, 2))
    p.categories = len(examples)
    p.setup, p.service = (times[:, :, k].ravel() * time_scale for k in range(2))
    for k, vehicle in enumerate(instance.fleet):
        shift = p.shift[k]
        shift.category = list(examples).index(keys[k])
        shift.service_rate = vehicle.service_cost * per_time
        shift.starts = vehicle.shift_start * time_scale
        shift.ends = scaled_limit(vehicle.shift_end, time_scale)


def add_windows(
    p: DayProblem, owners: Any, hours: Sequence[Iterable[Window]], scale: float
) -> None:
    """Append some windows to `p.window` for each row of a table, and let the row name them."""
    lists = [list(windows) for windows in hours]
    bounds = list(accumulate(map(len, lists), initial=len(p.window)))
    owners.first_window[:], owners.end_window[:] = bounds[:-1], bounds[1:]
    table = rows(bounds[-1], WINDOW)
    table[: bounds[0]] = p.window
    times = np.reshape([window for windows in lists for window in windows], (-1, 2))
    table.opens[bounds[0] :], table.closes[bounds[0] :] = (
        np.minimum(times.T, FOREVER / scale) * scale
    )
    p.window, p.horizon = table, max(p.horizon, table.opens.max(initial=0))


def scaled_limit(limit: float, scale: float) -> float:
    """Return a limit in scaled units, or FOREVER for none."""
    return min(limit * scale, FOREVER)


@inlined
def service_time(p: DayProblem, vehicle_type: int, v: int, is_there: bool) -> float:
    """Return the time spent at stop v. A vehicle that `is_there` already needs no set-up."""
    at = v * p.categories + p.shift[vehicle_type].category
    return float(p.service[at] if is_there else p.service[at] + p.setup[at])


@inlined
def earliest_start(p: DayProblem, v: int, arrival: float) -> tuple[float, float, float]:
    """Return the start of service at site v, the time warp there, and what lateness costs."""
    call = p.call[v]
    at = call.first_window
    while at < call.end_window - 1 and arrival > nudged(p.window[at].closes):
        at += 1
    late = excess(arrival, p.window[at].closes)
    if call.late_rate >= 0:
        return max(arrival, p.window[at].opens), 0.0, late * call.late_rate
    return max(arrival - late, p.window[at].opens), late, 0.0


@inlined
def latest_arrival(p: DayProblem, v: int, start: float) -> float:
    """Return the latest arrival at site v from which service can begin by `start`."""
    call = p.call[v]
    at = call.end_window - 1
    while at > call.first_window and p.window[at].opens > nudged(start):
        at -= 1
    is_soft = call.late_rate >= 0 and at == call.end_window - 1
    return float(max(p.window[at].opens, start if is_soft else min(start, p.window[at].closes)))


@inlined
def closing_time(p: DayProblem, v: int) -> float:
    """Return the latest start of service at site v that breaks no rule."""
    call = p.call[v]
    return FOREVER if call.late_rate >= 0 else float(p.window[call.end_window - 1].closes)

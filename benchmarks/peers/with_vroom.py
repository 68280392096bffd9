"""VROOM with a cost matrix for each price per distance."""

from datetime import timedelta

import numpy as np
import vroom

from peers import Answer, Solve, plan_of
from peers.scaled import Kind, Scaled, scale
from routelab.instances.model import Instance

_MOST_STOPS_AT_FULL_LEVEL = 200
"""Level 5 shares the time among many searches. On larger files level 1 ends better in seconds."""
_MOST_COST = 2**31
"""VROOM refuses a problem whose worst plan could overflow 32 bits."""


def prepare(instance: Instance, seconds: float, seed: int) -> Solve:
    """Return the call that solves the instance. VROOM takes no seed and reports no progress."""
    scaled = scale(instance)
    types = scaled.vehicles()
    problem = vroom.Input()
    _add_fleet(problem, scaled, types)
    for node in range(scaled.depots, len(scaled.distances)):
        window = vroom.TimeWindow(int(scaled.opens[node]), int(scaled.closes[node]))
        job = vroom.Job(
            node,
            location=node,
            default_service=int(scaled.service[node]),
            delivery=vroom.Amount(scaled.deliveries[node].tolist()),
            time_windows=[window] if scaled.timed else [],
        )
        problem.add_job(job)

    def solve() -> Answer:
        level = 5 if len(instance.stops) <= _MOST_STOPS_AT_FULL_LEVEL else 1
        timeout = timedelta(seconds=seconds)
        steps = problem.solve(level, nb_threads=1, timeout=timeout).routes
        jobs = steps[steps["type"] == "job"].groupby("vehicle_id")["location_index"]
        return Answer(plan_of((types[vehicle], nodes - scaled.depots) for vehicle, nodes in jobs))

    return solve


def _add_fleet(problem: vroom.Input, scaled: Scaled, types: list[int]) -> None:
    rates = sorted({kind.distance_cost for kind in scaled.fleet})
    legs = len(scaled.distances) + 2 * len(types)
    worst = legs * int(scaled.distances.max()) * rates[-1]
    worst += sum(scaled.fleet[index].fixed_cost for index in types)
    divisor = max(1.0, worst / _MOST_COST)
    for rate in rates:
        problem.set_durations_matrix(f"rate {rate}", scaled.durations)
        problem.set_costs_matrix(f"rate {rate}", np.rint(scaled.distances * (rate / divisor)))
    for number, index in enumerate(types):
        kind = scaled.fleet[index]
        vehicle = vroom.Vehicle(
            number,
            start=kind.start,
            end=kind.end,
            profile=f"rate {kind.distance_cost}",
            capacity=kind.capacity,
            time_window=_shift(scaled, kind, number - types.index(index)),
            costs=vroom.VehicleCosts(fixed=round(kind.fixed_cost / divisor)),
        )
        problem.add_vehicle(vehicle)


def _shift(scaled: Scaled, kind: Kind, rank: int) -> vroom.TimeWindow | None:
    """VROOM limits driving time only. Shifts of the longest duration stand in for that limit.

    They are spread over the day as the stops' windows are.
    """
    if not scaled.timed:
        return None
    if kind.max_duration is None or kind.max_duration >= kind.closes - kind.opens:
        return vroom.TimeWindow(kind.opens, kind.closes)
    middles = (scaled.opens + scaled.closes)[scaled.depots :] / 2
    centre = np.quantile(middles, (rank + 0.5) / kind.enough)
    start = int(
        np.clip(centre - kind.max_duration / 2, kind.opens, kind.closes - kind.max_duration)
    )
    return vroom.TimeWindow(start, start + kind.max_duration)

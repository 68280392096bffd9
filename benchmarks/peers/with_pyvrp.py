"""PyVRP with its defaults, on the model that its own file reader builds."""

import time

import numpy as np
import pyvrp
from comparison.results import Trace

from peers import Answer, Solve, plan_of
from peers.scaled import Scaled, scale
from routelab.instances.model import Instance

_NO_LIMIT = int(np.iinfo(np.int64).max)
"""Also the cost that PyVRP gives an infeasible plan."""


def prepare(instance: Instance, seconds: float, seed: int) -> Solve:
    """Return the call that solves the instance."""
    scaled = scale(instance)
    data, factor = model(instance, scaled), scaled.factor

    def solve() -> Answer:
        began = time.perf_counter()
        trace: Trace = []
        lowest = _NO_LIMIT

        def stop(best_cost: int) -> bool:
            # Unlike MaxRuntime, which starts at the first iteration, this counts the whole call.
            nonlocal lowest
            now = time.perf_counter() - began
            if best_cost < lowest:
                lowest = best_cost
                trace.append((now, best_cost / factor))
            return now >= seconds

        best = pyvrp.solve(data, stop, seed=seed, collect_stats=False).best
        plan = plan_of(
            (route.vehicle_type(), [step.idx for step in route if step.is_client()])
            for route in best.routes()
        )
        return Answer(plan, lambda: trace)

    return solve


def model(instance: Instance, scaled: Scaled) -> pyvrp.ProblemData:
    """Return the instance as PyVRP's data."""
    places = [node.place or (0, 0) for node in (*instance.depots, *instance.stops)]
    clients = [
        pyvrp.Client(
            location=node,
            delivery=scaled.deliveries[node].tolist(),
            service_duration=scaled.service[node],
            tw_early=scaled.opens[node],
            tw_late=scaled.closes[node] if scaled.timed else _NO_LIMIT,
        )
        for node in range(scaled.depots, len(places))
    ]
    fleet = [
        pyvrp.VehicleType(
            num_available=kind.count,
            capacity=kind.capacity,
            start_depot=kind.start,
            end_depot=kind.end,
            fixed_cost=kind.fixed_cost,
            unit_distance_cost=kind.distance_cost,
            tw_early=kind.opens,
            tw_late=kind.closes if scaled.timed else _NO_LIMIT,
            shift_duration=kind.max_duration or _NO_LIMIT,
        )
        for kind in scaled.fleet
    ]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in places],
        clients=clients,
        depots=[pyvrp.Depot(location=node) for node in range(scaled.depots)],
        vehicle_types=fleet,
        distance_matrices=[scaled.distances],
        duration_matrices=[scaled.durations],
    )

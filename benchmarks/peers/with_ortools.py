"""OR-Tools' routing solver with guided local search, as its guide recommends.

Legs and loads are registered as matrices and vectors, so that the search never calls into Python.
"""

import time
from collections.abc import Iterator

from comparison.results import Trace
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from peers import Answer, Solve, plan_of
from peers.scaled import Kind, Scaled, scale
from routelab.instances.model import Instance

Manager, Model = pywrapcp.RoutingIndexManager, pywrapcp.RoutingModel


def prepare(instance: Instance, seconds: float, seed: int) -> Solve:
    """Return the call that solves the instance. The search takes no seed."""
    scaled = scale(instance)
    types = scaled.vehicles()
    kinds = [scaled.fleet[index] for index in types]
    starts, ends = [kind.start for kind in kinds], [kind.end for kind in kinds]
    manager = Manager(len(scaled.distances), len(kinds), starts, ends)
    model = Model(manager)
    _add_costs(model, scaled, kinds)
    _add_loads(model, scaled, kinds)
    if scaled.timed:
        _add_times(model, manager, scaled, kinds)
    penalty = _allow_drops(model, manager, scaled)

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    # The guide's examples start from PATH_CHEAPEST_ARC, which ends worse on these sets.
    parameters.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    )
    parameters.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    parameters.time_limit.FromMilliseconds(round(seconds * 1000))

    def stops_of(solution: pywrapcp.Assignment, vehicle: int) -> Iterator[int]:
        index = solution.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            yield manager.IndexToNode(index) - scaled.depots
            index = solution.Value(model.NextVar(index))

    def solve() -> Answer:
        began = time.perf_counter()
        trace: Trace = []
        lowest = penalty

        def record() -> None:
            nonlocal lowest
            if (cost := model.CostVar().Min()) < lowest:
                lowest = cost
                trace.append((time.perf_counter() - began, cost / scaled.factor))

        model.AddAtSolutionCallback(record)
        solution = model.SolveWithParameters(parameters)
        if solution is None:
            return Answer(None)
        plan = plan_of((kind, stops_of(solution, vehicle)) for vehicle, kind in enumerate(types))
        return Answer(plan, lambda: trace)

    return solve


def _add_costs(model: Model, scaled: Scaled, kinds: list[Kind]) -> None:
    rates = {kind.distance_cost for kind in kinds}
    legs = {r: model.RegisterTransitMatrix((r * scaled.distances).tolist()) for r in sorted(rates)}
    for vehicle, kind in enumerate(kinds):
        model.SetArcCostEvaluatorOfVehicle(legs[kind.distance_cost], vehicle)
        model.SetFixedCostOfVehicle(kind.fixed_cost, vehicle)


def _add_loads(model: Model, scaled: Scaled, kinds: list[Kind]) -> None:
    for load, deliveries in enumerate(scaled.deliveries.T):
        demand = model.RegisterUnaryTransitVector(deliveries.tolist())
        capacities = [kind.capacity[load] for kind in kinds]
        model.AddDimensionWithVehicleCapacity(demand, 0, capacities, True, f"load {load}")


def _add_times(model: Model, manager: Manager, scaled: Scaled, kinds: list[Kind]) -> None:
    legs = model.RegisterTransitMatrix((scaled.durations + scaled.service[:, None]).tolist())
    horizon = int(scaled.closes.max())
    model.AddDimension(legs, horizon, horizon, False, "time")
    clock = model.GetDimensionOrDie("time")
    for node in range(scaled.depots, len(scaled.opens)):
        window = int(scaled.opens[node]), int(scaled.closes[node])
        clock.CumulVar(manager.NodeToIndex(node)).SetRange(*window)
    for vehicle, kind in enumerate(kinds):
        for index in (model.Start(vehicle), model.End(vehicle)):
            clock.CumulVar(index).SetRange(kind.opens, kind.closes)
        if kind.max_duration is not None:
            clock.SetSpanUpperBoundForVehicle(kind.max_duration, vehicle)


def _allow_drops(model: Model, manager: Manager, scaled: Scaled) -> int:
    """Make each stop optional, and return the penalty, which is above any complete plan's cost."""
    nodes, longest = len(scaled.distances), int(scaled.distances.max())
    penalty = nodes * max(k.fixed_cost + 2 * longest * k.distance_cost for k in scaled.fleet)
    for node in range(scaled.depots, nodes):
        model.AddDisjunction([manager.NodeToIndex(node)], penalty)
    return penalty

"""PyVRP with its defaults, on the model that its own file reader builds.

Several windows, which that reader lacks, are a group with one client for each window.
"""

import time
from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyvrp
from comparison.results import Trace
from pyvrp.constants import MAX_SIZE, MAX_VALUE

from peers import Answer, Solve
from peers.scaled import Ints, Scaled, scale
from routelab.instances.model import Instance
from routelab.instances.model.requests import requests
from routelab.instances.model.working_day import Rule
from routelab.instances.plan import Plan, Route, Visit

_NO_LIMIT = int(np.iinfo(np.int64).max)
"""Also the cost that PyVRP gives an infeasible plan."""
_RULES = frozenset(
    {Rule.RELOADS, Rule.RELEASE_TIMES, Rule.SEVERAL_WINDOWS, Rule.PAIRS}
    | {Rule.OPTIONAL_STOPS, Rule.ALTERNATIVES, Rule.BACKHAULS}
)


class Model(NamedTuple):
    """PyVRP's data, whose costs are `factor` times the true ones. Its locations are the nodes."""

    data: pyvrp.ProblemData
    factor: int


def prepare(instance: Instance, seconds: float, seed: int) -> Solve:
    """Return the call that solves the instance."""
    data, factor = model(instance)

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
        plan = Plan(tuple(_route(data, route) for route in best.routes()))
        return Answer(plan, lambda: trace)

    return solve


def model(instance: Instance) -> Model:
    """Return the instance as PyVRP's data."""
    scaled = scale(instance, _RULES, skills=True, prices=True)
    places = [node.place or (0, 0) for node in (*instance.depots, *instance.stops)]
    closes = scaled.closes if scaled.timed else np.full(len(places), _NO_LIMIT)
    clients, groups = _clients(instance, scaled, closes)
    barred = [
        tuple(
            node
            for node, stop in enumerate(instance.stops, scaled.depots)
            if not stop.skills <= vehicle.skills
        )
        for vehicle in instance.fleet
    ]
    profiles = list(dict.fromkeys(barred))
    # PyVRP's reader bars a client by legs of MAX_VALUE. With windows, its search may then not end.
    too_long = max(scaled.distances.max() * len(places), scaled.closes.max() + 1)
    distances, durations = (
        [_without(nodes, _backhauls_last(instance, legs), too_long) for nodes in profiles]
        for legs in (scaled.distances, scaled.durations)
    )
    fleet = [
        pyvrp.VehicleType(
            num_available=kind.count,
            capacity=kind.capacity,
            start_depot=kind.start,
            end_depot=kind.end,
            fixed_cost=kind.fixed_cost,
            unit_distance_cost=kind.distance_cost,
            unit_duration_cost=kind.time_cost,
            tw_early=kind.opens,
            tw_late=kind.closes if scaled.timed else _NO_LIMIT,
            shift_duration=kind.max_duration or _NO_LIMIT,
            profile=profiles.index(nodes),
            reload_depots=vehicle.reloads_at,
            max_reloads=vehicle.trips - 1 if vehicle.reloads_at and vehicle.trips else MAX_SIZE,
        )
        for vehicle, kind, nodes in zip(instance.fleet, scaled.fleet, barred, strict=True)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in places],
        clients=clients,
        depots=[pyvrp.Depot(location=node) for node in range(scaled.depots)],
        vehicle_types=fleet,
        distance_matrices=distances,
        duration_matrices=durations,
        groups=groups,
        shipments=_shipments(instance, scaled, closes),
    )
    return Model(data, scaled.cost_factor)


def _clients(
    instance: Instance, scaled: Scaled, closes: Ints
) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
    """Return a client for each window of each stop outside the pairs, and their groups."""
    leader = requests(instance).leader
    choices = defaultdict(list)
    for index, stop in enumerate(instance.stops):
        node = scaled.depots + index
        ends = [scaled.opens[node], *chain(*scaled.gaps[node]), closes[node]]
        if not stop.job:
            choices[leader[index]] += [(node, *ends[k : k + 2]) for k in range(0, len(ends), 2)]
    group_of = {key: k for k, key in enumerate(key for key in choices if len(choices[key]) > 1)}
    clients, groups = [], [pyvrp.ClientGroup() for _ in group_of]
    for node, early, late in sorted(choice for own in choices.values() for choice in own):
        index = node - scaled.depots
        group, is_optional = group_of.get(leader[index]), instance.stops[index].prize is not None
        if group is not None:
            if is_optional:
                raise NotImplementedError("the benchmark does not translate prizes within a group")
            groups[group].add_client(len(clients))
        clients.append(
            pyvrp.Client(
                location=node,
                delivery=scaled.deliveries[node].tolist(),
                pickup=scaled.pickups[node].tolist(),
                service_duration=scaled.service[node],
                tw_early=early,
                tw_late=late,
                release_time=scaled.releases[node],
                prize=scaled.prizes[node],
                required=group is None and not is_optional,
                group=group,
            )
        )
    return clients, groups


def _shipments(instance: Instance, scaled: Scaled, closes: Ints) -> list[pyvrp.Shipment]:
    partner, shipments = requests(instance).partner, []
    for index, stop in enumerate(instance.stops):
        if stop.job and (stop.gaps or stop.release or stop.prize is not None):
            raise NotImplementedError("the benchmark translates only plain pairs")
        if stop.job_end == "pickup":
            first, second = scaled.depots + index, scaled.depots + partner[index]
            times = (
                column[node]
                for node in (first, second)
                for column in (scaled.opens, closes, scaled.service)
            )
            shipments.append(pyvrp.Shipment(first, second, *times, scaled.pickups[first].tolist()))
    return shipments


def _without(nodes: tuple[int, ...], legs: Ints, too_long: int) -> Ints:
    """Return the legs of a vehicle that may not visit some nodes."""
    if nodes:
        legs = legs.copy()
        legs[:, nodes] = legs[nodes, :] = too_long
        np.fill_diagonal(legs, 0)
    return legs


def _backhauls_last(instance: Instance, legs: Ints) -> Ints:
    """Forbid the legs that would serve a backhaul too soon."""
    if instance.backhauls == "mixed":
        return legs
    legs, depots = legs.copy(), len(instance.depots)
    is_backhaul = np.array([stop.is_backhaul for stop in instance.stops])
    backhauls, others = (depots + np.flatnonzero(mask) for mask in (is_backhaul, ~is_backhaul))
    legs[np.ix_(backhauls, others)] = MAX_VALUE
    if instance.backhauls == "after-deliveries":
        legs[:depots, backhauls] = MAX_VALUE
    return legs


def _route(data: pyvrp.ProblemData, route: pyvrp.Route) -> Route:
    visits: list[Visit] = []
    reload = None
    for step in route:
        if step.is_depot():
            reload = step.idx if visits else None
            continue
        if step.is_client():
            node = data.client(step.idx).location
        else:
            shipment = data.shipment(step.idx)
            node = (shipment.pickup if step.is_pickup() else shipment.delivery).location
        visits.append(Visit(node - data.num_depots, reload=reload))
        reload = None
    return Route(tuple(visits), route.vehicle_type())

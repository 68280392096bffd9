"""The network through which vans and couriers flow, and the way between flows and plans.

Its nodes are the depot at each minute that matters, once for vans and once for couriers, each
customer as a meeting place, and off duty. A trip is an arc, with a copy for each departure that
brings it back at another time. Waiting joins the depot's minutes, so trips need no arcs in pairs.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from routelab.instances.travel import Floats
from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.groups import Groups, Table
from routelab.solvers.scenarios.courier.plan import Day, Plan, Trip
from routelab.solvers.toolkit.mip import Ints

OFF_DUTY = 0
"""A meeting place has its customer's number. The depot's minutes follow, the vans' first."""
_COPIES = 2  # the most arcs, as a multiple of the parameter `groups`
_EDGES = 10_000  # between two yields


@dataclass(frozen=True, eq=False)
class Arcs(Table):
    """An arc with `stops` is a trip."""

    tail: Ints
    head: Ints
    cost: Floats
    van: NDArray[np.bool_]
    ride: NDArray[np.bool_]


def _arcs(
    tail: Ints, head: Ints | int, cost: Floats | float, van: bool, ride: bool = False
) -> Arcs:
    count = len(tail)
    heads, costs, none = np.full(count, head), np.full(count, cost), np.zeros((count, 1), np.int16)
    return Arcs(none, tail, heads, costs, np.full(count, van), np.full(count, ride))


def depot_node(case: Case, van: bool, minute: Floats) -> Ints:
    """Return the nodes of the depot at some times."""
    span = 0 if van else case.due[0] - case.opens[0] + 1
    return np.asarray(case.size + span + minute - case.opens[0]).astype(np.int64)


def trip_arcs(case: Case, van: bool, groups: Groups) -> tuple[Arcs, bool]:
    """Return the groups' arcs, and whether they have every departure that could matter."""
    # Up to `free`, leaving later only saves waiting. Only a trip to the depot passes a delay on.
    free = np.minimum(groups.earliest - groups.busy, groups.latest)
    wanted = np.where(groups.origin | groups.end, 1, groups.latest - free + 1).astype(np.int64)
    most = int(wanted.max(initial=1))
    while most > 1 and np.minimum(wanted, most).sum() > _COPIES * case.params.groups:
        most //= 2
    copies = np.minimum(wanted, most)
    rows = np.repeat(np.arange(len(groups)), copies)
    nth = np.arange(len(rows)) - (copies.cumsum() - copies)[rows]
    each = groups[rows]
    leave = free[rows] + nth * (wanted[rows] - 1) // np.maximum(copies[rows] - 1, 1)
    leave = np.where(each.end, each.latest, leave)
    back = np.maximum(each.earliest, leave + each.busy)
    tail = np.where(each.origin, each.origin, depot_node(case, van, leave))
    head = np.where(each.end, each.end, depot_node(case, van, back))
    vans, rides = np.full(len(rows), van), np.zeros(len(rows), np.bool_)
    arcs = Arcs(each.stops, tail, head, each.travel * case.mode(van).per_minute, vans, rides)
    return arcs, bool((copies == wanted).all())


def plan_arcs(case: Case, plan: Plan) -> Arcs:
    """Return an arc for each trip of a plan without cooperation."""
    rows = []
    for day in plan:
        mode, now = case.mode(day.van), case.opens[0]
        for trip in day.trips:
            leave, travel = now, 0.0
            for a, b in pairwise((0, *trip.stops, 0)):
                travel += mode.minutes[a, b]
                now = max(now + mode.minutes[a, b], case.opens[b]) + case.service[b]
            ends = depot_node(case, day.van, np.array([leave, now]))
            rows.append((*ends, travel * mode.per_minute, trip.stops, day.van))
    tail, head, cost, trips, van = zip(*rows, strict=True)
    width = max(map(len, trips))
    stops = np.array([trip + (0,) * (width - len(trip)) for trip in trips], np.int16)
    ride = np.zeros(len(rows), np.bool_)
    return Arcs(stops, np.array(tail), np.array(head), np.array(cost), np.array(van), ride)


def build(case: Case, trips: Arcs) -> Generator[None, None, Arcs]:
    """Return the trips that are part of some day, in order, and then the arcs that join them."""
    parts = [trips, *_depot_arcs(case, trips, True), *_depot_arcs(case, trips, False)]
    sites = np.unique(trips.head[trips.head < case.size])
    walkers = sites[case.closes[sites] + case.foot.minutes[sites, 0] <= case.due[0]]
    home = case.foot.minutes[walkers, 0] * case.foot.per_minute
    parts += [_arcs(sites, OFF_DUTY, 0.0, False, ride=True), _arcs(walkers, OFF_DUTY, home, False)]
    arcs = Arcs.joined(parts)
    yield
    base = int(max(arcs.tail.max(), arcs.head.max())) + 1
    edges = np.column_stack(np.divmod(np.unique(arcs.tail * base + arcs.head), base))
    graph = nx.DiGraph()
    for low in range(0, len(edges), _EDGES):
        graph.add_edges_from(edges[low : low + _EDGES].tolist())
        yield
    alive = np.zeros(base, np.bool_)
    alive[[OFF_DUTY, *nx.descendants(graph, OFF_DUTY) & nx.ancestors(graph, OFF_DUTY)]] = True
    yield
    return arcs[alive[arcs.tail] & alive[arcs.head]]


def _depot_arcs(case: Case, trips: Arcs, van: bool) -> Iterator[Arcs]:
    """Yield the arcs for being hired, and for waiting until off duty."""
    nodes = np.union1d(trips.tail[trips.van == van], trips.head[trips.van == van])
    if len(nodes := nodes[nodes >= case.size]):
        yield _arcs(np.array([OFF_DUTY]), nodes[:1], case.mode(van).fixed, van)
        yield _arcs(nodes, np.append(nodes[1:], OFF_DUTY), 0.0, van)


def flows_of(case: Case, arcs: Arcs, count: int) -> Floats:
    """Return the flows with the fewest people that make the first trips, all from the depot."""
    flows = (np.arange(len(arcs.tail)) < count).astype(float)
    gain = np.zeros(max(arcs.tail.max(), arcs.head.max()) + 1)
    np.add.at(gain, arcs.head[:count], 1)
    np.add.at(gain, arcs.tail[:count], -1)
    for van in (True, False):
        joining = (arcs.stops[:, 0] == 0) & (arcs.van == van)
        waits = joining & (arcs.tail >= case.size)
        present = gain[arcs.tail[waits]].cumsum()
        hired = -present.min(initial=0)
        flows[joining & (arcs.tail == OFF_DUTY)], flows[waits] = hired, hired + present
    return flows


def plan_of(case: Case, arcs: Arcs, flows: Floats) -> Plan:
    """Take the flows apart into people's days, each a path from off duty to off duty."""
    graph, days = nx.MultiDiGraph(), []
    for arc in np.flatnonzero(flows > 0.5).tolist():
        graph.add_edge(int(arcs.tail[arc]), int(arcs.head[arc]), arc, left=round(flows[arc]))
    while graph.out_degree(OFF_DUTY):
        node, trips = OFF_DUTY, []
        while True:
            _, head, arc, data = next(iter(graph.out_edges(node, keys=True, data=True)))
            data["left"] -= 1
            if not data["left"]:
                graph.remove_edge(node, head, arc)
            if stops := tuple(filter(None, arcs.stops[arc].tolist())):
                trips.append(Trip(stops, head if head < case.size else 0))
            if (node := head) == OFF_DUTY:
                break
        if trips:
            days.append(Day(bool(arcs.van[arc]), tuple(trips), bool(arcs.ride[arc])))
    return tuple(days)

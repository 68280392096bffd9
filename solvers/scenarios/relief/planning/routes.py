"""The remaining problem as both planners see it, and the price of a route.

A route is any order of jobs, which are the open parts of requests. Driving it settles the rest: a
vehicle goes by the depot before a job that its stock or its room does not allow, and skips
a job that no open leg reaches. So every order is a valid plan.
"""

from math import inf
from typing import Annotated, Any

from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bits, Bundle, Floats, Ints, record

JOB = record("node request way", "deadline weight service net_load")
DEPARTURE = record("node request detours", "time cost total")
"""A vehicle as it leaves a call. `detours` counts its refills and the jobs skipped."""
DIRECT, BY_DEPOT, SKIPPED = range(3)
SLACK = 1e-9
_LOOK_AHEAD = 12  # jobs
_MARGIN_PRICE = 0.2  # the share of its penalty that a visit pays for using up the safety margin
_BUFFER = 5.0  # the buffer against an incident, in margins


class Routes(Bundle):
    """Route v is `order[v * stride:][:size[v]]`. At the same index, `departures` and `stocks` hold
    the vehicle before each job, and after the last. Amounts have an entry for each commodity.
    """

    nodes: int
    vehicles: int
    commodities: int
    stride: int
    legs: Floats
    step_ends: Floats
    step_factors: Floats
    capacity: float
    load: Floats
    loaded: float
    refill: float
    now: float
    margin: float
    buffer_reach: float  # the buffer before a deadline grows for visits up to this far ahead
    buffer_price: float  # for using the buffer up, for each unit of its length
    skip_price: float  # for each job that no open leg reaches
    jobs: Annotated[Any, JOB]
    delivery: Floats
    pickup: Floats
    order: Ints
    size: Ints
    departures: Annotated[Any, DEPARTURE]
    stocks: Floats
    driven: Annotated[Any, DEPARTURE]  # one row: the vehicle that is being priced
    held: Floats  # and its stock
    chain: Ints  # the jobs to be inserted together
    pool: Ints  # the jobs in no route
    pooled: int
    random: Bits  # all that `uniform` and `below` need of a `State`
    work: int


@inlined
def _arrival(r: Routes, leaves: float, leg: float) -> float:
    step = 0
    while leaves + leg * r.step_factors[step] > r.step_ends[step]:
        if leaves < r.step_ends[step]:
            leg -= (r.step_ends[step] - leaves) / r.step_factors[step]
            leaves = r.step_ends[step]
        step += 1
    return float(leaves + leg * r.step_factors[step])


@inlined
def _risk(r: Routes, weight: float, ahead: float, late: float) -> float:
    """Price a visit's lack of slack, against requests and incidents that are yet to come.

    The first term is for the delay that builds up along a route. The second is for a sudden one:
    it is the same for all levels and convex, so it spreads the slack over the visits.
    """
    risk = _MARGIN_PRICE * weight * max(late + r.margin * ahead, 0.0)
    buffer = _BUFFER * r.margin * min(ahead, r.buffer_reach)
    used = min(late + buffer, buffer)
    return float(risk + r.buffer_price * used * used / buffer if used > 0 else risk)


@inlined
def _drive(r: Routes, number: int) -> int:
    """Take the driven vehicle through a job, and return the way it went."""
    vehicle, job, first = r.driven[0], r.jobs[number], number * r.commodities
    r.work += 1
    leg, way, leaves = r.legs[vehicle.node * r.nodes + job.node], DIRECT, vehicle.time
    fits = leg < inf and vehicle.total + job.net_load <= r.capacity + SLACK
    for commodity in range(r.commodities):
        fits &= r.delivery[first + commodity] <= r.held[commodity] + SLACK
    if not fits:
        home, leg, way = r.legs[vehicle.node * r.nodes], r.legs[job.node], BY_DEPOT
        vehicle.detours += 1
        if home + leg == inf:
            vehicle.cost += r.skip_price
            return SKIPPED
        back = _arrival(r, leaves, home)
        vehicle.cost += back - leaves
        leaves, vehicle.total, vehicle.request = back + r.refill, r.loaded, -1
        for commodity in range(r.commodities):
            r.held[commodity] = r.load[commodity]
    if vehicle.request != job.request:
        arrives = _arrival(r, leaves, leg)
        late = arrives - job.deadline
        vehicle.cost += arrives - leaves + job.weight * max(late, 0.0)
        if r.margin:
            vehicle.cost += _risk(r, job.weight, arrives - r.now, late)
        vehicle.node, vehicle.request, vehicle.time = job.node, job.request, arrives + job.service
    vehicle.total += job.net_load
    for commodity in range(r.commodities):
        r.held[commodity] += r.pickup[first + commodity] - r.delivery[first + commodity]
    return way


@inlined
def _resume(r: Routes, slot: int) -> None:
    r.driven[0] = r.departures[slot]
    for commodity in range(r.commodities):
        r.held[commodity] = r.stocks[slot * r.commodities + commodity]


@helper
def refresh(r: Routes, route: int, at: int) -> None:
    """Drive a route anew from a position on."""
    base = route * r.stride
    _resume(r, base + at)
    for slot in range(base + at, base + r.size[route]):
        r.jobs[r.order[slot]].way = _drive(r, r.order[slot])
        r.departures[slot + 1] = r.driven[0]
        for commodity in range(r.commodities):
            r.stocks[(slot + 1) * r.commodities + commodity] = r.held[commodity]


@helper
def total(r: Routes) -> float:
    """Return the travel time and the penalties of all routes."""
    cost = 0.0
    for route in range(r.vehicles):
        cost += r.departures[route * r.stride + r.size[route]].cost
    return cost


@helper
def price(r: Routes, route: int, at: int, length: int, limit: float) -> float:
    """Return what the chain adds at a position, or give up with infinity above `limit`.

    It gives up where the route is dearer by that much already and has no detour left to save, or
    has not saved one soon.
    """
    slot, end, vehicle = route * r.stride + at, route * r.stride + r.size[route], r.driven[0]
    far = slot + _LOOK_AHEAD
    _resume(r, slot)
    for link in range(length):
        _drive(r, r.chain[link])
    while slot < end:
        _drive(r, r.order[slot])
        slot += 1
        old = r.departures[slot]
        settled = old.detours == r.departures[end].detours or slot > far
        if settled and vehicle.cost - old.cost >= limit:
            return inf
        if vehicle.cost - r.departures[end].cost >= limit:
            return inf
    return float(vehicle.cost - r.departures[end].cost)


@helper
def cheapest(r: Routes, route: int, length: int, limit: float) -> tuple[float, int]:
    """Return the chain's least price in a route and its position, or -1 if none beats `limit`."""
    best = -1
    for at in range(r.size[route], -1, -1):
        added = price(r, route, at, length, limit)
        if added < limit:
            limit, best = added, at
    return limit, best


@helper
def insert(r: Routes, route: int, at: int, length: int) -> None:
    """Put the chain into a route."""
    base = route * r.stride
    for slot in range(base + r.size[route] - 1, base + at - 1, -1):
        r.order[slot + length] = r.order[slot]
    for link in range(length):
        r.order[base + at + link] = r.chain[link]
    r.size[route] += length
    refresh(r, route, at)


@helper
def take_from_pool(r: Routes, at: int) -> None:
    """Make a pooled job the chain. The last job of the pool takes its index."""
    r.chain[0] = r.pool[at]
    r.pooled -= 1
    r.pool[at] = r.pool[r.pooled]


@helper
def cut(r: Routes, route: int, at: int, length: int) -> None:
    """Take some jobs out of a route. They become the chain."""
    base = route * r.stride
    for link in range(length):
        r.chain[link] = r.order[base + at + link]
    r.size[route] -= length
    for slot in range(base + at, base + r.size[route]):
        r.order[slot] = r.order[slot + length]
    refresh(r, route, at)

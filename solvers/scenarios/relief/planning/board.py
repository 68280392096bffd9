"""The remaining problem as both planners see it, and the price of a route.

A route is any order of jobs, which are the open parts of requests. Driving it settles the rest: a
vehicle goes by the depot before a job that its stock or its room does not allow, and passes over
a job that no open leg reaches. So every order is a valid plan.
"""

from math import inf
from typing import Annotated, Any

from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bits, Bundle, Floats, Ints, record

JOB = record("node request way", "deadline weight service growth")
MARK = record("node request detours", "time cost total")
"""A vehicle as it leaves a call. `detours` counts its refills and the jobs passed over."""
DIRECT, BY_DEPOT, PASSED = range(3)
SLACK = 1e-9
_LOOK_AHEAD = 12  # jobs
_CAUTION = 0.2  # the share of its penalty that a visit pays for using up the safety margin
_SUDDEN = 5.0  # the buffer against an incident, in margins


class Board(Bundle):
    """Route v is `order[v * stride:][:size[v]]`. At the same index, `marks` and `stocks` hold the
    vehicle before each job, and after the last. Amounts have an entry for each of the `kinds`.
    """

    nodes: int
    vehicles: int
    kinds: int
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
    near: float  # how far ahead the buffer before a deadline grows
    worry: float  # the price of using it up, for each unit of its length
    miss: float  # the price of passing a job over
    jobs: Annotated[Any, JOB]
    delivery: Floats
    pickup: Floats
    order: Ints
    size: Ints
    marks: Annotated[Any, MARK]
    stocks: Floats
    driven: Annotated[Any, MARK]  # one row: the vehicle that is being priced
    held: Floats  # and its stock
    chain: Ints  # the jobs to be inserted together
    pool: Ints  # the jobs in no route
    pooled: int
    random: Bits
    work: int


@inlined
def _arrival(b: Board, leaves: float, leg: float) -> float:
    step = 0
    while leaves + leg * b.step_factors[step] > b.step_ends[step]:
        if leaves < b.step_ends[step]:
            leg -= (b.step_ends[step] - leaves) / b.step_factors[step]
            leaves = b.step_ends[step]
        step += 1
    return float(leaves + leg * b.step_factors[step])


@inlined
def _risk(b: Board, weight: float, ahead: float, late: float) -> float:
    """Price a visit's lack of slack, against requests and incidents that are yet to come.

    The first term is for the delay that builds up along a route. The second is for a sudden one:
    it is the same for all levels and convex, so it spreads the slack over the visits.
    """
    risk = _CAUTION * weight * max(late + b.margin * ahead, 0.0)
    buffer = _SUDDEN * b.margin * min(ahead, b.near)
    used = min(late + buffer, buffer)
    return float(risk + b.worry * used * used / buffer if used > 0 else risk)


@inlined
def _drive(b: Board, number: int) -> int:
    """Take the driven vehicle through a job, and return the way it went."""
    car, job, first = b.driven[0], b.jobs[number], number * b.kinds
    b.work += 1
    leg, way, leaves = b.legs[car.node * b.nodes + job.node], DIRECT, car.time
    fits = leg < inf and car.total + job.growth <= b.capacity + SLACK
    for kind in range(b.kinds):
        fits &= b.delivery[first + kind] <= b.held[kind] + SLACK
    if not fits:
        home, leg, way = b.legs[car.node * b.nodes], b.legs[job.node], BY_DEPOT
        car.detours += 1
        if home + leg == inf:
            car.cost += b.miss
            return PASSED
        back = _arrival(b, leaves, home)
        car.cost += back - leaves
        leaves, car.total, car.request = back + b.refill, b.loaded, -1
        for kind in range(b.kinds):
            b.held[kind] = b.load[kind]
    if car.request != job.request:
        arrives = _arrival(b, leaves, leg)
        late = arrives - job.deadline
        car.cost += arrives - leaves + job.weight * max(late, 0.0)
        if b.margin:
            car.cost += _risk(b, job.weight, arrives - b.now, late)
        car.node, car.request, car.time = job.node, job.request, arrives + job.service
    car.total += job.growth
    for kind in range(b.kinds):
        b.held[kind] += b.pickup[first + kind] - b.delivery[first + kind]
    return way


@inlined
def _resume(b: Board, slot: int) -> None:
    b.driven[0] = b.marks[slot]
    for kind in range(b.kinds):
        b.held[kind] = b.stocks[slot * b.kinds + kind]


@helper
def refresh(b: Board, route: int, at: int) -> None:
    """Drive a route anew from a position on."""
    base = route * b.stride
    _resume(b, base + at)
    for slot in range(base + at, base + b.size[route]):
        b.jobs[b.order[slot]].way = _drive(b, b.order[slot])
        b.marks[slot + 1] = b.driven[0]
        for kind in range(b.kinds):
            b.stocks[(slot + 1) * b.kinds + kind] = b.held[kind]


@helper
def total(b: Board) -> float:
    """Return the travel time and the penalties of all routes."""
    cost = 0.0
    for route in range(b.vehicles):
        cost += b.marks[route * b.stride + b.size[route]].cost
    return cost


@helper
def price(b: Board, route: int, at: int, length: int, limit: float) -> float:
    """Return what the chain adds at a position, or give up with infinity above `limit`.

    It gives up where the route is dearer by that much already and has no detour left to save, or
    has not saved one soon.
    """
    slot, end, car = route * b.stride + at, route * b.stride + b.size[route], b.driven[0]
    far = slot + _LOOK_AHEAD
    _resume(b, slot)
    for link in range(length):
        _drive(b, b.chain[link])
    while slot < end:
        _drive(b, b.order[slot])
        slot += 1
        old = b.marks[slot]
        settled = old.detours == b.marks[end].detours or slot > far
        if settled and car.cost - old.cost >= limit:
            return inf
        if car.cost - b.marks[end].cost >= limit:
            return inf
    return float(car.cost - b.marks[end].cost)


@helper
def cheapest(b: Board, route: int, length: int, limit: float) -> tuple[float, int]:
    """Return the chain's least price in a route and its position, or -1 if none beats `limit`."""
    best = -1
    for at in range(b.size[route], -1, -1):
        added = price(b, route, at, length, limit)
        if added < limit:
            limit, best = added, at
    return limit, best


@helper
def insert(b: Board, route: int, at: int, length: int) -> None:
    """Put the chain into a route."""
    base = route * b.stride
    for slot in range(base + b.size[route] - 1, base + at - 1, -1):
        b.order[slot + length] = b.order[slot]
    for link in range(length):
        b.order[base + at + link] = b.chain[link]
    b.size[route] += length
    refresh(b, route, at)


@helper
def cut(b: Board, route: int, at: int, length: int) -> None:
    """Take some jobs out of a route. They become the chain."""
    base = route * b.stride
    for link in range(length):
        b.chain[link] = b.order[base + at + link]
    b.size[route] -= length
    for slot in range(base + at, base + b.size[route]):
        b.order[slot] = b.order[slot + length]
    refresh(b, route, at)

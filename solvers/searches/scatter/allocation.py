"""Set up the kernel's `Routes` for a problem."""

from math import inf
from typing import Any

import numpy as np

from routelab.instances.model.orders import order_size
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS
from routelab.solvers.jit.bundle import rows
from routelab.solvers.searches.scatter.routes import FLEET, ORDER, SLACK, TOUR, VISIT, Routes

_LEAST_SHARE = 1e-6  # a smaller room is a rounding error
_MOST_LOADS = 1_000  # an order that needs more vehicles is left out


def allocate(problem: Packed, start: Tours) -> tuple[Routes, Any]:
    """Return routes that are large enough for any plan, and the sites that a plan should serve."""
    p, instance, w = problem.p, problem.instance, Routes()
    stops = [instance.stops[index] for index in problem.stop_of[p.first :].tolist()]
    own = slice(p.first, p.nowhere)
    w.order, w.dims = rows(p.nowhere + 1, ORDER), max(1, len(instance.loads))
    delivery, pickup = np.zeros((2, p.nowhere + 1, w.dims))
    delivery[own] = _table([stop.delivery for stop in stops], w.dims, 0)
    pickup[own] = _table([stop.pickup for stop in stops], w.dims, 0)
    capacity = _table([vehicle.capacity for vehicle in instance.fleet], w.dims, inf)
    w.delivery, w.pickup, w.capacity = delivery.ravel(), pickup.ravel(), capacity.ravel()
    w.pickups = int(pickup.any())
    able = np.zeros((p.nowhere, p.type_count), np.int64)
    for k, vehicle in enumerate(instance.fleet):
        able[own, k] = [stop.skills <= vehicle.skills for stop in stops]
    w.able = able.ravel()

    need = np.maximum(delivery, pickup)[own, None]
    fits = np.divide(capacity, need, np.ones((len(stops), *capacity.shape)), where=need > capacity)
    largest = (fits.min(axis=2) * able[own] * (p.vehicle_type["count"] > 0)).max(axis=1, initial=0)
    w.order.largest[own], w.order.least[:] = np.maximum(largest, _LEAST_SHARE), 1.0
    wanted, loads = problem.servable, len(stops)
    if instance.split:
        sizes = np.array([order_size(stop) for stop in stops])
        least = np.divide(instance.smallest_part, sizes, np.ones(len(stops)), where=sizes > 0)
        w.order.least[own] = least.clip(_LEAST_SHARE, 1)
        large = (largest * SLACK < 1) & (largest * _MOST_LOADS >= 1)
        large &= np.array([not stop.excluded for stop in stops], bool)
        wanted = np.union1d(wanted, np.flatnonzero(large) + p.first)
        loads = 2 * (loads + int((1 / largest[large]).sum()))
    _allocate_routes(problem, w, max(loads, len(start)) + p.type_count + 1, len(start.stops))
    return w, wanted


def _table(amounts: list[tuple[float, ...]], dims: int, missing: float) -> Any:
    return np.array([row or (missing,) * dims for row in amounts], float).reshape(-1, dims)


def _allocate_routes(problem: Packed, w: Routes, slots: int, visits: int) -> None:
    p, visits = problem.p, visits + 3 * slots
    w.slots, w.probe = slots, 2 * slots + visits
    w.visit, w.former = rows(w.probe + 1, VISIT), rows(slots, VISIT)
    w.tour, w.fleet = rows(slots, TOUR), rows(p.type_count, FLEET)
    for k, vehicle in enumerate(problem.instance.fleet):
        count = slots if vehicle.count is None else min(slots, vehicle.count)
        w.fleet[k].vehicles = count if p.vehicle_type[k].count else 0
        w.fleet[k].most_stops = ENDLESS if vehicle.max_stops is None else vehicle.max_stops
    w.line, w.sites, w.queue = np.zeros((3, visits), np.int64)
    w.bound, w.type_of, w.chosen = np.zeros((3, slots + 1), np.int64)
    w.part, w.portion, w.peak = np.zeros(visits), np.zeros(slots + 1), np.zeros(slots * w.dims)
    w.dice, w.arc = np.zeros(2 * p.nowhere), np.zeros(0, np.int64)

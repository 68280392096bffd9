"""Turn an instance into the arrays that kernels read."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances.layout import places
from routelab.instances.load_costs import Weights, weights
from routelab.instances.model import PLAIN_OBJECTIVES, Instance, Stop
from routelab.instances.model.working_day import is_walked
from routelab.solvers.core.legs import pack_legs
from routelab.solvers.core.locality import z_order
from routelab.solvers.core.neighbours import pack_neighbours
from routelab.solvers.core.problem import ENDLESS, FORBIDDEN, MATRIX, SITE, VEHICLE_TYPE, Problem
from routelab.solvers.core.scaling import down, up
from routelab.solvers.jit.bundle import rows
from routelab.solvers.rules.loads import pack_backhauls, pack_loads

_REORDER_FROM = 400  # stops; smaller problems fit in the cache in any order
_TYPES_AT_ONCE = 8  # between two yields


@dataclass(frozen=True, eq=False)
class Packed:
    """A packed problem, and what Python needs to move between its numbers and the user's."""

    p: Problem
    instance: Instance
    stop_of: NDArray[np.int64]
    """The index in `instance.stops` of each site."""
    site_of: NDArray[np.int64]
    servable: NDArray[np.int64]
    """The sites of the stops that are not proven impossible."""
    scale: float
    """Scaled distance, and cost, for one unit of the user's."""
    time_scale: float
    length_per_time: float
    """How far a vehicle typically gets in one unit of scaled time, in scaled distance."""
    costly: float
    """A cost that is higher than any route's."""
    order_size: NDArray[np.float64]
    """Each site's delivery or pickup in the user's first load dimension, whichever is larger."""
    places: Callable[[], NDArray[np.float64]]
    """Return where the map draws each site. Without coordinates, the first call derives them."""
    weights: Weights | None = None
    """Those of a load-dependent objective. The main kernels ignore this and `every_vehicle`."""
    every_vehicle: bool = False
    driving_rate: float = 0.0
    """What a unit of scaled time on the road typically costs, beside the vehicles' two rates."""


def pack(instance: Instance) -> Generator[None, None, Packed]:
    """Pack an instance, yielding every few milliseconds."""
    first, order = len(instance.depots), _site_order(instance)
    stops = [instance.stops[index] for index in order.tolist()]
    nodes = np.concatenate([np.arange(first), order + first])
    p = Problem(first=first, nowhere=len(nodes), type_count=len(instance.fleet))
    p.site, p.vehicle_type = rows(len(nodes) + 1, SITE), rows(p.type_count, VEHICLE_TYPE)
    if instance.objective in PLAIN_OBJECTIVES:  # under the others, these kernels save distance
        p.objective = PLAIN_OBJECTIVES.index(instance.objective)
    open_routes = any(vehicle.end is None for vehicle in instance.fleet)
    latest = _latest(instance)
    # A walk asks for the order itself, since it has other legs and loads than those packed here.
    pack_backhauls(p, "mixed" if is_walked(instance) else instance.backhauls, stops)
    yield
    scale, time_scale = yield from pack_legs(p, instance.travel, nodes, open_routes, latest)
    _pack_stops(p, stops, time_scale)
    yield from _pack_fleet(p, instance, scale, time_scale)
    fits = pack_loads(p, instance, stops)
    yield
    vehicle_type = p.vehicle_type
    forbidden = p.barred_hauls or (p.metric == MATRIX and p.distance_from.max() == FORBIDDEN)
    p.lasting = bool((vehicle_type.max_duration < ENDLESS).any() or vehicle_type.time_rate.any())
    p.timed = bool(
        p.lasting or (p.site.closes < ENDLESS).any() or (vehicle_type.due < ENDLESS).any()
    )
    p.rich = bool(p.lasting or p.dims or forbidden or (vehicle_type.max_distance < ENDLESS).any())
    reaches = yield from _pack_round_trips(p, instance, nodes[first:], scale)
    fits &= reaches | is_walked(instance)  # a walk may be faster, or allow lateness
    fits &= vehicle_type["count"] > 0
    fits[[bool(stop.excluded) for stop in stops]] = False
    length_per_time = _length_per_time(p)
    if p.type_count:
        p.least_time_rate = vehicle_type.time_rate.min()
        p.gap_rate = (vehicle_type.rate + vehicle_type.time_rate / length_per_time).min()
    yield from pack_neighbours(p, length_per_time)
    longest = min(float(FORBIDDEN), 2.0 * p.remoteness.max() + p.gap.max(initial=0) + 1)
    day = float(p.site.opens.max() + p.site.service.sum()) + longest * len(nodes) / length_per_time
    costly = (
        vehicle_type.fixed + vehicle_type.rate * longest * len(nodes) + vehicle_type.time_rate * day
    ).max(initial=0)
    sizes = [max((0, *stop.delivery[:1], *stop.pickup[:1])) for stop in stops]
    return Packed(
        p=p,
        instance=instance,
        stop_of=np.concatenate([np.full(first, -1), order]),
        site_of=np.argsort(order) + first,
        servable=np.flatnonzero(fits.any(axis=1)) + first,
        scale=scale,
        time_scale=time_scale,
        length_per_time=length_per_time,
        costly=max(1.0, float(costly)),
        order_size=np.array([0] * first + sizes, np.float64),
        places=cache(lambda: places(instance)[nodes]),
        weights=weights(instance),
        every_vehicle=instance.every_vehicle,
    )


def _latest(instance: Instance) -> float:
    """Return the largest time that a plan may have to wait for or to spend at one place."""
    return max(
        max((max(stop.opens, stop.service) for stop in instance.stops), default=0),
        max(depot.opens for depot in instance.depots),
        max(vehicle.shift_start for vehicle in instance.fleet),
    )


def _site_order(instance: Instance) -> NDArray[np.int64]:
    """Number the stops along a Z-shaped curve, so that neighbours share cache lines."""
    points = instance.travel.points
    if points is None or len(instance.stops) < _REORDER_FROM:
        return np.arange(len(instance.stops))
    return z_order(points[len(instance.depots) :, :2])


def _pack_stops(p: Problem, stops: list[Stop], time_scale: float) -> None:
    p.site.closes[:] = ENDLESS
    site = p.site[p.first : -1]
    opens = up([stop.opens for stop in stops], time_scale)
    site.closes[:] = down([stop.closes for stop in stops], time_scale)
    # A window narrower than one tick keeps its closing time; the service absorbs the difference.
    site.opens[:] = np.minimum(opens, site.closes)
    site.service[:] = up([stop.service for stop in stops], time_scale) + opens - site.opens
    priority = np.array([stop.priority for stop in stops], np.float64)
    site.weight[:] = np.minimum(1 + priority * (len(stops) + 1), 1 << 46)


def _pack_fleet(
    p: Problem, instance: Instance, scale: float, time_scale: float
) -> Generator[None, None, None]:
    for k, vehicle in enumerate(instance.fleet):
        if k % _TYPES_AT_ONCE == 0:
            yield
        vehicle_type, start = p.vehicle_type[k], instance.depots[vehicle.start]
        end = None if vehicle.end is None else instance.depots[vehicle.end]
        vehicle_type.start, vehicle_type.end = (
            vehicle.start,
            p.nowhere if vehicle.end is None else vehicle.end,
        )
        vehicle_type.opens = up(max(start.opens, vehicle.shift_start), time_scale)
        vehicle_type.closes = down(min(start.closes, vehicle.shift_end), time_scale)
        vehicle_type.end_opens = up(end.opens, time_scale) if end else 0
        vehicle_type.due = down(min(end.closes if end else np.inf, vehicle.shift_end), time_scale)
        vehicle_type.capacity = ENDLESS
        vehicle_type.max_duration = down(vehicle.max_duration, time_scale)
        vehicle_type.max_distance = down(vehicle.max_distance, scale)
        vehicle_type.fixed, vehicle_type.rate = vehicle.fixed_cost * scale, vehicle.distance_cost
        vehicle_type.time_rate = vehicle.time_cost * scale / time_scale
        vehicle_type.leaves_early = instance.leave == "early"
        usable = (
            vehicle_type.opens <= vehicle_type.closes
            and max(vehicle_type.opens, vehicle_type.end_opens) <= vehicle_type.due
        )
        stops = len(instance.stops)
        vehicle_type.count = usable * (
            stops if vehicle.count is None else min(stops, vehicle.count)
        )
    p.least_rate = min((vehicle.distance_cost for vehicle in instance.fleet), default=0.0)


def _pack_round_trips(
    p: Problem, instance: Instance, nodes: Any, scale: float
) -> Generator[None, None, Any]:
    """Fill in `remoteness` and `alone`. Return which type may be able to reach which stop."""
    travel = instance.travel
    remoteness, alone = np.full((2, len(nodes)), np.inf)
    reaches = np.ones((len(nodes), p.type_count), bool)
    for k, vehicle in enumerate(instance.fleet):
        if k % _TYPES_AT_ONCE == 0:
            yield
        out = travel.distance(vehicle.start, nodes)
        back = 0 * nodes if vehicle.end is None else travel.distance(nodes, vehicle.end)
        trip = np.minimum((out + back) * scale, FORBIDDEN)
        remoteness = np.minimum(remoteness, trip)
        alone = np.minimum(alone, p.vehicle_type[k].fixed + p.vehicle_type[k].rate * trip)
        if travel.metric != "matrix" and not p.own_times and travel.rounding == "exact":
            # No detour is shorter here, so a stop that fails alone fails on any route.
            site, vehicle_type, slack = p.site[p.first : -1], p.vehicle_type[k], 2
            start = np.maximum(vehicle_type.opens + out * scale, site.opens) - slack
            late = (start > site.closes) | (start + site.service + back * scale > vehicle_type.due)
            too_long = (trip - slack > vehicle_type.max_distance) | (
                trip + site.service - slack > vehicle_type.max_duration
            )
            reaches[:, k] = ~(late | too_long)
    p.remoteness = np.concatenate([np.zeros(p.first), np.minimum(remoteness, FORBIDDEN)])
    p.alone = np.concatenate([np.zeros(p.first), alone])
    return reaches


def _length_per_time(p: Problem) -> float:
    if not p.own_times:
        return 1.0
    sample = slice(None, None, max(1, len(p.time_from) // 50_021))
    length, time = p.distance_from[sample], p.time_from[sample]
    allowed = length < FORBIDDEN
    return float((length[allowed].sum() + 1) / (time[allowed].sum() + 1))

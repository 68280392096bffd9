"""Pack loads. Skills and a limit on stops become load dimensions like any other."""

from typing import Any, NamedTuple

import numpy as np

from routelab.instances.model import Instance, Stop
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.scaling import down, largest_finite, scale_for, up

_LARGEST_ORDER = 1e9  # every dimension is scaled to about this, so one price suits them all
_SKILL = 1e12  # so heavy that a missing skill is never worth its price


class Dimension(NamedTuple):
    """The amounts of one kind of load."""

    delivery: Any  # for each stop
    pickup: Any
    capacity: Any  # for each vehicle type


TYPICAL_ORDER = 3e8  # in a load dimension that is not the plain one


def pack_loads(p: Problem, instance: Instance, stops: list[Stop]) -> Any:
    """Fill in the loads of `stops`, which are in site order. Return which stop fits which type."""
    dimensions = [d for d in _dimensions(instance, stops) if _can_bind(d)]
    fits = np.ones((len(stops), p.type_count), bool)
    for d in dimensions:
        fits &= np.maximum(d.delivery, d.pickup)[:, None] <= d.capacity
    plain = next((k for k, d in enumerate(dimensions) if not d.pickup.any()), None)
    if plain is not None:
        p.site.demand[p.first : -1], _, p.vehicle_type.capacity[:] = dimensions.pop(plain)
    p.dims = len(dimensions)
    delivery, pickup = np.zeros((2, len(p.site), p.dims), np.int64)
    capacity = np.zeros((p.type_count, p.dims), np.int64)
    for k, d in enumerate(dimensions):
        delivery[p.first : -1, k], pickup[p.first : -1, k], capacity[:, k] = d
    p.delivery, p.pickup, p.capacity = delivery.ravel(), pickup.ravel(), capacity.ravel()
    return fits


def _can_bind(d: Dimension) -> bool:
    return bool((d.delivery.sum() + d.pickup.sum() > d.capacity).any())


def _dimensions(instance: Instance, stops: list[Stop]) -> list[Dimension]:
    fleet, nothing, found = instance.fleet, np.zeros(len(stops)), []
    for k in range(len(instance.loads)):
        delivery = [stop.delivery[k] if stop.delivery else 0 for stop in stops]
        pickup = [stop.pickup[k] if stop.pickup else 0 for stop in stops]
        found.append(
            scaled_loads(delivery, pickup, [v.capacity[k] if v.capacity else np.inf for v in fleet])
        )
    most = [np.inf if v.max_stops is None else v.max_stops for v in fleet]
    found.append(scaled_loads(nothing + 1, nothing, most))
    for skill in sorted(set().union(*(stop.skills for stop in stops))):
        needs = up([skill in stop.skills for stop in stops], _SKILL)
        offers = down([np.inf if skill in v.skills else 0 for v in fleet], 1)
        found.append(Dimension(needs, up(nothing, 1), offers))
    return found


def scaled_loads(delivery: Any, pickup: Any, capacity: Any) -> Dimension:
    """Return one dimension in integers."""
    # An order that no vehicle holds must not coarsen the others, nor overflow a sum.
    orders = np.concatenate([delivery, pickup])
    scale = scale_for(min(largest_finite(orders), max(capacity, default=0) or 1), _LARGEST_ORDER)
    most = int(_SKILL)
    return Dimension(up(delivery, scale, most), up(pickup, scale, most), down(capacity, scale))

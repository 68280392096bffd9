"""Give each idle vehicle of a given fleet a part of a busy route, as the start of balancing."""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from routelab.instances.balance import idle_vehicles, workloads
from routelab.instances.diagnosis.single_stop import fits
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import Instance
from routelab.instances.model.requests import with_partners
from routelab.instances.plan import Plan, Route, Tours

_MOST_TRIALS = 60  # for one vehicle
_VEHICLES_AT_ONCE = 5  # between two pauses


def shared_out(instance: Instance, tours: Tours) -> Generator[None, None, Tours]:
    """Return the plan with work for every idle vehicle that can take some. It breaks no rule."""
    idle = idle_vehicles(instance, tours)
    if not (idle and len(tours)):
        return tours
    routes, loads = list(tours.plan().routes), workloads(instance, tours).tolist()
    even, stops = sum(loads) / (len(routes) + idle.total()), np.arange(len(instance.stops))
    for vehicle_type, count in idle.items():
        suits = fits(instance, instance.fleet[vehicle_type], stops)
        for number in range(count):
            if number % _VEHICLES_AT_ONCE == 0:
                yield
            cuts = (
                (k, pair)
                for k in np.argsort(loads, kind="stable")[::-1].tolist()
                for pair in _cuts(instance, routes[k], vehicle_type, even / (loads[k] or 1), suits)
            )
            sound = (cut for cut in islice(cuts, _MOST_TRIALS) if keep_rules(instance, cut[1]))
            if (found := next(sound, None)) is None:
                break
            k, pair = found
            routes[k : k + 1] = pair
            loads[k : k + 1] = workloads(instance, Tours.of(Plan(pair))).tolist()
    return tours if len(routes) == len(tours) else Tours.of(Plan(tuple(routes)))


def _cuts(
    instance: Instance, route: Route, vehicle_type: int, share: float, suits: NDArray[np.bool_]
) -> Iterator[tuple[Route, Route]]:
    """Yield what is left of a route, and a new one with up to about `share` of its visits."""
    able = [stop for stop in route.stops if suits[stop]]
    size = min(len(able), len(route.visits) // 2, max(1, round(share * len(route.visits))))
    while size:
        for taken in (able[-size:], able[:size]):
            kept = route.without(with_partners(instance, taken))
            if kept.visits:
                yield kept, _handed_over(instance, route.without(set(kept.stops)), vehicle_type)
        size //= 2


def _handed_over(instance: Instance, route: Route, vehicle_type: int) -> Route:
    """Return a route for another type of vehicle, which reloads only where it may."""
    depots = instance.fleet[vehicle_type].reloads_at or (None,)
    visits = (
        v if v.reload in (None, *depots) else replace(v, reload=depots[0]) for v in route.visits
    )
    return Route(tuple(visits), vehicle_type)


def keep_rules(instance: Instance, routes: Iterable[Route]) -> bool:
    """Return whether the evaluation accepts each of some routes."""
    return not any(any(breaches(instance, figures_of(instance, route))) for route in routes)

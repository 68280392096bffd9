"""The plain evaluation of two-period plans. It shares no code with the searches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from routelab.instances.evaluation import evaluate
from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.instances.streets import Leg
from routelab.solvers.toolkit.nsga import non_dominated


@dataclass(frozen=True, kw_only=True, eq=False)
class Judged:
    """A plan of either period. `paths` has the nodes of each route, its depots included."""

    tours: Tours
    paths: tuple[tuple[int, ...], ...]
    legs: frozenset[Leg]
    durations: tuple[float, ...]
    distance: float
    violations: tuple[str, ...]
    closest: "Judged | None" = None
    """For a peak plan, the normal plan that it resembles most."""

    @property
    def vehicles(self) -> int:
        """The number of routes."""
        return len(self.paths)

    @property
    def longest(self) -> float:
        """The longest duration, cut to ten digits so that a route and its reverse tie."""
        return float(f"{max(self.durations):.10g}")

    @property
    def kept(self) -> int:
        """The number of legs of the closest normal plan that it drives too."""
        return len(self.legs & self.closest.legs) if self.closest else 0

    @property
    def similarity(self) -> float:
        """Their share of that plan's legs: the chapter's equation 6."""
        return self.kept / len(self.closest.legs) if self.closest else 0.0

    @property
    def objectives(self) -> tuple[int, float, float]:
        """What a front minimises."""
        return self.vehicles, self.longest, -self.similarity


def judge(instance: Instance, tours: Tours, normal: Sequence[Judged] = ()) -> Judged:
    """Measure and check a plan, and find the closest of the normal plans."""
    evaluation, paths = evaluate(instance, tours.plan()), []
    for route in evaluation.routes:
        vehicle = instance.fleet[route.vehicle_type]
        end = () if vehicle.end is None else (vehicle.end,)
        paths.append((vehicle.start, *(route.stops + len(instance.depots)).tolist(), *end))
    legs = frozenset(leg for path in paths for leg in pairwise(path))

    def closeness(plan: Judged) -> tuple[float, int]:
        return len(legs & plan.legs) / len(plan.legs), -abs(plan.vehicles - len(paths))

    return Judged(
        tours=tours,
        paths=tuple(paths),
        legs=legs,
        durations=tuple(route.duration for route in evaluation.routes),
        distance=evaluation.distance,
        violations=evaluation.violations,
        closest=max(normal, key=closeness, default=None),
    )


def checked_against(instance: Instance, plan: Judged, vehicle_type: int) -> Judged:
    """Return a plan of the relaxed problem with the rules that it breaks in the real one."""
    tours = replace(plan.tours, types=np.full(plan.vehicles, vehicle_type))
    return replace(plan, tours=tours, violations=evaluate(instance, tours.plan()).violations)


def front_of(plans: Sequence[Judged]) -> list[Judged]:
    """Return the non-dominated plans, by vehicles and longest route. Of equals, the first."""
    return [plans[k] for k in non_dominated([plan.objectives for plan in plans])]


def drivers(plan: Judged) -> tuple[list[int], frozenset[int]]:
    """Return the driver of each peak route, and the normal stops that keep theirs.

    Driver k has route k of the closest normal plan. Each takes at most one peak route, so that as
    many stops as possible keep their driver. Further drivers are numbered on from there.
    """
    from scipy.optimize import linear_sum_assignment

    before = [set(stops.tolist()) for stops in plan.closest.tours] if plan.closest else []
    driver_of = {stop: k for k, stops in enumerate(before) for stop in stops}
    routes = [stops.tolist() for stops in plan.tours]
    shared = np.zeros((len(routes), max(len(routes), len(before))))
    for k, stops in enumerate(routes):
        np.add.at(shared[k], [driver_of[stop] for stop in stops if stop in driver_of], 1)
    taken: list[int] = linear_sum_assignment(shared, maximize=True)[1].tolist()
    pairs = zip(taken, routes, strict=True)
    return taken, frozenset(s for k, stops in pairs for s in stops if driver_of.get(s) == k)

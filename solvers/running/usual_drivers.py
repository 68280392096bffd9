"""Carries a run's routes to and from an instance that has a price on moving a stop.

The user's instance never has that price, so no cost that is shown or exported has it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from routelab.instances.baseline.saving import successors
from routelab.instances.baseline.today import today_of
from routelab.instances.model import Instance
from routelab.instances.model.numbering import with_numbered_routes
from routelab.instances.model.working_day import has_costs
from routelab.instances.plan import Plan, Route, Tours


class UsualDrivers:
    """The methods solve `instance` from `start`. There, to leave today's driver has a `price`.

    The price is in money, or in kilometres where a plan costs nothing but its metres.
    """

    def __init__(self, given: Instance, start: Plan | None, price: float) -> None:
        used: Counter[int] = Counter()
        self._today: list[Route] = []
        for route in today_of(given).plan.routes:  # but for those that the fleet lacks
            used[kind := route.vehicle_type] += 1
            if (count := given.fleet[kind].count) is None or used[kind] <= count:
                self._today.append(route)
        numbered, self._own = with_numbered_routes(given.with_locks(()), Plan(tuple(self._today)))
        self._origin = np.arange(len(numbered.fleet))
        for old, new in zip(self._today, self._own.routes, strict=True):
            self._origin[new.vehicle_type] = old.vehicle_type

        index = {stop.id: k for k, stop in enumerate(given.stops)}
        held = [lock.route([index[name] for name in lock.stops]) for lock in given.locks]
        locks = (
            replace(lock, vehicle_type=route.vehicle_type)
            for lock, route in zip(given.locks, self._numbered(held), strict=True)
        )
        price *= 1000 if given.units.metres and not has_costs(given) else 1
        self.instance = replace(numbered, locks=tuple(locks), move_cost=price)
        self.start = start and Plan(self._numbered(start.routes))
        # The same routes give the same object, which spares their watchers some work.
        self.restored = lru_cache(4)(self._restored)

    def _numbered(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        heirs = successors(self._today, routes).items()
        kinds = {new: self._own.routes[old].vehicle_type for old, new in heirs}
        return tuple(Route(r.visits, kinds.get(at, r.vehicle_type)) for at, r in enumerate(routes))

    def _restored(self, tours: Tours) -> Tours:
        return replace(tours, types=self._origin[tours.types])

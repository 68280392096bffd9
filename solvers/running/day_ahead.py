"""Carries the routes of a run between a day that is under way and the rest of it."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from routelab.instances.model import Instance
from routelab.instances.model.requests import left_out
from routelab.instances.plan import Plan, Tours
from routelab.instances.replanning.remainder import Remainder
from routelab.solvers.method import Context, Report, fixed

_LATER = "Promised stops are placed first."
_FIRST_SHARE, _FIRST_MOST = 0.4, 20_000  # of a run's limit, and in iterations


class DayAhead:
    """The methods solve `instance`, from `start` if the drivers have a plan."""

    def __init__(self, day: Instance, plan: Plan | None) -> None:
        self._rest = Remainder(day, plan or Plan())
        self.instance = self._rest.instance
        self.start = None if plan is None else self._rest.start(plan)
        # The same routes give the same object, which spares their watchers some work.
        self.restored = lru_cache(4)(self._restored)

    def without_new_orders(self, solved: Instance, start: Tours) -> Instance | None:
        """Return what to solve first if `start` lacks both promised stops and new orders.

        Small new orders would fill the gaps that a search has to join for a large promised one.
        """
        absent = {solved.stops[k].id for k in _left_out(solved, start)}
        new = absent & self._rest.lesser
        if not new or new == absent:
            return None
        stops = (replace(s, excluded=_LATER) if s.id in new else s for s in solved.stops)
        return replace(solved, stops=tuple(stops))

    def _restored(self, tours: Tours, final: bool) -> Tours:
        """Return routes of the rest as the day's. The `final` ones undo changes that do not pay."""
        rest, plan = self._rest, tours.plan()
        if not final:
            return Tours.of(rest.whole(plan))
        return Tours.of(rest.checked(rest.whole(rest.steadied(plan, self.start or Plan()))))


def until_all_served(
    steps: Generator[Report, None, None], context: Context[Any], first: Instance, limit: int | None
) -> Generator[Report, None, None]:
    """End a search of `without_new_orders` when it serves all, or has had its share of the run."""
    left = _FIRST_MOST if limit is None else min(_FIRST_MOST, int(_FIRST_SHARE * limit))
    with closing(steps):
        while left > 0 and (context.progress or 0.0) < _FIRST_SHARE:
            context.allowance = min(context.allowance, left)
            if (report := next(steps, None)) is None:
                return
            left -= report.iterations
            best = report.best()
            yield replace(report, current=fixed(report.current()), best=fixed(best))
            if not _left_out(first, best):
                return


def _left_out(instance: Instance, tours: Tours) -> list[int]:
    served = np.zeros(len(instance.stops), np.bool_)
    served[tours.stops] = True
    absent = left_out(instance, served).unserved.tolist()
    return [stop for stop in absent if not instance.stops[stop].excluded]

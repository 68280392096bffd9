"""Balance the routes with any search, by giving it tighter and tighter fleets.

1. Search freely. The price of balance is measured against the plan that this gives.
2. Keep that plan's stops and vehicles, and bring in the idle ones of a given fleet. Bisect for the
   lowest ceiling on a route's work under which the search still serves every one of those stops.
3. Search for the cheapest plan under that ceiling.

A run without a limit repeats the three in rounds, each twice as long as the last. Like a method,
this reads no clock, so a balanced run replays.
"""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from math import ceil
from typing import Any, TypeVar

import numpy as np

from routelab.instances.balance import price, workloads
from routelab.instances.errors import InputError
from routelab.instances.evaluation import totals
from routelab.instances.model import Instance
from routelab.instances.model.requests import requests
from routelab.instances.model.working_day import is_walked
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.explain.events import carried
from routelab.solvers.explain.overlay import Overlay
from routelab.solvers.features import Feature
from routelab.solvers.method import Context, Method, Report, Steps, fixed
from routelab.solvers.running import ceilings
from routelab.solvers.running.settings import Settings
from routelab.solvers.running.sharing import keep_rules, shared_out
from routelab.solvers.running.start import Start
from routelab.solvers.toolkit.pausing import at_each_pause, outcome
from routelab.solvers.working_day.entry import pack_with_rules

T = TypeVar("T")
# Shares of a round. The free search goes on for longer while it leaves out stops that might fit.
_FREE_UNTIL, _SERVING_UNTIL = 0.4, 0.7
_FOR_TRIES, _FOR_ONE_TRY = 0.5, 1 / 3  # of what is left of the round, and of the time for tries
_MOST_TRIES, _MOST_LEVELS = 8, 3  # for one ceiling, and ceilings below the first
_SERVING_SHARE = 0.3  # of its own limit, in which a search cares most for the stops left out
_FIRST_ROUND = 150  # batches
_NEEDED = frozenset({Feature.MIXED_FLEET, Feature.ROUTE_LIMITS})


class Balancer:
    """Its `steps` stand in for those of the run's search. `given` is a plan to start from."""

    def __init__(self, instance: Instance, settings: Settings, given: Tours | None) -> None:
        self._instance, self._settings, self._given = instance, settings, given
        search = settings.methods(instance)[-1]
        if search.role == "search" and not search.handles >= _NEEDED:
            needs = " and ".join(sorted(feature.value for feature in _NEEDED))
            raise InputError(f"{search.name} cannot balance the routes, which takes {needs}")
        self._context: Context[Any]
        self._free: Tours
        self._even: Tours | None = None
        """The balanced plan, from the first time that step 2 begins."""
        self._vehicles = 0
        """How many routes a balanced plan should have, if the free one has too few."""
        self._spared = 0
        """How many of the longest routes the ceiling spares."""
        self._batches, self._round, self._searches = 0, _FIRST_ROUND, 0
        self._exhausted = False
        """Whether the last search ended by itself."""

    @property
    def remark(self) -> str:
        """What balance has gained so far and at which price, or why there is none."""
        if self._even is None:
            why = "the run ended too soon" if self._settings.search else "that takes a search"
            return f"Not balanced: {why}."
        return price(self._instance, self._free.plan(), self._even.plan())

    def steps(self, context: Context[Any]) -> Steps:
        self._context = context
        self._free = context.start if self._given is None else self._given
        while True:
            yield from self._search_freely(_FREE_UNTIL)
            if _may_serve_more(context.problem, self._free):
                yield from self._search_freely(_SERVING_UNTIL)
            sharing = shared_out(self._instance, self._free)
            shared = yield from self._meanwhile(sharing, "evening out")
            self._vehicles = len(shared) if len(shared) > len(self._free) else 0
            self._even = self._most_even(shared, self._even, self._given)
            if len(self._even):
                yield from self._even_out()
                yield from self._under(self._needed(), 1.0, trying=False)
            else:
                yield from self._search_freely(1.0)
            if context.progress is not None or self._exhausted:
                return
            self._batches, self._round = 0, 2 * self._round

    @property
    def _progress(self) -> float:
        progress = self._context.progress
        return self._batches / self._round if progress is None else progress

    def _best(self) -> Tours:
        return self._free if self._even is None else self._even

    def _search_freely(self, until: float) -> Steps:
        problem, before = self._context.problem, Start(self._instance, self._free)
        method = self._settings.methods(self._instance)[-1]
        with closing(self._search(method, problem, before.within(problem), until)) as reports:
            for report in reports:
                self._free = before.unless_beaten(report.best())
                if self._even is not None and not self._comparable(self._even):
                    self._even = None
                yield self._report(report.iterations, report.current, "free plan", report)

    def _most_even(self, shared: Tours, *others: Tours | None) -> Tours:
        plans = [tours for tours in others if tours is not None and self._comparable(tours)]
        if not (plans and len(self._free)):
            return shared
        plans = [tours for tours in plans if len(tours) >= self._vehicles]
        return min([shared, *plans], key=lambda tours: ceilings.needed(self._instance, tours))

    def _comparable(self, tours: Tours) -> bool:
        """Return whether a plan does all that the free one does, and is no less even."""
        instance, free = self._instance, self._free
        if not np.array_equal(np.unique(tours.stops), np.unique(free.stops)):
            return False
        if len(tours) > len(free) and instance.objective != "distance" and not self._vehicles:
            return False
        return not len(free) or self._spread(tours) <= self._spread(free)

    def _holds(self, tours: Tours) -> bool:
        """Return whether routes found under a ceiling keep the rules without it.

        A ceiling may move the departure, and with it the breaks and the rides in rush hours.
        """
        return not is_walked(self._instance) or keep_rules(self._instance, tours.plan().routes)

    def _spread(self, tours: Tours) -> float:
        """Return the gap between the busiest vehicle and the least busy, which may be idle."""
        loads = workloads(self._instance, tours)
        return float(loads.max() if len(tours) < self._vehicles else np.ptp(loads))

    def _needed(self) -> float:
        return ceilings.needed(self._instance, self._best(), self._spared)

    def _even_out(self) -> Steps:
        """Lower the ceiling. Vehicles that were brought in get a fair share of what is below it."""
        self._spared = 0
        yield from self._lower_ceiling()
        for _ in range(_MOST_LEVELS if self._vehicles else 0):
            if len(self._best()) < self._vehicles:
                return
            if not (more := ceilings.more_to_spare(self._instance, self._best(), self._spared)):
                return
            self._spared += more
            yield from self._lower_ceiling()

    def _lower_ceiling(self) -> Steps:
        instance, even = self._instance, self._best()
        free = self._free if self._vehicles else even
        low, high = ceilings.lowest(instance, even, free, self._spared), self._needed()
        end = self._progress + _FOR_TRIES * (1 - self._progress)
        for tries in range(_MOST_TRIES):
            ceiling = ceilings.next_to_try(instance, low, high, first=tries == 0)
            if ceiling is None or self._progress >= end:
                return
            until = self._progress + _FOR_ONE_TRY * (end - self._progress)
            found = yield from self._under(ceiling, until, trying=True)
            if found:
                high = min(ceiling, self._needed())
            else:
                low = ceilings.above(instance, ceiling)

    def _under(
        self, ceiling: float, until: float, *, trying: bool
    ) -> Generator[Report, None, bool]:
        """Search under a ceiling. If `trying`, return True at the first plan that keeps it."""
        instance, even = self._instance, self._best()
        tight = ceilings.tightened(instance, even, ceiling, self._spared)
        method, doing = self._settings.methods(tight.instance)[-1], "evening out"
        problem = yield from self._meanwhile(pack_with_rules(tight.instance), doing)
        problem = replace(problem, servable=np.unique(problem.site_of[even.stops]))
        start = Start(tight.instance, tight.tours).within(problem)
        cost, seen = totals(instance, even).cost, None
        reach, doing = (_SERVING_SHARE, doing) if trying else (1.0, "shortening")
        with closing(self._search(method, problem, start, until, reach)) as reports:
            for report in reports:
                best, found = report.best(), False
                if best is not seen and _served(best) == _served(even):
                    seen, tours = best, tight.restored(best)
                    if len(tours) < len(even):  # the ceiling alone keeps no vehicle at work
                        tours = outcome(shared_out(instance, tours))
                    its_cost = totals(instance, tours).cost
                    found = trying or its_cost < cost
                    if found and self._comparable(tours) and self._holds(tours):
                        self._even, cost = tours, its_cost

                def current(report: Report = report) -> Tours:
                    return tight.restored(report.current())

                explained = replace(report, events=carried(report.events, tight.restored))
                yield self._report(report.iterations, current, doing, explained)
                if found and trying:
                    return True
        return False

    def _meanwhile(self, work: Generator[None, None, T], doing: str) -> Generator[Report, None, T]:
        return at_each_pause(work, lambda: [self._report(0, self._best, doing)])

    def _search(
        self, method: Method, problem: Packed, start: Tours, until: float, reach: float = 1.0
    ) -> Steps:
        """Run a search to a share of the round, which it takes for `reach` of its own limit."""
        outer, began, limit = self._context, self._progress, self._settings.iterations
        inner = replace(outer, problem=problem, start=start, seed=outer.seed + self._searches)
        self._searches += 1
        self._exhausted = False
        with closing(method.steps(inner)) as steps:
            while (now := self._progress) < until:
                inner.params, inner.allowance = outer.params, outer.allowance
                inner.progress = reach * (now - began) / (until - began)
                if limit is not None:
                    inner.allowance = min(outer.allowance, ceil((until - now) * limit))
                report = next(steps, None)
                if report is None:
                    self._exhausted = True
                    return
                self._batches += 1
                yield report

    def _report(
        self, iterations: int, current: Callable[[], Tours], doing: str, inner: Report | None = None
    ) -> Report:
        state = {"balance": doing, **(inner.state if inner else {})}
        overlay, events = (inner.overlay, inner.events) if inner else (Overlay, ())
        return Report(
            iterations, current, fixed(self._best()), state, overlay=overlay, events=events
        )


def _may_serve_more(problem: Packed, tours: Tours) -> bool:
    """Return whether a plan leaves out a stop that must be served, and perhaps can be."""
    leader, _, prize = requests(problem.instance)
    possible = problem.stop_of[problem.servable]
    return not np.isin(leader[possible[prize[possible] == np.inf]], leader[tours.stops]).all()


def _served(tours: Tours) -> int:
    return len(tours.stops if tours.shares is None else np.unique(tours.stops))

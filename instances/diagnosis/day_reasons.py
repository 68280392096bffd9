"""The reasons under the rules of a working day, from what the evaluation says of candidates."""

from collections import Counter
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis import phrases
from routelab.instances.diagnosis.insertion import Insertions, Limit
from routelab.instances.diagnosis.places import Places
from routelab.instances.diagnosis.trips import Indexes, ends
from routelab.instances.diagnosis.verdicts import Broken, Effort, at_best_place, crowded_out
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.model import Instance
from routelab.instances.model.numbering import route_number
from routelab.instances.model.requests import NO_PARTNER, requests
from routelab.instances.model.working_day import is_walked
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.wording import capital, figure

_FAIR_SHARES = 20  # of the effort, where there are so many requests or more
_RANKING, _GAPS_IN_A_VISIT = 10, 100  # the effort to rank a request's places
_FEWEST_TRIED, _MOST_PRICED = 2, 3  # places


def tied_to_others(
    instance: Instance, served: NDArray[np.bool_], left: Indexes
) -> Iterator[tuple[int, str]]:
    """Yield the stops whose reason is another stop: an alternative, or the other end of a job."""
    stops, partners = instance.stops, requests(instance).partner
    chosen = {stops[k].group: stops[k].id for k in np.flatnonzero(served).tolist()}
    for index in left.tolist():
        stop, other = stops[index], partners[index]
        end = "delivery" if stop.job_end == "pickup" else "pickup"
        if stop.group and stop.group in chosen:
            instead = f"stop {chosen[stop.group]} is served instead (group {stop.group})."
            yield index, phrases.BY_CHOICE + instead
        elif stop.job and other == NO_PARTNER:
            yield index, f"{phrases.IMPOSSIBLE}job {stop.job} has no {end}."
        elif stop.job and stops[other].excluded:
            why = f"the {end} of job {stop.job}, stop {stops[other].id}, is left out"
            yield index, f"{phrases.IMPOSSIBLE}{why}: {stops[other].excluded.rstrip('.')}."
        elif stop.job and served[other]:
            torn = f"a route has the {end} of job {stop.job}, stop {stops[other].id}, without it."
            yield index, phrases.OFF_THE_PLAN + torn


def optional(instance: Instance, stop: int) -> str:
    """Return the reason for an optional stop that was not tried in the routes."""
    return f"{phrases.BY_CHOICE}it is optional, and its prize is {_prize(instance, stop)}."


def _prize(instance: Instance, stop: int) -> str:
    return figure(float(requests(instance).prize[stop]))


class _Tried(NamedTuple):
    """A candidate for route k, or for a new route. `extra` is the cost that it adds."""

    k: int
    route: Route
    broken: Broken
    extra: float


class Inquiry:
    """Tries requests alone and in the routes of `room`, until its effort is spent."""

    def __init__(
        self, instance: Instance, plan: Plan, room: Insertions | None, effort: int
    ) -> None:
        self._instance, self._plan, self._room = instance, plan, room
        self._effort = Effort(instance, effort)
        used = Counter(route.vehicle_type for route in plan.routes if route.visits)
        self._idle = [v.count is None or used[k] < v.count for k, v in enumerate(instance.fleet)]

    def reasons(self, stops: Indexes, suiting: NDArray[np.bool_]) -> Iterator[tuple[int, str]]:
        """Yield the reasons that it finds, first for the stops that must be served.

        `suiting` says for each stop and vehicle type whether the bounds allow a route of its own.
        """
        first, last = ends(self._instance, stops)
        rows = np.flatnonzero(first == stops)
        rows = rows[np.argsort(-requests(self._instance).prize[stops[rows]], kind="stable")]
        share = self._effort.left // max(1, min(len(rows), _FAIR_SHARES))
        for row in rows.tolist():
            if self._effort.left <= 0:
                return
            request = tuple(dict.fromkeys((int(first[row]), int(last[row]))))
            if reason := self._reason(request, np.flatnonzero(suiting[row]).tolist(), share):
                yield from ((stop, reason) for stop in request)

    def _reason(self, request: tuple[int, ...], kinds: list[int], share: int) -> str:
        instance, new = self._instance, len(self._plan.routes)
        is_optional, alone = requests(instance).prize[request[0]] < inf, list[_Tried]()
        standing = [kind for kind in kinds if not instance.fleet[kind].past]
        for kind in sorted(standing, key=lambda kind: not self._idle[kind]):
            if self._idle[kind] or all(each.broken for each in alone):
                alone.append(self._try(new, Route(tuple(map(Visit, request)), kind)))
            if self._idle[kind] and not (alone[-1].broken or is_optional):
                return phrases.IDLE
        able = [each for each in alone if not each.broken]
        idle = [each for each in able if self._idle[each.route.vehicle_type]]
        tried = self._in_routes(request[0], share, _MOST_PRICED if is_optional else 1)
        if fitting := [each for each in tried if not each.broken] + idle:
            if is_optional:
                return self._priced(request[0], fitting)
            return phrases.has_room(self._number(fitting[0]))
        best = min(tried, key=_harm, default=None)
        if not able and standing == kinds:
            return self._not_alone(min(alone, key=_harm), best) if alone else ""
        reason = phrases.UNTRIED + "every vehicle that could serve it is in use."
        if best:
            cause = self._effort.cause(best.route, best.broken)
            reason = crowded_out(self._number(best), best.broken) + cause
        if is_optional:
            reason += f" It is optional, and its prize is {_prize(instance, request[0])}."
        return reason

    def _number(self, tried: _Tried) -> int:
        return route_number(self._instance, self._plan, tried.k)

    def _try(self, k: int, route: Route) -> _Tried:
        instance, routes = self._instance, self._plan.routes
        if broken := self._effort.broken(route):
            return _Tried(k, route, broken, inf)
        before = figures_of(instance, routes[k]).cost if k < len(routes) else 0.0
        return _Tried(k, route, broken, figures_of(instance, route).cost - before)

    def _in_routes(self, stop: int, share: int, wanted: int) -> list[_Tried]:
        """Try the likeliest places, until so many fit or the request's share of effort is spent."""
        if self._room is None:
            return []
        places, tried = Places(self._room, stop), list[_Tried]()
        self._effort.left -= _RANKING + len(places.new) // _GAPS_IN_A_VISIT
        # Without a walk, the estimates miss only the order of backhauls.
        is_exact = not is_walked(self._instance) and self._instance.backhauls == "mixed"
        until = inf if is_exact else self._effort.left - share
        ranked = places.ranked(~places.new & (places.shares[Limit.SKILLS] == 0))
        for _, k, route in places.routes(ranked):
            tried.append(self._try(k, route))
            wanted -= not tried[-1].broken
            if not wanted or (len(tried) >= _FEWEST_TRIED and self._effort.left < until):
                break
        return tried

    def _priced(self, stop: int, fitting: list[_Tried]) -> str:
        """Set an optional stop's prize against the cheapest of the places that it fits."""
        instance, new = self._instance, len(self._plan.routes)
        counts_vehicles = instance.objective != "distance"
        best = min(fitting, key=lambda each: (counts_vehicles and each.k == new, each.extra))
        prize = _prize(instance, stop)
        if best.k == new and counts_vehicles:
            return f"{phrases.BY_CHOICE}its prize is {prize}, and it would take another vehicle."
        where = "an idle vehicle" if best.k == new else f"route {self._number(best)}"
        if best.extra < requests(instance).prize[stop] and figure(best.extra) != prize:
            gain = f"{where} could serve it for {figure(best.extra)}, and its prize is {prize}."
            return phrases.NOT_PLACED + gain
        cost = f"it would cost {figure(best.extra)} at the cheapest place found, on {where}."
        return f"{phrases.BY_CHOICE}its prize is {prize}, and {cost}"

    def _not_alone(self, nearest: _Tried, best: _Tried | None) -> str:
        words = ", and ".join(nearest.broken.values())
        cause = self._effort.cause(nearest.route, nearest.broken)
        in_company = f" {capital(at_best_place(self._number(best), best.broken))}" if best else ""
        return f"{phrases.NOT_DIRECTLY}that route {words}.{cause}{in_company}"


def _harm(tried: _Tried) -> tuple[bool, int]:
    return "a forbidden leg" in tried.broken, len(tried.broken)

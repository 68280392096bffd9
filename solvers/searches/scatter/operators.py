"""Builds, combines and improves plans, and yields a `Report` whenever a batch is over."""

from collections.abc import Callable, Generator
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from routelab.instances.plan import Tours, same_tours
from routelab.instances.wording import counted
from routelab.solvers.core.problem import PRODUCT, VEHICLES
from routelab.solvers.core.solution import BATCH_WORK, score
from routelab.solvers.core.state import NEVER
from routelab.solvers.explain.events import Event, Words, spoken
from routelab.solvers.explain.overlay import Overlay
from routelab.solvers.method import Context, Report, Steps, fixed
from routelab.solvers.searches.scatter import explain, tasks
from routelab.solvers.searches.scatter.allocation import allocate
from routelab.solvers.searches.scatter.combination import arcs_by_site, common_routes
from routelab.solvers.searches.scatter.params import ScatterParams
from routelab.solvers.searches.scatter.reference import Member, Route

Made = Generator[Report, None, Member | None]
"""A new plan, or None in the rare case that withdrawing a stop has broken a route."""
_CALL, _VISIT = 2_500, 500  # the work that Python spends on a call, and on a visit of a new plan


class ScatterOperators:
    """One run's current plan and best plan. `state` is shown to the user."""

    def __init__(self, context: Context[ScatterParams]) -> None:
        self.context, self.p = context, context.problem.p
        self.w, wanted = allocate(context.problem, context.start)
        self.random = np.random.default_rng(context.seed)
        self.state: dict[str, float | str] = {}
        self.overlay: Callable[[], Overlay] = Overlay
        self._weight, self._left = np.asarray(self.p.site.weight), np.asarray(self.w.order.left)
        self._far_first = self._by_priority(wanted[np.lexsort([-self.p.remoteness[wanted]])])
        self._split = context.problem.instance.split
        self._best = self._current = fixed(context.start)
        self._record: Member | None = None
        self._unreported = self._reported_at = self._begun = 0
        self._events: list[Event] = []

    def first(self) -> Made:
        """Take the run's first plan as it is, and add the stops that fit."""
        start, self._begun = self.context.start, 1
        sites = self.context.problem.site_of[start.stops]
        shares = np.ones(len(sites)) if start.shares is None else start.shares
        yield from self._load(_routes(sites, shares, start.bounds, start.types))
        self.tell(1, "Plan 1 is the run's first plan, which counts as a trial plan.")
        yield from self._serve(1)
        return self._finish()

    def improved(self, member: Member) -> Made:
        """Apply the improvement phases to a plan."""
        yield from self._load(member.routes)
        return (yield from self._improve())

    def trial(self) -> Made:
        """Build a plan by randomised insertion, and improve it."""
        w, params = self.w, self.context.params
        self._begun += 1
        yield from self._load([])
        w.alpha = params.alpha
        w.delay = params.delay * self.context.problem.length_per_time * self.p.least_rate
        yield from self._do(tasks.GROW, self._far_first)
        w.delay = 0.0
        self.tell(1, lambda: explain.built(self._begun, w.alpha))
        yield from self._serve(1)
        return (yield from self._improve())

    def combined(self, one: Member, other: Member) -> Made:
        """Keep what two plans share, serve the rest, and improve the result."""
        if other.score < one.score or (other.score == one.score and self.random.random() < 0.5):
            one, other = other, one
        self._begun += 1
        common, problem = common_routes(one.routes, other.routes), self.context.problem
        routes = self._forgetting(common)
        yield from self._load(routes)
        self.tell(4, lambda: explain.combined(problem, self._begun, (one, other), common, routes))
        intact = {tuple(shares.items()) for _, shares in one.routes}  # no move helped them there
        asleep = [site for _, own in routes if tuple(own.items()) in intact for site in own]
        self.w.order.awake[asleep] = 0
        if self.random.random() < self.context.params.along_arcs:
            arcs = arcs_by_site(one.routes + other.routes, self.p.nowhere)
            self.w.arc = np.array([arc for own in arcs for arc in own], np.int64)
            self.w.order.parents[1:] = np.cumsum([len(own) for own in arcs])
            yield from self._do(tasks.INHERIT, self._waiting())
            self.tell(4, "Served the rest along the parents' arcs, the farthest first.")
        else:
            shuffled = self._by_priority(self.random.permutation(self._waiting()))
            yield from self._do(tasks.COMPLETE, shuffled)
            self.tell(4, "Served the rest at the cheapest places, in a random order.")
        return (yield from self._improve())

    def pause(self, work: int = 0, *, iterations: int = 0, always: bool = False) -> Steps:
        """Count work and iterations, and yield if the batch is over."""
        self.w.work += work
        self._unreported += iterations
        worked = self.w.work >= self._reported_at + BATCH_WORK
        if worked or always or self._unreported >= self.context.allowance:
            done, self._unreported, self._reported_at = self._unreported, 0, self.w.work
            events, self._events, state = tuple(self._events), [], dict(self.state)
            yield Report(
                done, self._current, self._best, state, overlay=self.overlay, events=events
            )

    def tell(self, line: int, says: Words, member: Member | None = None) -> None:
        """If someone listens, say what was done to a member, or else to the current plan.

        It must come between two tasks. It adds no yield and no work, as a replay counts on both.
        """
        if not self.context.listener.present:
            return
        shown, plan = self._current(), self._tours(member.routes if member else self._in_progress())
        why = "to show that plan" if member and not same_tours(shown, plan) else ""
        self._events.append(Event(lines=(line,), after=plan, says=spoken(says), why=why))
        self._current = fixed(plan)

    def _in_progress(self) -> list[Route]:
        """Return the routes as they are, at no work. They may serve only a part of an order."""
        w, work = self.w, self.w.work
        (nodes, sites), w.work = self._visits(), work
        shares = np.where(self._left[sites] > 0, w.visit.share[nodes], w.part[: len(sites)])
        return _routes(sites, shares, w.bound[: w.routes + 1], w.type_of[: w.routes])

    def _serve(self, line: int) -> Steps:
        waiting = self._waiting()
        yield from self._do(tasks.SERVE, waiting)
        if len(waiting) and (served := len(waiting) - len(self._waiting())):
            self.tell(line, lambda: f"Found room for {counted(served, 'stop')} still left out.")

    def _forgetting(self, routes: list[Route]) -> list[Route]:
        """Return the routes without a random stop and some of its neighbours."""
        p, most = self.p, self.context.params.forgotten
        if not (most and routes):
            return routes
        site = int(self._far_first[self.random.integers(len(self._far_first))])
        count = min(p.width, int(self.random.integers(most)))
        gone = {site, *p.close[site * p.width :][:count].tolist()}
        return [(k, {s: q for s, q in shares.items() if s not in gone}) for k, shares in routes]

    def _improve(self) -> Made:
        """Step 2: the five phases, the first again, and the descent of `tuned`."""
        w, far = self.w, self.p.remoteness
        w.candidates = self.context.params.candidates
        yield from self._swap()
        if self._split:
            nodes, sites = self._visits()
            order = np.lexsort((-w.part[: len(nodes)], sites, -far[sites]))
            yield from self._do(tasks.REALLOCATE, nodes[order])
        self._visits()
        routes = w.chosen[: w.routes]
        yield from self._do(tasks.JOIN, routes[np.argsort(-w.tour.length[routes], kind="stable")])
        nodes, sites = self._visits()
        routes = w.visit.route[nodes]
        order = np.lexsort((-far[sites], routes, -w.tour.length[routes]))
        yield from self._do(tasks.MOVE, nodes[order])
        if self._split:
            yield from self._do(tasks.ADD_ROUTES, self._far_first)
        yield from self._swap()
        yield from self._exchange()
        yield from self._serve(2)
        problem = self.context.problem
        if member := self._finish():
            self.tell(2, lambda: f"The improvement of {explain.title(problem, member)} is over.")
        return member

    def _swap(self) -> Steps:
        while (yield from self._do(tasks.SWAP, self._visits()[0])):
            pass

    def _exchange(self) -> Steps:
        sites = self.random.permutation(self._far_first)
        while neighbours := self.context.params.neighbours:
            self.w.neighbours = neighbours
            if (yield from self._do(tasks.EXCHANGE, sites)):
                continue
            if not (self._split and (yield from self._do(tasks.SHARE, sites))):
                return

    def _load(self, routes: list[Route]) -> Steps:
        w, record = self.w, self._record
        w.route_rate = self.context.problem.costly if self.p.objective == VEHICLES else 0.0
        if self.p.objective == PRODUCT and record:  # what a route adds, over the number of routes
            w.route_rate = record.score.value / max(1, len(record.routes)) ** 2
        self.random.random(out=w.dice)
        for table, values in zip((w.sites, w.part, w.bound, w.type_of), _flat(routes), strict=True):
            table[: len(values)] = values
        self._at_once(tasks.CLEAR)
        yield from self._do(tasks.LOAD, np.arange(len(routes)))

    def _finish(self) -> Member | None:
        w, sites = self.w, self._visits()[1]
        w.work += _VISIT * len(sites)
        if w.cost >= NEVER / 2:
            return None
        shares = w.part[: len(sites)]
        routes = _routes(sites, shares, w.bound[: w.routes + 1], w.type_of[: w.routes])
        missing = sum(self._weight[self._waiting()].tolist())
        member = Member(routes, score(self.p, missing, w.routes, w.cost), self._begun)
        self._current = cache(partial(self._tours, routes))
        if self._record is None or member.score < self._record.score:
            self._record, self._best = member, self._current
        return member

    def _tours(self, routes: list[Route]) -> Tours:
        sites, shares, bounds, types = _flat(routes)
        stops = self.context.problem.stop_of[sites]
        return Tours(stops, bounds, types, shares if (shares != 1).any() else None)

    def _visits(self) -> tuple[Any, Any]:
        """Return the nodes of the current plan and their sites. `chosen` then has its routes."""
        self._at_once(tasks.EXPORT)
        count = self.w.bound[self.w.routes]
        return self.w.line[:count], self.w.sites[:count]

    def _waiting(self) -> Any:
        return self._far_first[self._left[self._far_first] > 0]

    def _by_priority(self, sites: Any) -> Any:
        return sites[np.argsort(-self._weight[sites], kind="stable")]

    def _at_once(self, task: int) -> None:
        self.w.queued = 0
        tasks.perform(self.p, self.w, task, 0)

    def _do(self, task: int, items: Any) -> Generator[Report, None, int]:
        """Apply a task to each item, and return how many changes it made."""
        w = self.w
        w.queue[: len(items)], w.queued, w.cursor, w.moves = items, len(items), 0, 0
        w.work += _CALL
        while not tasks.perform(self.p, w, task, self._reported_at + BATCH_WORK):
            yield from self.pause()
        if (moves := w.moves) and task in explain.PHASES:
            self.tell(2, lambda: explain.improved(task, moves))
        return moves


def _routes(sites: Any, shares: Any, bounds: Any, types: Any) -> list[Route]:
    """Return the routes in flat arrays, which are laid out as in `Tours`."""
    visits = zip(sites.tolist(), shares.tolist(), strict=True)
    spans = zip(types.tolist(), np.diff(bounds).tolist(), strict=True)
    return [(vehicle_type, dict(islice(visits, size))) for vehicle_type, size in spans]


def _flat(routes: list[Route]) -> tuple[Any, Any, Any, Any]:
    """The inverse of `_routes`."""
    return (
        np.array([site for _, shares in routes for site in shares], np.int64),
        np.array([share for _, shares in routes for share in shares.values()]),
        np.cumsum([0, *(len(shares) for _, shares in routes)], dtype=np.int64),
        np.array([vehicle_type for vehicle_type, _ in routes], np.int64),
    )

"""The flow model: a whole variable for each arc, and on it the load, the distance and the time."""

from math import inf

import numpy as np
from numpy.typing import ArrayLike

from routelab.instances.evaluation.rules import allowed
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats
from routelab.solvers.searches.exact.bounds import SLACK
from routelab.solvers.searches.exact.network import TypeLimits
from routelab.solvers.searches.exact.question import Question
from routelab.solvers.searches.exact.rows import Rows, continuity
from routelab.solvers.toolkit import mip
from routelab.solvers.toolkit.mip import Ints


def settle(question: Question, start: Tours) -> None:
    """Answer a question by branch and cut.

    HiGHS lets a solution break a limit by a millionth. One that the evaluation rejects is cut off,
    and the model is solved again.
    """
    while not question.settled:
        question.state["model"] = "flows"
        search = _CheckedSearch(question, question.found or start)
        try:
            search.at_once()
        except mip.GaveUpError:
            question.checkpoint()  # which keeps a plan that it has found
            raise
        question.checkpoint()
        for chosen in search.rejected:
            question.rows += Rows.of(question.network, chosen, -inf, chosen.sum() - 1)


class _CheckedSearch(mip.Search):
    """Passes what HiGHS finds on to the question. No bound counts beyond a rejected solution."""

    def __init__(self, question: Question, start: Tours) -> None:
        super().__init__(_model(question), None, inf)
        self._question, self._doubtful = question, inf
        self.rejected: list[Floats] = []
        values, chosen = None, question.network.choice(start)
        if question.rows.hold(chosen):  # HiGHS works out the flows
            values = np.r_[chosen, np.zeros(len(self.model.cost) - len(chosen))]
        self.progress = mip.Progress(values, question.best + SLACK)

    def over(self) -> bool:
        return self.closed or self._question.settled

    def raise_bound(self, bound: float) -> None:
        self._question.raise_bound(min(bound, self._doubtful))
        self.closed |= self._question.abandoned()

    def offer(self, columns: Ints, found: ArrayLike) -> None:
        values = np.asarray(found)
        chosen, claimed = values[: self._question.network.size].round(), self.model.cost @ values
        if self._question.offer(chosen, "in the flow model") > claimed + SLACK:
            self._doubtful = min(self._doubtful, claimed)
            self.rejected.append(chosen)
        self.closed |= self._question.abandoned()


def _model(question: Question) -> mip.Model:
    builder, rows = mip.Builder(), question.rows + continuity(question.network)
    builder.columns(question.cost, question.allowed)
    cells = rows.matrix.tocoo()
    builder.put(builder.rows(len(rows), rows.low, rows.high)[cells.row], cells.col, cells.data)
    for limits in question.network.limits:
        if len(arcs := limits.arcs[question.allowed[limits.arcs]]):
            _Flows(builder, question, limits, arcs).add()
    return builder.model()


class _Flows:
    """The flows of one vehicle type. A flow is 0 on an arc that is not used."""

    def __init__(
        self, builder: mip.Builder, question: Question, limits: TypeLimits, arcs: Ints
    ) -> None:
        self._builder, self._question, self._network = builder, question, question.network
        self._limits, self._arcs = limits, arcs
        self._tail, self._head = self._network.tail[arcs], self._network.head[arcs]
        self._first, self._last = self._tail == self._network.start, self._head == self._network.end

    def add(self) -> None:
        network, vehicle = self._network, self._limits.vehicle
        rate = network.rate[self._arcs] * self._question.scale * self._question.loaded
        loads = list(zip(network.delivery.T, network.pickup.T, self._limits.capacity, strict=True))
        visits, acyclic = np.r_[np.ones(network.stops), 0, 0], False
        for brought, taken, capacity in (*loads, (visits, 0 * visits, vehicle.max_stops or inf)):
            total = (brought + taken).sum()
            weighs = np.array_equal([brought, taken], [network.dropped, network.collected])
            if (weighs and rate.any()) or total > capacity or (brought is visits and not acyclic):
                self._load(brought, taken, min(capacity, total) or 1.0, rate * weighs)
                rate = rate * (not weighs)
                sizes = (brought + taken)[: network.stops]
                acyclic |= sizes.min() > 1e-4 * total  # a flow that always grows has no subtour
        if vehicle.max_distance < inf:
            length = network.length[self._arcs] / allowed(vehicle.max_distance)
            self._chain(self._flow(length, np.where(self._first, length, 1)), leaving=length)
        if self._limits.timed:
            self._times()

    def _load(self, brought: Floats, taken: Floats, capacity: float, rate: Floats) -> None:
        """Add what is still to deliver, and what has been collected, as shares of the capacity."""
        tail, head, flows = self._tail, self._head, []
        brought, taken, rate = brought / capacity, taken / capacity, rate * capacity
        if brought.any():
            flows.append(self._flow(brought[head], (1 - brought[tail]) * ~self._last, rate))
            self._chain(flows[-1], leaving=-brought[tail])
        if taken.any():
            flows.append(self._flow(taken[tail], (1 - taken[head]) * ~self._first, rate))
            self._chain(flows[-1], leaving=taken[tail])
        if len(flows) == 2:
            self._limit([(flow, 1) for flow in flows], self._arcs, 1)

    def _times(self) -> None:
        """Add when service starts at each arc's tail and, if durations count, the departure."""
        limits, tail, head = self._limits, self._tail, self._head
        first, last = self._first, self._last
        vehicle, origin = limits.vehicle, limits.early[self._network.start]
        span = limits.late.max() - origin or 1.0
        early, late = (limits.early - origin) / span, (limits.late - origin) / span
        time = self._network.time[self._arcs] / span
        clock = self._flow(early[tail], np.minimum(late[tail], late[head] - time))
        self._chain(clock, reaching=time, spare=inf)
        rate = limits.time_cost * span * self._question.scale * self._question.priced
        if not rate and vehicle.max_duration == inf:
            return
        departure = self._flow(0 * time, np.minimum(late[tail], late[self._network.start]))
        self._chain(departure)
        self._limit([(departure[first], 1), (clock[first], -1)], self._arcs[first])
        longest, ends = min(1.0, allowed(vehicle.max_duration) / span), self._arcs[last]
        lasting = self._builder.columns(np.full(len(ends), rate), longest, whole=False)
        finish: list[tuple[Ints, float]] = [(departure[last], -1), (lasting, -1)]
        self._limit([(clock[last], 1), *finish], ends, -time[last])
        self._limit(finish, ends, -early[self._network.end])
        self._limit([(lasting, 1)], ends, longest)
        if rate and self._network.instance.leave == "early":
            # It leaves at once, unless it is held back so that it lasts just as long as it may.
            held = self._builder.columns(np.zeros(len(ends)), vehicle.max_duration < inf)
            self._limit([(departure[last], 1), (held, -1)], ends)
            self._limit([(held, longest), (lasting, -1)], ends)

    def _flow(self, least: Floats, most: Floats, cost: Floats | float = 0) -> Ints:
        flow = self._builder.columns(cost + 0 * least, np.maximum(most, 0), whole=False)
        self._limit([(flow, 1)], self._arcs, most)
        self._limit([(flow, -1)], self._arcs, -least)
        return flow

    def _limit(self, terms: list[tuple[Ints, float]], arcs: Ints, most: Floats | float = 0) -> None:
        """Keep a signed sum of flows under `most` where its arc is used, and under 0 elsewhere."""
        rows = self._builder.rows(len(arcs), high=0)
        self._builder.put(rows, arcs, -most)
        for flow, sign in terms:
            self._builder.put(rows, flow, sign)

    def _chain(
        self,
        flow: Ints,
        leaving: Floats | float = 0,
        reaching: Floats | float = 0,
        spare: float = 0,
    ) -> None:
        """Let a flow grow at each stop by the amounts of its two arcs, and by up to `spare`."""
        rows = self._builder.rows(self._network.stops, 0, spare)
        for inner, node, sign, amount in (
            (~self._first, self._tail, 1, leaving),
            (~self._last, self._head, -1, reaching),
        ):
            self._builder.put(rows[node[inner]], flow[inner], sign)
            amounts = np.broadcast_to(amount, flow.shape)[inner]
            self._builder.put(rows[node[inner]], self._arcs[inner], -amounts)

"""The routes of one vehicle type that would lower the route model's cost."""

from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances.evaluation.rules import allowed
from routelab.instances.travel import Floats
from routelab.solvers.searches.exact.labels import BUSY, FULL, Labels, extend_labels
from routelab.solvers.searches.exact.network import TypeLimits
from routelab.solvers.searches.exact.question import Question
from routelab.solvers.toolkit.mip import Ints

_GAIN = 1e-6  # a route must save this much
_BUDGET = 3_000_000  # steps between two checkpoints
_ROOM = 1_500_000  # labels, for all types together


class TooManyPathsError(Exception):
    """The labels do not fit in their memory."""


class _Resource(NamedTuple):
    """See `Labels`. A single number holds for every arc or node."""

    use: Floats
    most: Floats | float
    least: Floats | float = 0.0
    rate_before: Floats | float = 0.0
    above_previous: bool = False


class Pricer:
    """Limits on a route's duration, and costs for its time, are not among its rules."""

    def __init__(self, question: Question, limits: TypeLimits, ng_size: int) -> None:
        self._question, self._arcs = question, limits.arcs[question.allowed[limits.arcs]]
        network, arcs = question.network, self._arcs
        tail, head, nodes = network.tail[arcs], network.head[arcs], network.end + 1
        self._rate = network.rate[arcs] * question.scale * question.loaded
        resources = self._resources(limits)
        room, width = _ROOM // len(network.limits), len(resources)

        def table(field: str, rows: int) -> Floats:
            columns = [np.broadcast_to(getattr(each, field), rows) for each in resources]
            return np.stack(columns, axis=1).astype(np.float64).ravel()

        t = self._labels = Labels(nodes=nodes, width=width, room=room, head=head)
        t.first_arc = np.searchsorted(tail, np.arange(nodes + 1))
        t.use, t.rate_before = table("use", len(arcs)), table("rate_before", len(arcs))
        t.least, t.most = table("least", nodes), table("most", nodes)
        t.above = np.array([k - 1 if r.above_previous else -1 for k, r in enumerate(resources)])
        t.price, t.cost, t.used = np.zeros(len(arcs)), np.zeros(room), np.zeros(room * width)
        t.memory, t.arc, t.parent, t.older, t.heap = np.zeros((5, room), np.int64)
        t.newest, t.closing = np.zeros((2, nodes), np.int64)
        t.used[:width] = t.least.reshape(nodes, width)[network.start]
        self._assign_bits(min(ng_size, network.stops))

    def routes(self, reduced: Floats, *, thorough: bool) -> tuple[float, list[Ints]]:
        """Return the least reduced cost or 0, and the arcs of some routes that gain.

        Unless it is `thorough`, paths are compared by cost and one resource, and some are missed.
        """
        t, network = self._labels, self._question.network
        t.price[:] = reduced[self._arcs] + self._rate * network.dropped[t.head]
        t.compared, t.memory_mask = (t.width, -1) if thorough else (1, 0)
        t.newest[:] = t.closing[:] = -1
        t.count, t.waiting, t.heap[0] = 1, 1, 0
        while (status := extend_labels(t, _BUDGET)) == BUSY:
            self._question.checkpoint()
        if status == FULL:
            raise TooManyPathsError
        ends = t.closing[t.closing >= 0]
        gaining = ends[t.cost[ends] < -_GAIN].tolist()
        return float(t.cost[ends].min(initial=0)), [self._path(label) for label in gaining]

    def _path(self, label: int) -> Ints:
        labels, parent = [label], self._labels.parent
        while label := parent[label]:
            labels.append(label)
        arcs: Ints = self._arcs[self._labels.arc[labels[::-1]]]
        return arcs

    def _resources(self, limits: TypeLimits) -> list[_Resource]:
        network, arcs, vehicle = self._question.network, self._arcs, limits.vehicle
        head, found = network.head[arcs], []
        if limits.timed:
            found.append(_Resource(network.time[arcs], limits.late, limits.early))
        for brought, taken, capacity in zip(
            network.delivery.T, network.pickup.T, limits.capacity, strict=True
        ):
            if brought.sum() + taken.sum() > capacity:
                if taken.any():
                    found.append(_Resource(taken[head], capacity))
                if brought.any():  # the peak so far: a delivery adds to every earlier leg
                    found.append(_Resource(brought[head], capacity, above_previous=taken.any()))
        if vehicle.max_distance < inf:
            found.append(_Resource(network.length[arcs], allowed(vehicle.max_distance)))
        # A path may go round in circles, so some resource has to run out.
        inner = (network.tail[arcs] < network.stops) & (head < network.stops)
        if vehicle.max_stops or not any(
            4 * network.stops * each.use[inner].min(initial=inf)
            > np.max(each.most) - np.min(each.least)
            for each in found
        ):
            most = min(vehicle.max_stops or inf, network.stops)
            found.append(_Resource((head < network.stops).astype(np.float64), most))
        if self._rate.any() and network.dropped.any():
            found.append(_Resource(self._rate, inf, rate_before=network.dropped[head]))
        if self._rate.any() and network.collected.any():
            found.append(_Resource(network.collected[head], inf, rate_before=self._rate))
        return found

    def _assign_bits(self, ng_size: int) -> None:
        """Give each stop a bit for itself, and for the stops with the shortest round trip."""
        t, network = self._labels, self._question.network
        stops = np.arange(network.stops)
        nodes = stops + len(network.instance.depots)
        apart = network.instance.travel.distance(*np.meshgrid(nodes, nodes))
        apart[stops, stops] = -1
        near = np.argsort(apart + apart.T, axis=1, kind="stable")[:, :ng_size]
        bit = np.zeros((t.nodes, t.nodes), np.int64)
        bit[stops[:, None], near] = 1 << np.arange(ng_size)
        t.ng_size, t.near, t.bit = ng_size, np.pad(near, ((0, 2), (0, 0))).ravel(), bit.ravel()

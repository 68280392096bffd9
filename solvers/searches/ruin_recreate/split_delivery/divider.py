"""One thread's plan in parts, with its ways in and out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.orders import MOST_PARTS, SLACK, pieces
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS
from routelab.solvers.core.selection import without
from routelab.solvers.core.solution import Score, score
from routelab.solvers.core.state import State
from routelab.solvers.jit.bundle import rows
from routelab.solvers.searches.ruin_recreate.split_delivery import kernels
from routelab.solvers.searches.ruin_recreate.split_delivery.visits import (
    ENTRY,
    NONE,
    OFFER,
    ORDER,
    TRIP,
    VISIT,
    Visits,
)

_BATCH_WORK = 1_000_000
_MOST_SLOTS = 200_000


class Divider:
    """`sites` are the stops that it may serve: the servable ones, and those that fit in parts."""

    def __init__(self, problem: Packed, start: Tours, seed: int, stream: int) -> None:
        self.problem, self.p = problem, problem.p
        self.s = State(
            random=int(np.random.SeedSequence([seed, stream]).generate_state(1, "u8")[0]) | 1
        )
        self.settings = kernels.Settings()
        self.t, self.sites = _allocate(problem, len(start.stops))

    def load(self, tours: Tours, fleet: int | None = None) -> None:
        """Go to a plan and forget the best. A stop that is partly served or breaks a rule is left.

        Shares are rounded to pieces. No route is opened beyond `fleet`.
        """
        p, t, problem = self.p, self.t, self.problem
        while True:
            counts, dropped = self._pieces(tours)
            if not dropped.any():
                self._write(tours, counts)
                broken = t.route.broken[p.type_count : p.type_count + len(tours)] > 0
                dropped[tours.stops[tours.bounds[1:][broken] - 1]] = True
            if not dropped.any():
                break
            tours = without(tours, dropped)
        absent = np.setdiff1d(self.sites, problem.site_of[tours.stops])
        t.absent[: len(absent)], t.absentees = absent, len(absent)
        t.missing = int(p.site.weight[absent].sum())
        t.fleet = t.slots - p.type_count if fleet is None else fleet
        t.best_missing = ENDLESS << 6
        self.iterate(0)

    def iterate(self, most: int) -> int:
        """Do up to `most` iterations or one batch of work, and return how many."""
        t = self.t
        return kernels.rebuild(self.p, self.s, t, self.settings, most, t.work + _BATCH_WORK)

    def tours(self) -> Tours:
        """Return the current routes."""
        return self._read(self.t.journal[: kernels.export(self.t)])

    def best_tours(self) -> Tours:
        """Return the best routes since `load`."""
        return self._read(self.t.best[: self.t.best_entries])

    def best_score(self) -> Score:
        """Return the score of `best_tours`."""
        return score(self.p, self.t.best_missing, self.t.best_routes, self.t.best_cost)

    def _pieces(self, tours: Tours) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Return the pieces of each visit, and the stops whose visits do not make up an order."""
        order, stops = self.t.order[self.problem.site_of], tours.stops
        counts = order.total[stops]
        if tours.shares is not None:
            # Rounding the running sum of a stop's shares keeps their total.
            by_stop = np.argsort(stops, kind="stable")
            shares, begins = tours.shares[by_stop], np.searchsorted(stops[by_stop], stops[by_stop])
            sums = shares.cumsum()
            sums -= (sums - shares)[begins]
            ends = (sums * counts[by_stop]).round().astype(np.int64)
            counts[by_stop] = ends - np.where(begins == np.arange(len(ends)), 0, np.roll(ends, 1))
        dropped = np.zeros(len(order), np.bool_)
        wrong = np.bincount(stops, counts, len(order))[stops] != order.total[stops]
        foreign = ~np.isin(self.problem.site_of[stops], self.sites)
        dropped[stops[wrong | foreign | (counts < order.least[stops])]] = True
        return counts, dropped

    def _write(self, tours: Tours, counts: NDArray[np.int64]) -> None:
        entries, heads = len(tours) + len(tours.stops), tours.bounds[:-1]
        journal = self.t.journal[:entries]
        journal.what[:] = np.insert(self.problem.site_of[tours.stops], heads, tours.types)
        journal["count"][:] = np.insert(counts, heads, np.diff(tours.bounds))
        journal.slot[heads + np.arange(len(tours))] = self.p.type_count + np.arange(len(tours))
        kernels.load(self.p, self.t, entries)

    def _read(self, entries: Any) -> Tours:
        heads = np.asarray(entries.slot != NONE)
        what, counts = np.asarray(entries.what), np.asarray(entries["count"])
        sites = what[~heads]
        shares = counts[~heads] / np.asarray(self.t.order.total)[sites]
        bounds = np.append(0, counts[heads].cumsum())
        stops = self.problem.stop_of[sites]
        return Tours(stops, bounds, what[heads], shares if (shares != 1).any() else None)


def _allocate(problem: Packed, visits: int) -> tuple[Visits, NDArray[np.int64]]:
    p, t, instance = problem.p, Visits(epoch=1), problem.instance
    sites, parts = _pack_orders(problem, t)
    most = p.nowhere + visits + int(min(_MOST_SLOTS, 3 * parts + 2 * len(problem.site_of)))
    counts = [most if v.count is None else min(most, v.count) for v in instance.fleet]
    t.spare = np.array(counts, np.int64) * (p.vehicle_type["count"] > 0)
    t.slots = slots = p.type_count + min(most, sum(counts)) + 1
    nodes = 2 * slots + 2 * most + MOST_PARTS
    t.node, t.route, t.offer = rows(nodes, VISIT), rows(slots, TRIP), rows(slots, OFFER)
    t.journal, t.best, t.chosen = (rows(nodes, ENTRY) for _ in range(3))
    t.ahead, t.rest = np.zeros((2, nodes * t.loads))
    t.span = np.zeros(8 * nodes * p.lasting, np.int64)
    t.seen, t.touched_route = np.zeros((2, slots), np.int64)
    t.absent, t.pool, t.failed = np.zeros((3, p.nowhere), np.int64)
    t.member, t.members, t.key = sites, len(sites), np.zeros(p.nowhere)
    t.slot = np.roll(np.arange(slots, dtype=np.int64), -p.type_count)
    t.route["rank"][:], t.route.vehicle_type[: p.type_count] = (
        np.argsort(t.slot),
        np.arange(p.type_count),
    )
    ends = np.arange(2 * slots)
    t.node.route[ends], t.node.next[ends], t.node.prev[ends] = ends // 2, ends ^ 1, ends ^ 1
    t.node.twin[:], t.free = np.append(np.arange(1, nodes), NONE), 2 * slots
    return t, sites


def _pack_orders(problem: Packed, t: Visits) -> tuple[NDArray[np.int64], int]:
    """Return the sites that may be served, and their parts on the smallest vehicles."""
    p, instance, at = problem.p, problem.instance, problem.site_of
    data, divided, fleet = columns(instance), pieces(instance), instance.fleet
    t.loads, t.pickups = len(instance.loads), bool(data.pickup.any())
    delivery, pickup = np.zeros((2, p.nowhere, t.loads))
    delivery[at], pickup[at] = (a / divided.total[:, None] for a in (data.delivery, data.pickup))
    t.delivery, t.pickup = delivery.ravel(), pickup.ravel()
    t.capacity = np.array([capacity_of(instance, v) for v in fleet], np.float64).ravel() * SLACK
    t.most_stops = np.array([ENDLESS if v.max_stops is None else v.max_stops for v in fleet], "i8")
    suits = np.zeros((p.nowhere, p.type_count), np.int64)
    suits[at] = divided.most > 0
    t.suits, t.order = suits.ravel(), rows(p.nowhere, ORDER)
    t.order.total[at] = t.order.left[at] = divided.total
    t.order.least[at], t.order.most[at] = divided.least, divided.most.max(axis=1)
    t.order.visit[:] = NONE
    parts = divided.fewest_parts
    large = (parts > 1).any(axis=1) & (parts != 1).all(axis=1)
    large &= np.array([not stop.excluded for stop in instance.stops], np.bool_)
    return np.union1d(problem.servable, at[large]), int(parts.max(axis=1).sum())

"""One thread's plan in parts, with its ways in and out."""

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.orders import MOST_PARTS, SLACK, pieces
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS, Problem
from routelab.solvers.core.selection import without
from routelab.solvers.core.solution import Score, furnish, score
from routelab.solvers.core.state import HARD
from routelab.solvers.jit.bundle import rows
from routelab.solvers.moves.rebuild import Rebuild
from routelab.solvers.moves.recreate import Recreate
from routelab.solvers.moves.ruin import Ruin
from routelab.solvers.searches.ruin_recreate.split_delivery import kernels
from routelab.solvers.searches.ruin_recreate.split_delivery.visits import (
    CHOSEN,
    NONE,
    OFFER,
    ORDER,
    PART,
    VISIT,
    SplitState,
)

_BATCH_WORK = 1_000_000
_MOST_SLOTS = 200_000


class Divider:
    """`sites` are the stops that it may serve: the servable ones, and those that fit in parts."""

    def __init__(self, problem: Packed, start: Tours, seed: int, stream: int) -> None:
        self.problem, self.p = problem, _without_loads(problem.p)
        self.s, self.sites = _allocate(problem, self.p, len(start.stops))
        self.s.random = int(np.random.SeedSequence([seed, stream]).generate_state(1, "u8")[0]) | 1
        self.batch, self.ruin, self.recreate = Rebuild(), Ruin(), Recreate()

    def load(self, tours: Tours, fleet: int | None = None) -> None:
        """Go to a plan and forget the best. A stop that is partly served or breaks a rule is left.

        Shares are rounded to pieces. No route is opened beyond `fleet`.
        """
        p, s = self.p, self.s
        while True:
            counts, dropped = self._pieces(tours)
            if not dropped.any():
                self._write(tours, counts)
                routes = s.route[p.type_count : p.type_count + len(tours)]
                broken = routes.excess_load + routes.time_violation + routes.barred > 0
                dropped[tours.stops[tours.bounds[1:][broken] - 1]] = True
            if not dropped.any():
                break
            tours = without(tours, dropped)
        s.fleet = s.slots - p.type_count if fleet is None else fleet

    def iterate(self, most: int) -> int:
        """Do up to `most` iterations or one batch of work, and return how many."""
        s, work = self.s, self.s.work + _BATCH_WORK
        return kernels.rebuild(self.p, s, self.batch, self.ruin, self.recreate, most, work)

    def tours(self) -> Tours:
        """Return the current routes."""
        return self._read(best=False)

    def best_tours(self) -> Tours:
        """Return the best routes since `load`."""
        return self._read(best=True)

    def best_score(self) -> Score:
        """Return the score of `best_tours`."""
        return score(self.p, self.s.best_missing, self.s.best_routes, self.s.best_cost)

    def _pieces(self, tours: Tours) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Return the pieces of each visit, and the stops whose visits do not make up an order."""
        order, stops = self.s.orders[self.problem.site_of], tours.stops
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
        p, s, sites = self.p, self.s, self.problem.site_of[tours.stops]
        s.node.pieces[: p.nowhere], s.node.twin[: p.nowhere] = s.orders.total, NONE
        s.node.twin[s.first_visit :] = np.append(np.arange(s.first_visit + 1, len(s.node)), NONE)
        s.free, s.visits, s.spare[:] = s.first_visit, 0, p.vehicle_type["count"]
        s.line[: len(sites)], s.chosen.pieces[: len(sites)] = sites, counts
        s.bound[: len(tours) + 1], s.type_of[: len(tours)] = tours.bounds, tours.types
        absent = np.setdiff1d(self.sites, sites)
        s.absent[: len(absent)], s.absentees = absent, len(absent)
        kernels.load(p, s, len(tours))

    def _read(self, *, best: bool) -> Tours:
        s = self.s
        count = kernels.export(self.p, s, best)
        bounds = s.bound[: count + 1].copy()
        parts = np.asarray(s.best_part if best else s.node)[s.line[: bounds[-1]]]
        shares = parts["pieces"] / np.asarray(s.orders.total)[parts["site"]]
        stops, types = self.problem.stop_of[parts["site"]], s.type_of[:count].copy()
        return Tours(stops, bounds, types, shares if (shares != 1).any() else None)


def _without_loads(whole: Problem) -> Problem:
    """Return a problem in which the shared edits measure no loads, and no service is owed."""
    p = whole.copy()
    p.site, p.vehicle_type = p.site.copy(), p.vehicle_type.copy()
    p.site.demand[:] = p.dims = p.sums = p.profiles = p.skilled = 0
    p.least_time_rate = 0.0  # the rest of an order may join a visit that is there already
    return p


def _allocate(problem: Packed, p: Problem, visits: int) -> tuple[SplitState, NDArray[np.int64]]:
    s = SplitState(load_rate=HARD, time_rate=HARD)
    sites, parts = _pack_orders(problem, s)
    most = p.nowhere + visits + int(min(_MOST_SLOTS, 3 * parts + 2 * len(problem.site_of)))
    counts = [most if v.count is None else min(most, v.count) for v in problem.instance.fleet]
    p.vehicle_type["count"] = np.array(counts, np.int64) * (p.vehicle_type["count"] > 0)
    s.slots = p.type_count + min(most, sum(counts)) + 1
    furnish(p, s, VISIT, 2 * most + MOST_PARTS)
    nodes, s.first_visit = len(s.node), p.nowhere + 2 * s.slots
    s.offer, s.seen = rows(nodes, OFFER), np.zeros(s.slots, np.int64)
    s.best_part, s.chosen = rows(nodes, PART), rows(nodes, CHOSEN)
    s.ahead, s.rest = np.zeros((2, nodes * s.loads))
    s.member, s.members, s.taken_stop = sites, len(sites), np.zeros(p.nowhere, np.int64)
    return s, sites


def _pack_orders(problem: Packed, s: SplitState) -> tuple[NDArray[np.int64], int]:
    """Return the sites that may be served, and their parts on the smallest vehicles."""
    p, instance, at = problem.p, problem.instance, problem.site_of
    data, divided, fleet = columns(instance), pieces(instance), instance.fleet
    s.loads, s.pickups = len(instance.loads), bool(data.pickup.any())
    delivery, pickup = np.zeros((2, p.nowhere, s.loads))
    delivery[at], pickup[at] = (a / divided.total[:, None] for a in (data.delivery, data.pickup))
    s.delivery, s.pickup = delivery.ravel(), pickup.ravel()
    s.capacity = np.array([capacity_of(instance, v) for v in fleet], np.float64).ravel() * SLACK
    s.most_stops = np.array([ENDLESS if v.max_stops is None else v.max_stops for v in fleet], "i8")
    suits = np.zeros((p.nowhere, p.type_count), np.int64)
    suits[at] = divided.most > 0
    s.suits, s.orders = suits.ravel(), rows(p.nowhere, ORDER)
    s.orders.total[at] = divided.total
    s.orders.least[at], s.orders.most[at] = divided.least, divided.most.max(axis=1)
    parts = divided.fewest_parts
    large = (parts > 1).any(axis=1) & (parts != 1).all(axis=1)
    large &= np.array([not stop.excluded for stop in instance.stops], np.bool_)
    return np.union1d(problem.servable, at[large]), int(parts.max(axis=1).sum())

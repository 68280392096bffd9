"""The price of each waiting stop in each route, kept up to date as the routes change."""

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.moves.placing import NOWHERE, in_route
from routelab.solvers.rules.routes import insertion_price

DEPTH = 5  # how many of a stop's cheapest routes can be ranked
_DISTRICT = 1_500  # the most stops in one table


class InsertionCache(Bundle):
    """A table with a row for each stop of a district, and a column for each of its routes."""

    depth: int  # of the ranking
    stride: int
    columns: int
    row: Ints  # of each site
    column: Ints  # of each route slot, or NOWHERE
    slot: Ints  # of each column
    price: Floats  # [row * stride + column]
    place: Ints
    ranked: Floats  # [site * DEPTH + rank]: the lowest prices, or NEVER
    cheapest: Ints  # the slot with a site's lowest


def districts(problem: Packed) -> list[NDArray[np.int64]]:
    """Divide the sites into parts that a table can hold. Sites are numbered by where they lie."""
    sites = problem.servable
    return np.array_split(sites, -(-len(sites) // _DISTRICT)) if len(sites) else []


def new_insertion_cache(
    p: Problem, s: State, sites: NDArray[np.int64], depth: int
) -> InsertionCache:
    """Return a table without routes."""
    count = len(sites)
    insertion_cache = InsertionCache(
        depth=depth, stride=count + 1, price=np.empty(count * (count + 1))
    )
    insertion_cache.place = np.empty(len(insertion_cache.price), np.int64)
    insertion_cache.row, insertion_cache.cheapest = np.zeros((2, p.nowhere), np.int64)
    insertion_cache.row[sites] = np.arange(count)
    insertion_cache.column, insertion_cache.slot = np.full((2, s.slots), NOWHERE, np.int64)
    insertion_cache.ranked = np.full(p.nowhere * DEPTH, NEVER)
    return insertion_cache


@helper
def reprice_route(
    p: Problem, s: State, insertion_cache: InsertionCache, r: int, newest: int
) -> None:
    """Price every waiting stop in route r, which is new or has changed.

    `newest` is the stop that was inserted, if that is the only change, and else NOWHERE.
    """
    new = insertion_cache.column[r] == NOWHERE
    if new:
        insertion_cache.column[r], insertion_cache.slot[insertion_cache.columns] = (
            insertion_cache.columns,
            r,
        )
        insertion_cache.columns += 1
    for at in range(s.absentees):
        v = s.absent[at]
        cell = insertion_cache.row[v] * insertion_cache.stride + insertion_cache.column[r]
        old = NEVER if new else insertion_cache.price[cell]
        price = price_stop(p, s, insertion_cache, v, r, NOWHERE if new else newest)
        if (
            price != old
            and min(price, old) <= insertion_cache.ranked[v * DEPTH + insertion_cache.depth - 1]
        ):
            rank(s, insertion_cache, v)
    s.work += s.absentees


@helper
def price_stop(
    p: Problem, s: State, insertion_cache: InsertionCache, v: int, r: int, newest: int
) -> float:
    """Enter and return the price of v's cheapest place in route r, or NEVER."""
    cell, best = (
        insertion_cache.row[v] * insertion_cache.stride + insertion_cache.column[r],
        (NEVER, NOWHERE),
    )
    if s.route[r].size and p.site[v].demand <= s.route[r].room:
        if (
            newest == NOWHERE
            or p.timed
            or p.rich
            or insertion_cache.place[cell] == s.node[newest].prev
        ):
            best = in_route(p, s, v, r, best)
        else:  # only the two new legs can beat the old place
            best = insertion_cache.price[cell], insertion_cache.place[cell]
            for a in (s.node[newest].prev, newest):
                price = insertion_price(p, s, v, a, 0.0, NEVER)
                if price < best[0]:
                    best = price, a
    insertion_cache.price[cell], insertion_cache.place[cell] = best
    return best[0]


@helper
def best_place(insertion_cache: InsertionCache, v: int) -> int:
    """Return the node after which stop v is cheapest."""
    return int(
        insertion_cache.place[
            insertion_cache.row[v] * insertion_cache.stride
            + insertion_cache.column[insertion_cache.cheapest[v]]
        ]
    )


@helper
def rank(s: State, insertion_cache: InsertionCache, v: int) -> None:
    """Find the lowest prices in the row of stop v."""
    first, ranked = v * DEPTH, insertion_cache.ranked
    for k in range(insertion_cache.depth):
        ranked[first + k] = NEVER
    for column in range(insertion_cache.columns):
        price, k = (
            insertion_cache.price[insertion_cache.row[v] * insertion_cache.stride + column],
            insertion_cache.depth - 1,
        )
        if price < ranked[first + k]:
            while k and price < ranked[first + k - 1]:
                ranked[first + k] = ranked[first + k - 1]
                k -= 1
            ranked[first + k] = price
            if k == 0:
                insertion_cache.cheapest[v] = insertion_cache.slot[column]
    s.work += insertion_cache.columns >> 2

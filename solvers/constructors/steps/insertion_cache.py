"""The price of each waiting stop in each route, kept up to date as the routes change."""

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.moves.placing import NOWHERE, in_route
from routelab.solvers.rules.prices import insertion_price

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
    cache = InsertionCache(depth=depth, stride=count + 1, price=np.empty(count * (count + 1)))
    cache.place = np.empty(len(cache.price), np.int64)
    cache.row, cache.cheapest = np.zeros((2, p.nowhere), np.int64)
    cache.row[sites] = np.arange(count)
    cache.column, cache.slot = np.full((2, s.slots), NOWHERE, np.int64)
    cache.ranked = np.full(p.nowhere * DEPTH, NEVER)
    return cache


@helper
def reprice_route(p: Problem, s: State, cache: InsertionCache, r: int, newest: int) -> None:
    """Price every waiting stop in route r, which is new or has changed.

    `newest` is the stop that was inserted, if that is the only change, and else NOWHERE.
    """
    new = cache.column[r] == NOWHERE
    if new:
        cache.column[r], cache.slot[cache.columns] = cache.columns, r
        cache.columns += 1
    for at in range(s.absentees):
        v = s.absent[at]
        cell = cache.row[v] * cache.stride + cache.column[r]
        old = NEVER if new else cache.price[cell]
        price = price_stop(p, s, cache, v, r, NOWHERE if new else newest)
        if price != old and min(price, old) <= cache.ranked[v * DEPTH + cache.depth - 1]:
            rank(s, cache, v)
    s.work += s.absentees


@helper
def price_stop(p: Problem, s: State, cache: InsertionCache, v: int, r: int, newest: int) -> float:
    """Enter and return the price of v's cheapest place in route r, or NEVER."""
    cell, best = cache.row[v] * cache.stride + cache.column[r], (NEVER, NOWHERE)
    if s.route[r].size and p.site[v].demand <= s.route[r].room:
        if newest == NOWHERE or p.timed or p.rich or cache.place[cell] == s.node[newest].prev:
            best = in_route(p, s, v, r, best)
        else:  # only the two new legs can beat the old place
            best = cache.price[cell], cache.place[cell]
            for a in (s.node[newest].prev, newest):
                price = insertion_price(p, s, v, a, 0.0, NEVER)
                if price < best[0]:
                    best = price, a
    cache.price[cell], cache.place[cell] = best
    return best[0]


@helper
def best_place(cache: InsertionCache, v: int) -> int:
    """Return the node after which stop v is cheapest."""
    return int(cache.place[cache.row[v] * cache.stride + cache.column[cache.cheapest[v]]])


@helper
def rank(s: State, cache: InsertionCache, v: int) -> None:
    """Find the lowest prices in the row of stop v."""
    first, ranked = v * DEPTH, cache.ranked
    for k in range(cache.depth):
        ranked[first + k] = NEVER
    for column in range(cache.columns):
        price, k = cache.price[cache.row[v] * cache.stride + column], cache.depth - 1
        if price < ranked[first + k]:
            while k and price < ranked[first + k - 1]:
                ranked[first + k] = ranked[first + k - 1]
                k -= 1
            ranked[first + k] = price
            if k == 0:
                cache.cheapest[v] = cache.slot[column]
    s.work += cache.columns >> 2

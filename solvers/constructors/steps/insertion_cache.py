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


class Quotes(Bundle):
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


def new_quotes(p: Problem, s: State, sites: NDArray[np.int64], depth: int) -> Quotes:
    """Return a table without routes."""
    count = len(sites)
    quotes = Quotes(depth=depth, stride=count + 1, price=np.empty(count * (count + 1)))
    quotes.place = np.empty(len(quotes.price), np.int64)
    quotes.row, quotes.cheapest = np.zeros((2, p.nowhere), np.int64)
    quotes.row[sites] = np.arange(count)
    quotes.column, quotes.slot = np.full((2, s.slots), NOWHERE, np.int64)
    quotes.ranked = np.full(p.nowhere * DEPTH, NEVER)
    return quotes


@helper
def requote(p: Problem, s: State, quotes: Quotes, r: int, newest: int) -> None:
    """Price every waiting stop in route r, which is new or has changed.

    `newest` is the stop that was inserted, if that is the only change, and else NOWHERE.
    """
    new = quotes.column[r] == NOWHERE
    if new:
        quotes.column[r], quotes.slot[quotes.columns] = quotes.columns, r
        quotes.columns += 1
    for at in range(s.absentees):
        v = s.absent[at]
        cell = quotes.row[v] * quotes.stride + quotes.column[r]
        old = NEVER if new else quotes.price[cell]
        price = quote(p, s, quotes, v, r, NOWHERE if new else newest)
        if price != old and min(price, old) <= quotes.ranked[v * DEPTH + quotes.depth - 1]:
            rank(s, quotes, v)
    s.work += s.absentees


@helper
def quote(p: Problem, s: State, quotes: Quotes, v: int, r: int, newest: int) -> float:
    """Enter and return the price of v's cheapest place in route r, or NEVER."""
    cell, best = quotes.row[v] * quotes.stride + quotes.column[r], (NEVER, NOWHERE)
    if s.route[r].size and p.site[v].demand <= s.route[r].room:
        if newest == NOWHERE or p.timed or p.rich or quotes.place[cell] == s.node[newest].prev:
            best = in_route(p, s, v, r, best)
        else:  # only the two new legs can beat the old place
            best = quotes.price[cell], quotes.place[cell]
            for a in (s.node[newest].prev, newest):
                price = insertion_price(p, s, v, a, 0.0, NEVER)
                if price < best[0]:
                    best = price, a
    quotes.price[cell], quotes.place[cell] = best
    return best[0]


@helper
def best_place(quotes: Quotes, v: int) -> int:
    """Return the node after which stop v is cheapest."""
    return int(quotes.place[quotes.row[v] * quotes.stride + quotes.column[quotes.cheapest[v]]])


@helper
def rank(s: State, quotes: Quotes, v: int) -> None:
    """Find the lowest prices in the row of stop v."""
    first, ranked = v * DEPTH, quotes.ranked
    for k in range(quotes.depth):
        ranked[first + k] = NEVER
    for column in range(quotes.columns):
        price, k = quotes.price[quotes.row[v] * quotes.stride + column], quotes.depth - 1
        if price < ranked[first + k]:
            while k and price < ranked[first + k - 1]:
                ranked[first + k] = ranked[first + k - 1]
                k -= 1
            ranked[first + k] = price
            if k == 0:
                quotes.cheapest[v] = quotes.slot[column]
    s.work += quotes.columns >> 2

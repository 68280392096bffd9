"""A smaller graph with the same distances between chosen vertices, for many searches."""

from typing import Any

import numpy as np

from routelab.instances.roads._graph import lightest, sparse
from routelab.instances.roads.network import Ints, spread
from routelab.instances.streets import Watch

_ROUNDS = 16
_MOST_BYPASSES = 64  # for one vertex; beyond this, the new links cost more than it did


def contracted(graph: Any, kept: Ints, watch: Watch) -> tuple[Any, Ints]:
    """Return the smaller graph, and the new number of each vertex that is `kept`.

    Each round takes out vertices with few links, no two of them neighbours, and gives each way
    through one a link of its own. It is the contraction of Geisberger and others (2008), without
    their search for witnesses.
    """
    size, entries = graph.shape[0], graph.tocoo()
    tails, heads, weights = entries.row.astype(np.int64), entries.col.astype(np.int64), entries.data
    removable = np.ones(size, bool)
    removable[kept] = False
    tie_break = np.random.default_rng(0).random(size)
    for done in range(_ROUNDS):
        watch("Simplifying the streets", done / _ROUNDS)
        outs = np.bincount(tails, minlength=size)
        cost = np.bincount(heads, minlength=size) * outs + tie_break
        cost[~removable | (cost >= _MOST_BYPASSES + 1)] = np.inf
        going = cost < np.inf
        going[np.where(cost[tails] < cost[heads], heads, tails)] = False
        into = np.flatnonzero(going[heads])
        owner, step = spread(outs[heads[into]])
        first = into[owner]
        second = (np.cumsum(outs) - outs)[heads[first]] + step  # the links are in order of tail
        stay = ~going[tails] & ~going[heads]
        weights = np.concatenate([weights[stay], weights[first] + weights[second]])
        tails = np.concatenate([tails[stay], tails[first]])
        heads = np.concatenate([heads[stay], heads[second]])
        best = lightest(tails, heads, weights, size)
        best = best[tails[best] != heads[best]]
        tails, heads, weights = tails[best], heads[best], weights[best]
    left = ~removable
    left[tails] = left[heads] = True
    number = np.cumsum(left) - 1
    return sparse(number[tails], number[heads], weights, int(left.sum()))[0], number

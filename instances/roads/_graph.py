"""The graph for shortest paths: the moves that a van may make, with links to the stops."""

from typing import Any, NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.roads import turns
from routelab.instances.roads.network import Flags, Ints, Network, spread
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats


class Links(NamedTuple):
    """Link k leads from vertex `tails[k]` to `heads[k]`, between two marks, at a speed in m/s."""

    tails: Ints
    heads: Ints
    starts: Floats
    ends: Floats
    speeds: Floats

    def only(self, chosen: Ints | Flags) -> "Links":
        """Return some of the links."""
        columns: list[Any] = [column[chosen] for column in self]
        return Links(*columns)


class Graph:
    """The moves of a network, and which of them can be driven to and back from.

    Streets for local traffic must not be used as short cuts. So each state is three vertices: one
    for through traffic, one for leaving a stop and one for nearing a stop. The first kind is joined
    by the *core*, the largest strongly connected part of the streets that are open to all. The
    other two are joined by all other moves, and a drive passes from leaving to through to nearing.
    """

    def __init__(self, network: Network, speeds: list[float], watch: Watch) -> None:
        self.network = network
        self.speeds = (
            np.minimum(np.repeat(np.array(speeds)[network.kinds], 2), network.limits) / 3.6
        )
        self._moves = moves = turns.moves(network, watch)
        self._states = len(moves.junctions)
        watch("Finding the connected streets", 0.0)
        reached = self._largest_part(np.ones(len(moves.arcs), bool))
        if not reached.any():
            raise InputError("the map has no road on which a van could drive there and back")
        inside = reached[moves.tails] & reached[moves.heads]
        self.usable: Ints = np.flatnonzero(np.bincount(moves.arcs[inside] >> 1))
        """The edges of the largest strongly connected part."""
        watch("Finding the connected streets", 0.5)
        self._core = self._largest_part(inside & ~network.local[moves.arcs])
        if not self._core.any():
            self._core[reached.argmax()] = True

    def hub(self, spots: Floats) -> int:
        """Return a vertex amid some marks, which each can reach and be reached from."""
        moves, network = self._moves, self.network
        chosen = np.flatnonzero(self._core[moves.tails])
        places = network.points[network.bounds[moves.arcs[chosen] >> 1]]
        offsets = np.abs(places - network.places_at(spots).mean(axis=0)).sum(axis=1)
        return int(moves.tails[chosen[offsets.argmin()]])

    def junctions_at(self, spots: Floats) -> Ints:
        """Return the junction that each mark is on, if it has no turn restriction, or else -1."""
        network, junctions = self.network, self._moves.junctions
        arcs = 2 * network.edges_at(spots)
        arcs += network.starts[arcs] != spots
        free = np.bincount(junctions)[network.tails[arcs]] == 1
        return np.where(free & (network.starts[arcs] == spots), network.tails[arcs], -1)

    def links(self, spots: Floats) -> tuple[Links, Ints, Ints]:
        """Return all links, and for each mark a vertex to start from and one to end at."""
        moves, core, local = self._moves, self._core, self.network.local
        leaving, nearing = self._states, 2 * self._states
        sources = 3 * self._states + np.arange(len(spots))
        sinks = sources + len(spots)
        starts = self.network.starts
        whole = Links(
            moves.tails,
            moves.heads,
            starts[moves.arcs],
            starts[moves.arcs ^ 1],
            self.speeds[moves.arcs],
        )
        through = core[moves.tails] & core[moves.heads] & ~local[moves.arcs]
        rest = whole.only(~through)
        parts = [whole.only(through)]
        parts += [
            rest._replace(tails=rest.tails + k, heads=rest.heads + k) for k in (leaving, nearing)
        ]
        touched = ~core
        touched[rest.tails] = touched[rest.heads] = True
        states = np.flatnonzero(touched)
        parts += [_free(states + leaving, states), _free(states, states + nearing)]

        junctions = self.junctions_at(spots)
        on, states = junctions >= 0, junctions[junctions >= 0]
        parts.append(_free(sources[on], states + leaving * ~core[states]))
        parts.append(_free(states + nearing * ~core[states], sinks[on]))

        # Any other stop is left along each open arc of its edge, and reached by each move onto one.
        spot = np.repeat(np.flatnonzero(~on), 2)
        arcs = 2 * self.network.edges_at(spots[spot]) + np.arange(len(spot)) % 2
        spot, arcs = spot[self.speeds[arcs] > 0], arcs[self.speeds[arcs] > 0]
        heads = moves.after[arcs] + leaving * (local[arcs] | ~core[moves.after[arcs]])
        parts.append(Links(sources[spot], heads, spots[spot], starts[arcs ^ 1], self.speeds[arcs]))
        order, counts = np.argsort(moves.arcs), np.bincount(moves.arcs, minlength=len(starts))
        owner, step = spread(counts[arcs])
        spot, arcs = spot[owner], arcs[owner]
        tails = moves.tails[order[(np.cumsum(counts) - counts)[arcs] + step]]
        tails += nearing * (local[arcs] | ~core[tails])
        parts.append(Links(tails, sinks[spot], starts[arcs], spots[spot], self.speeds[arcs]))
        columns: list[Any] = [np.concatenate(column) for column in zip(*parts, strict=True)]
        return Links(*columns), sources, sinks

    def _largest_part(self, chosen: Flags) -> Flags:
        """Return the states of the strongly connected part that has most of the chosen moves."""
        from scipy.sparse.csgraph import connected_components

        tails, heads = self._moves.tails[chosen], self._moves.heads[chosen]
        graph = sparse(tails, heads, np.ones(len(tails)), self._states)[0]
        labels = connected_components(graph, connection="strong")[1]
        inner = labels[tails][labels[tails] == labels[heads]]
        return np.asarray(labels == (np.bincount(inner).argmax() if len(inner) else -1))


def lightest(tails: Ints, heads: Ints, weights: Floats, size: int) -> Ints:
    """Return the link of least weight between each two vertices, in order of tail and head."""
    pairs = tails * size + heads
    order = np.argsort(pairs, kind="stable")
    new = np.diff(pairs[order], prepend=-1) > 0
    group = np.cumsum(new) - 1
    least = np.minimum.reduceat(weights[order], np.flatnonzero(new))
    best = np.flatnonzero(weights[order] == least[group])
    return order[best[np.diff(group[best], prepend=-1) > 0]]


def sparse(tails: Ints, heads: Ints, weights: Floats, size: int) -> tuple[Any, Ints]:
    """Return a graph for scipy, and the link that each of its entries is. A weight may be 0."""
    from scipy.sparse import csr_array

    kept = lightest(tails, heads, weights, size)
    rows = np.concatenate([[0], np.cumsum(np.bincount(tails[kept], minlength=size))])
    entries = weights[kept], heads[kept].astype(np.int32), rows.astype(np.int32)
    return csr_array(entries, shape=(size, size)), kept


def _free(tails: Ints, heads: Ints) -> Links:
    return Links(tails, heads, np.zeros(len(tails)), np.zeros(len(tails)), np.ones(len(tails)))

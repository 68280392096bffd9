"""The graph for shortest paths: a vertex is a vehicle at the end of an arc, and a link is a turn.

A link's weight is one whole number, with its time in the high bits and its length in the low ones.
So a single search finds the fastest drive, the shortest if several tie, and both of its figures.
The sums are exact in a float, and the line of a leg therefore agrees with the matrices.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances.errors import InputError
from routelab.instances.roads.network import Flags, Ints, Network, spread
from routelab.instances.roads.routing._cuts import cut
from routelab.instances.roads.routing._moves import Moves, moves
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats, great_circle

LEAVING, THROUGH, NEARING = range(3)
"""Streets for local traffic must not be short cuts, so a drive has these three stages, in order.

It goes through the *core*: the largest strongly connected set of arcs that are open to all, in each
part of the map. Any other arc has one vertex for leaving a stop and one for nearing a stop.
"""

LEAF = 1_500
"""The most vertices in a cell that is not cut, unless the map is huge."""
_LENGTHS = 2.0**27  # the values that the length in a weight can take
_SLOW = 5.0  # m/s; the longest drive at this speed still has an exact weight
_CONNECTING = "Finding the connected streets"


@dataclass(frozen=True, kw_only=True, eq=False)
class Graph:
    """Vertex v has the links from `rows[v]` to `rows[v + 1]`, each to one of the `heads`.

    A link's weight is that of the turn and of the whole arc after it. `arcs` and `begun` are as in
    `Moves`. The vertices at junction j are the span `at[j]`, and those of a cell its span in
    `spans`; `halves` is as from `cut`. `parts` numbers the strongly connected parts from the
    largest down, and has -1 for a vertex that lies on no round trip. Part k has `part_metres[k]`
    of streets, and `edge_parts` has the largest part of each edge.
    """

    arcs: Ints
    begun: Ints
    stages: NDArray[np.int8]
    parts: Ints
    rows: Ints
    heads: Ints
    weights: Floats
    at: Ints
    spans: Ints
    halves: Ints
    edge_parts: Ints
    part_metres: Floats
    metre: Floats
    """The metres in one unit of length, as a single number."""

    def figures(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the metres and the seconds that weights stand for."""
        times = np.floor(weights / _LENGTHS)
        lengths = np.subtract(weights, times * _LENGTHS, where=times < np.inf, out=times.copy())
        return lengths * self.metre, times * _second(self.metre)

    def links_from(self, vertices: Ints) -> tuple[Ints, Ints]:
        """Return the links that leave some vertices, after each one's position in `vertices`."""
        owner, step = spread(self.rows[vertices + 1] - self.rows[vertices])
        return owner, self.rows[vertices][owner] + step

    def vertices_at(self, junctions: Ints) -> tuple[Ints, Ints]:
        """Return the vertices at some junctions, after each one's position in `junctions`."""
        first, beyond = self.at[junctions].T
        owner, step = spread(beyond - first)
        return owner, first[owner] + step


def arc_speeds(network: Network, speeds: Floats, arcs: Ints) -> Floats:
    """Return the m/s on some arcs, given the km/h of each road class."""
    return np.asarray(np.minimum(speeds[network.kinds[arcs >> 1]], network.limits[arcs]) / 3.6)


def weigh(metres: Floats, speeds: Floats, metre: Floats) -> Floats:
    """Return the weights of driving so far at so many m/s."""
    return np.rint(metres / speeds / _second(metre)) * _LENGTHS + np.rint(metres / metre)


def build(network: Network, speeds: Floats, watch: Watch) -> Graph:
    """Return the graph of a network, given the km/h of each road class."""
    turns = moves(network, watch)
    watch(_CONNECTING, 0.0)
    parts = _parts(turns, np.ones(len(turns.arcs), bool))
    if not (parts >= 0).any():
        raise InputError("the map has no road on which the vehicle could drive there and back")
    watch(_CONNECTING, 0.5)
    core = _core(turns, parts, network.local[turns.arcs])
    states = np.concatenate([np.arange(len(core)), np.flatnonzero(~core)])
    stages = np.concatenate([np.where(core, THROUGH, LEAVING), np.full((~core).sum(), NEARING)])

    junctions = network.heads[turns.arcs[states]]
    loads = np.bincount(junctions, minlength=network.tails.max() + 1)
    order, spans, halves = cut(network, loads, max(LEAF, len(states) / 2_000), watch)
    watch("Weighing the turns", 0.0)
    bounds = np.concatenate([[0], np.cumsum(loads[order])])
    rank = np.argsort(order)
    vertices = np.argsort(rank[junctions], kind="stable")
    number = np.argsort(vertices).astype(np.int32)
    states, stages = states[vertices], stages[vertices].astype(np.int8)
    nearing = number[: len(core)].copy()
    nearing[~core] = number[len(core) :]

    lengths = network.starts[1::2] - network.starts[::2]
    across = great_circle(network.points.min(axis=0)[None], network.points.max(axis=0)[None])[0]
    metre = np.array(min(4 * lengths.sum() + 1, 200_000 + 20 * across) / _LENGTHS)
    drives = weigh(lengths[turns.arcs >> 1], arc_speeds(network, speeds, turns.arcs), metre)
    firsts = np.concatenate([[0], np.cumsum(np.bincount(turns.tails, minlength=len(core)))])
    counts, heads, weights = [], [], []
    for chunk in np.array_split(np.arange(len(states)), len(states) // 200_000 + 1):
        watch("Weighing the turns", chunk[0] / len(states))
        owner, step = spread(firsts[states[chunk] + 1] - firsts[states[chunk]])
        move, stage = firsts[states[chunk]][owner] + step, stages[chunk][owner]
        kept = (stage != NEARING) | ~core[turns.heads[move]]
        move, onto = move[kept], turns.heads[move[kept]]
        counts.append(np.bincount(owner[kept], minlength=len(chunk)))
        heads.append(np.where(stage[kept] == LEAVING, number[onto], nearing[onto]))
        lost = np.rint(turns.seconds[move] / _second(metre)) * _LENGTHS
        weights.append(np.maximum(lost + drives[onto], _LENGTHS))  # no loop is free

    edge_parts = np.full(len(lengths), len(parts), parts.dtype)
    np.minimum.at(edge_parts, turns.arcs[parts >= 0] >> 1, parts[parts >= 0])
    edge_parts[edge_parts == len(parts)] = -1
    return Graph(
        arcs=turns.arcs[states].astype(np.int32),
        begun=turns.begun[states].astype(np.int32),
        stages=stages,
        parts=parts[states],
        rows=np.concatenate([[0], *counts]).cumsum(),
        heads=np.concatenate(heads),
        weights=np.concatenate(weights),
        at=np.column_stack([bounds[rank], bounds[rank + 1]]),
        spans=bounds[spans],
        halves=halves,
        edge_parts=edge_parts,
        part_metres=np.bincount(edge_parts + 1, lengths, parts.max() + 2)[1:].astype(float),
        metre=metre,
    )


def _second(metre: Floats) -> Floats:
    return metre * (_LENGTHS**2 / 2.0**53 / _SLOW)


def _parts(turns: Moves, chosen: Flags) -> Any:
    """Return `Graph.parts` for the moves between some of the states."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    kept = chosen[turns.tails] & chosen[turns.heads]
    tails, heads = turns.tails[kept], turns.heads[kept]
    rows = np.concatenate([[0], np.bincount(tails, minlength=len(chosen))]).cumsum(dtype=np.int32)
    graph = csr_array((np.ones(len(tails)), heads, rows), shape=(len(chosen),) * 2)
    labels = connected_components(graph, connection="strong")[1] if len(chosen) else tails
    sizes = np.bincount(labels)
    looping = sizes > 1
    looping[labels[tails[tails == heads]]] = True
    rank = np.argsort(np.argsort(-sizes * looping, kind="stable"))
    return np.where(looping, rank, -1).astype(np.int32)[labels]


def _core(turns: Moves, parts: Ints, local: Flags) -> Flags:
    """Return the states that through traffic uses."""
    if not local.any():
        return parts >= 0
    inner = _parts(turns, ~local)
    largest = np.full(parts.max() + 1, len(parts), inner.dtype)
    np.minimum.at(largest, parts[inner >= 0], inner[inner >= 0])
    return np.asarray((inner >= 0) & (inner == largest[parts]))

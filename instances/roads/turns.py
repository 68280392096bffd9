"""Turn restrictions: from relations to banned runs of arcs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routelab.instances.roads.network import Ints, Network
from routelab.instances.streets import Watch

_Run = tuple[int, ...]
_MOST_WAYS, _MOST_VIA_EDGES = 64, 100  # of one restriction; the work grows with their cube
_DOING = "Placing the turn restrictions"


class Restriction(NamedTuple):
    """A relation's members, by their ids. With `only`, it bans every other way on."""

    only: bool
    origins: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    targets: list[int]


class _Leaving:
    """Finds the arcs that leave a junction. A view yields single items faster than an array."""

    def __init__(self, tails: Ints) -> None:
        from scipy.sparse import csr_array

        rows = csr_array((np.ones(len(tails), bool), (tails, np.arange(len(tails)))))
        self._firsts, self._arcs = rows.indptr.data, rows.indices.data

    def __getitem__(self, junction: int) -> list[int]:
        return list(self._arcs[self._firsts[junction] : self._firsts[junction + 1]])


def _edges_by_way(ways: Ints, restrictions: Sequence[Restriction]) -> defaultdict[int, list[int]]:
    named = [way for rule in restrictions for way in rule.origins + rule.via_ways + rule.targets]
    found, edges = np.flatnonzero(np.isin(ways, named)), defaultdict[int, list[int]](list)
    for way, edge in zip(ways[found].tolist(), found.tolist(), strict=True):
        edges[way].append(edge)
    return edges


def bans(
    network: Network, ways: Ints, nodes: Ints, restrictions: Sequence[Restriction], watch: Watch
) -> tuple[Ints, int]:
    """Return `Network.bans` and `unclear`, given each edge's way and each arc's first node."""
    if not restrictions:
        return np.zeros(0, np.int64), 0
    edges, leaving = _edges_by_way(ways, restrictions), _Leaving(network.tails)
    is_open, tails, ids = (network.limits > 0).data, network.tails.data, nodes.data

    def arcs_of(members: list[int]) -> list[list[int]]:
        found = (
            [a for e in edges[way] for a in (2 * e, 2 * e + 1) if is_open[a]] for way in members
        )
        return [arcs for arcs in found if arcs]

    banned: set[_Run] = set()
    allowed: defaultdict[_Run, set[int]] = defaultdict(set)
    unclear = 0
    for done, rule in enumerate(restrictions):
        if done % 256 == 0:
            watch(_DOING, done / len(restrictions))
        if len(rule.origins + rule.via_ways + rule.targets) > _MOST_WAYS:
            unclear += 1
            continue
        origins, targets = arcs_of(rule.origins), arcs_of(rule.targets)
        vias = [edges[way] for way in rule.via_ways]
        if not (origins and all(vias) and (targets or rule.only)):
            continue  # no van gets there
        runs = [
            run
            for origin in (origins if sum(map(len, vias)) <= _MOST_VIA_EDGES else ())
            for target in targets
            for run in _runs(ids, rule, origin, vias, target)
        ]
        unclear += not runs
        for run in runs:
            if rule.only:
                for length in range(1, len(run)):
                    allowed[run[:length]].add(run[length])
            else:
                banned.add(run)
    for run, arcs in allowed.items():  # two that disagree leave both ways open
        banned.update((*run, a) for a in leaving[tails[run[-1] ^ 1]] if a not in arcs)
    banned = {run for run in banned if all(is_open[arc] for arc in run)}
    banned.update(_u_turn_bans(network, leaving, {tails[run[-1]] for run in banned}))
    return np.array([arc for run in sorted(banned) for arc in (*run, -1)], np.int64), unclear


def _runs(
    nodes: memoryview,
    rule: Restriction,
    origin: list[int],
    vias: list[list[int]],
    target: list[int],
) -> list[_Run]:
    """Return the runs that lead from one way to another as a relation says, if that is clear."""
    if rule.via_nodes and not vias:
        origin = [arc for arc in origin if nodes[arc ^ 1] in rule.via_nodes]
    trails = [trail for arc in origin if (trail := _through(nodes, arc, vias))]
    runs = [(*trail, a) for trail in trails for a in target if nodes[a] == nodes[trail[-1] ^ 1]]
    if not vias and rule.origins == rule.targets:
        return [run for run in runs if run[0] == run[1] ^ 1] if rule.via_nodes else []
    # A two-way street that runs on through the junction leaves open which half is meant.
    return runs if len(runs) == 1 or (rule.only and len({run[0] for run in runs}) == 1) else []


def _through(nodes: memoryview, arc: int, vias: list[list[int]]) -> _Run | None:
    """Go on from an arc along the whole of each via way, in whichever order they join."""
    trail, left = [arc], list(vias)
    while left:
        here = nodes[trail[-1] ^ 1]
        way = next((w for w in left if here in (nodes[2 * w[0]], nodes[2 * w[-1] + 1])), None)
        if way is None:
            return None
        trail += (
            [2 * e for e in way] if here == nodes[2 * way[0]] else [2 * e + 1 for e in way[::-1]]
        )
        left.remove(way)
    return tuple(trail)


def _u_turn_bans(network: Network, leaving: _Leaving, junctions: Iterable[int]) -> Iterator[_Run]:
    """Ban the mid-street U-turns by which a van could dodge a turn restriction."""
    two_way, tails = (
        ((network.limits[::2] > 0) & (network.limits[1::2] > 0)).data,
        network.tails.data,
    )
    seen: set[int] = set()
    for junction in junctions:
        for arc in leaving[junction]:
            while arc not in seen and two_way[arc >> 1]:
                seen.add(arc)
                onward = [a for a in leaving[tails[arc ^ 1]] if a != arc ^ 1]
                if len(onward) == 1 and two_way[onward[0] >> 1]:
                    yield arc, arc ^ 1
                    arc = onward[0]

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


class _Groups:
    """Finds the positions of a value in an array."""

    def __init__(self, values: Ints) -> None:
        self._order = np.argsort(values, kind="stable")
        self._sorted = values[self._order]

    def __getitem__(self, value: int) -> list[int]:
        first, last = self._sorted.searchsorted(value), self._sorted.searchsorted(value, "right")
        return list(self._order[first:last].tolist())


def bans(
    network: Network, ways: Ints, nodes: Ints, restrictions: Sequence[Restriction], watch: Watch
) -> tuple[Ints, int]:
    """Return `Network.bans` and `unclear`, given each edge's way and each arc's first node."""
    edges, leaving, is_open = _Groups(ways), _Groups(network.tails), network.limits > 0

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
            for run in _runs(nodes, rule, origin, vias, target)
        ]
        unclear += not runs
        for run in runs:
            if rule.only:
                for length in range(1, len(run)):
                    allowed[run[:length]].add(run[length])
            else:
                banned.add(run)
    for run, arcs in allowed.items():  # two that disagree leave both ways open
        banned.update((*run, a) for a in leaving[network.heads[run[-1]]] if a not in arcs)
    banned = {run for run in banned if is_open[list(run)].all()}
    banned.update(_u_turn_bans(network, leaving, {int(network.tails[run[-1]]) for run in banned}))
    return np.array([arc for run in sorted(banned) for arc in (*run, -1)], np.int64), unclear


def _runs(
    nodes: Ints, rule: Restriction, origin: list[int], vias: list[list[int]], target: list[int]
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


def _through(nodes: Ints, arc: int, vias: list[list[int]]) -> _Run | None:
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


def _u_turn_bans(network: Network, leaving: _Groups, junctions: Iterable[int]) -> Iterator[_Run]:
    """Ban the mid-street U-turns by which a van could dodge a turn restriction."""
    two_way = (network.limits[::2] > 0) & (network.limits[1::2] > 0)
    seen: set[int] = set()
    for junction in junctions:
        for arc in leaving[junction]:
            while arc not in seen and two_way[arc >> 1]:
                seen.add(arc)
                onward = [a for a in leaving[network.heads[arc]] if a != arc ^ 1]
                if len(onward) == 1 and two_way[onward[0] >> 1]:
                    yield arc, arc ^ 1
                    arc = onward[0]

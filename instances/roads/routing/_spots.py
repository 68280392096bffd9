"""How a vehicle leaves and reaches spots on the streets, which are marks."""

from typing import NamedTuple

import numpy as np

from routelab.instances.roads.network import Flags, Ints, Network
from routelab.instances.roads.routing._cells import BACKWARD, FORWARD, Cells
from routelab.instances.roads.routing._graph import (
    LEAVING,
    NEARING,
    THROUGH,
    arc_speeds,
    weigh,
)
from routelab.instances.travel import Floats


class Ends(NamedTuple):
    """A drive may leave or reach `spots[k]` at `marks[k]`, on the arc of vertex `arcs_of[k]`.

    Its search starts at `vertices[k]`, with `weights[k]` for the way between there and the mark.
    The ends are in order of spot and leaf. Those that share both are a *start*: start s has the
    ends from `bounds[s]` to `bounds[s + 1]`, in `leaves[s]`.
    """

    spots: Ints
    marks: Floats
    arcs_of: Ints
    vertices: Ints
    weights: Floats
    bounds: Ints
    leaves: Ints


class Spots:
    """`ends[FORWARD]` are the ways to leave some spots, and `ends[BACKWARD]` those to reach them.

    A matrix cannot know how a vehicle came to a stop. So where a vehicle may be part of the way
    through a banned run, the stop is left as if it were, and is not reached along another one.
    """

    def __init__(self, network: Network, speeds: Floats, cells: Cells, marks: Floats) -> None:
        self._network, self._speeds, self._cells = network, speeds, cells
        graph, edges = cells.graph, network.edges_at(marks)
        arcs = 2 * edges + (network.starts[2 * edges] != marks)
        self.junctions = np.where(network.starts[arcs] == marks, network.tails[arcs], -1)
        """The junction that each spot is on, or -1."""
        mindful = network.turning is not None  # projects before format 4 have the plain rule
        if not mindful:
            spots, vertices = graph.vertices_at(np.maximum(self.junctions, 0))
            self.junctions[spots[graph.begun[vertices] > 0]] = -1

        inside = np.flatnonzero(self.junctions < 0)
        arcs = (2 * edges[inside, None] + (0, 1)).ravel()
        side, vertices = graph.vertices_at(network.heads[arcs])
        side, vertices = (column[graph.arcs[vertices] == arcs[side]] for column in (side, vertices))
        spots, bound = inside[side >> 1], graph.begun[vertices] > 1
        leave, reach = (
            self._consistent(side, vertices, bound) if mindful else (~bound, bound | True)
        )
        leave &= graph.stages[vertices] != NEARING
        leaving = [(spots[leave], marks[spots[leave]], vertices[leave])]
        reaching = [(spots[reach], marks[spots[reach]], vertices[reach])]

        on = np.flatnonzero(self.junctions >= 0)
        owner, vertices = graph.vertices_at(self.junctions[on])
        stages = graph.stages[vertices]
        in_core = np.bincount(owner, stages == THROUGH)[owner] > 0
        mid_street = np.bincount(owner, stages != NEARING)[owner] == 2  # where one may turn round
        turns_round = mid_street & (graph.begun[vertices] == 1) & self._goes_on(vertices)
        bound = (graph.begun[vertices] > 0) & ~turns_round
        leave, reach = self._consistent(owner, vertices, bound)
        reach &= ~in_core | (stages != NEARING) | (bound & leave)
        leave &= np.where(bound | ~in_core, stages != NEARING, stages == THROUGH)
        last = vertices[reach]
        reaching.append((on[owner[reach]], network.starts[graph.arcs[last] ^ 1], last))
        before, links = graph.links_from(vertices[leave])
        spots, first = np.unique([on[owner[leave]][before], graph.heads[links]], axis=1)
        leaving.append((spots, network.starts[graph.arcs[first]], first))
        self.ends = self._ends(FORWARD, leaving), self._ends(BACKWARD, reaching)

    def direct(self, out: Ints, back: Ints) -> Floats:
        """Return the weights of drives that stay on one arc, between pairs of the two `ends`."""
        leaving, reaching = self.ends
        vertices = leaving.arcs_of[out]
        arcs = self._cells.graph.arcs[vertices]
        ahead = (reaching.marks[back] - leaving.marks[out]) * (1 - 2 * (arcs & 1))
        possible = (vertices == reaching.arcs_of[back]) & (ahead >= 0)
        return np.where(possible, self._weigh(arcs, ahead), np.inf)

    def _goes_on(self, vertices: Ints) -> Flags:
        """Return the vertices from which some other edge may be taken."""
        graph = self._cells.graph
        owner, links = graph.links_from(vertices)
        onward = graph.arcs[graph.heads[links]] != graph.arcs[vertices][owner] ^ 1
        return np.bincount(owner, onward, len(vertices)) > 0

    def _consistent(self, groups: Ints, vertices: Ints, bound: Flags) -> tuple[Flags, Flags]:
        """Return the vertices to leave from and those to arrive at, so that no pair lifts a ban.

        In a group with some that are `bound` by a ban, one of those is the only one to leave from.
        """
        graph = self._cells.graph
        leave, reach = ~bound, ~bound
        parts = graph.parts[vertices]
        for group in np.unique(groups[bound & (parts >= 0)]).tolist():
            own = np.arange(*groups.searchsorted([group, group + 1]))
            usable = own[parts[own] == parts[own][parts[own] >= 0].min()]
            if len(choices := usable[bound[usable] & (graph.stages[vertices[usable]] != NEARING)]):
                stages, begun = graph.stages[vertices[choices]], graph.begun[vertices[choices]]
                chosen = choices[np.lexsort((begun, stages))[-1]]
                leave[own] = own == chosen
                reach[chosen] = True
                if graph.stages[vertices[chosen]] == LEAVING:  # its twin for nearing comes later
                    alike = own[graph.stages[vertices[own]] == LEAVING].searchsorted(chosen)
                    twin = own[graph.stages[vertices[own]] == NEARING][alike]
                    leave[twin] = reach[twin] = True
        return leave, reach

    def _ends(self, way: int, parts: list[tuple[Ints, Floats, Ints]]) -> Ends:
        network, graph = self._network, self._cells.graph
        spots, marks, arcs_of = (np.concatenate(column) for column in zip(*parts, strict=True))
        arcs = graph.arcs[arcs_of]
        vertices, weights = arcs_of, self._weigh(arcs, np.abs(network.starts[arcs ^ 1] - marks))
        if way == BACKWARD:  # from each vertex before the arc, with the turn onto it
            whole = self._weigh(arcs, np.abs(network.starts[arcs ^ 1] - network.starts[arcs]))
            part = self._weigh(arcs, np.abs(marks - network.starts[arcs]))
            end, vertices = graph.vertices_at(network.tails[arcs])
            owner, links = graph.links_from(vertices)
            onto = graph.heads[links] == arcs_of[end[owner]]
            end, vertices = end[owner[onto]], vertices[owner[onto]]
            weights = graph.weights[links[onto]] - whole[end] + part[end]
            # An arc that no turn leads onto is still reached from a spot on it.
            end = np.concatenate([end, np.arange(len(arcs))])
            vertices = np.concatenate([vertices, graph.at[network.tails[arcs], 0]])
            vertices = np.minimum(vertices, len(graph.arcs) - 1)
            weights = np.concatenate([weights, np.full(len(arcs), np.inf)])
            spots, marks, arcs_of = spots[end], marks[end], arcs_of[end]
        leaves = self._cells.leaves_of(vertices)
        order = np.lexsort((leaves, spots))
        spots, leaves = spots[order], leaves[order]
        firsts = np.flatnonzero(np.diff(spots, prepend=-1) | np.diff(leaves, prepend=-1))
        columns = marks[order], arcs_of[order], vertices[order], weights[order]
        return Ends(spots, *columns, np.append(firsts, len(spots)), leaves[firsts])

    def _weigh(self, arcs: Ints, metres: Floats) -> Floats:
        speeds = arc_speeds(self._network, self._speeds, arcs)
        return weigh(metres, speeds, self._cells.graph.metre)

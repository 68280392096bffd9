"""The fastest drives between spots on the streets: their times and lengths, and their points.

A link's weight is one whole number, with its time in the high bits and its length in the low ones.
So a single search finds the fastest drive, the shortest if several tie, and both of its figures.
The sums are exact in a float, and every search for a leg therefore agrees with the matrices.
"""

from typing import Any

import numpy as np

from routelab.instances.roads._graph import Graph, Links, sparse
from routelab.instances.roads._thinning import contracted
from routelab.instances.roads.network import Ints
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

_TIMES, _LENGTHS = 2.0**26, 2.0**27  # the values that each part of a weight can take
_WORTH_THINNING = 50  # searches
_BOUNDING = "Bounding the search"


class Router:
    """Drives between `spots`, which are marks on usable edges. Any thread may use it."""

    def __init__(self, graph: Graph, spots: Floats, watch: Watch) -> None:
        self.network, self.spots, self._speeds = graph.network, spots, graph.speeds
        self._edges = np.where(graph.junctions_at(spots) < 0, graph.network.edges_at(spots), -1)
        watch(_BOUNDING, 0.0)
        links, sources, sinks = graph.links(spots)
        near, longest = _within_reach(links, sources, sinks, graph.hub(spots), watch)
        number = np.cumsum(near) - 1
        links = links.only(near[links.tails] & near[links.heads])
        links = links._replace(tails=number[links.tails], heads=number[links.heads])
        self._sources, self._sinks, self._size = number[sources], number[sinks], int(near.sum())
        self._second = longest / _TIMES
        self._metre = longest * float(self._speeds.max()) / _LENGTHS
        weights = self._weigh(np.abs(links.ends - links.starts), links.speeds)
        self._graph, kept = sparse(links.tails, links.heads, weights, self._size)
        self._links = links.only(kept)
        self._pairs = self._links.tails * self._size + self._links.heads

    def weights(self, watch: Watch) -> Floats:
        """Return the weight of the fastest drive from each spot to each."""
        from scipy.sparse.csgraph import dijkstra

        graph, sources, sinks = self._graph, self._sources, self._sinks
        if len(sources) >= _WORTH_THINNING:
            graph, number = contracted(graph, np.concatenate([sources, sinks]), watch)
            sources, sinks = number[sources], number[sinks]
        table = np.empty((len(sources), len(sinks)))
        for spot, source in enumerate(sources):  # one at a time, as scipy holds the GIL
            watch("Finding the fastest paths", spot / len(sources))
            table[spot] = np.minimum(dijkstra(graph, indices=source)[sinks], self._direct(spot))
        return table

    def around(self, spot: int) -> tuple[Floats, Floats]:
        """Return the weights of the fastest drives from one spot to each, and from each to it."""
        from scipy.sparse.csgraph import dijkstra

        there = dijkstra(self._graph, indices=self._sources[spot])[self._sinks]
        back = dijkstra(self._graph.T.tocsr(), indices=self._sinks[spot])[self._sources]
        for other in np.flatnonzero(self._edges == self._edges[spot]).tolist():
            back[other] = min(back[other], self._direct(other)[spot])
        return np.minimum(there, self._direct(spot)), back

    def figures(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the metres and the seconds that weights stand for."""
        times, lengths = np.divmod(weights, _LENGTHS)
        return lengths * self._metre, times * self._second

    def drives(self, origin: int, targets: list[int], seconds: float) -> list[Floats]:
        """Return the points of the drives from one spot to others, which take at most `seconds`."""
        from scipy.sparse.csgraph import dijkstra

        seconds *= 1.01  # an edited instance has them from a router that rounded otherwise
        source, limit = self._sources[origin], (seconds / self._second + 2) * _LENGTHS
        found, before = dijkstra(self._graph, indices=source, limit=limit, return_predecessors=True)
        direct, drives = self._direct(origin), []
        for target in targets:
            starts, ends = self.spots[[origin]], self.spots[[target]]
            if found[self._sinks[target]] < direct[target]:
                back = [self._sinks[target]]
                while back[-1] != source:
                    back.append(before[back[-1]])
                path = np.array(back[::-1], np.int64)
                links = self._links.only(
                    self._pairs.searchsorted(path[:-1] * self._size + path[1:])
                )
                moving = links.starts != links.ends
                starts, ends = (
                    (links.starts[moving], links.ends[moving]) if moving.any() else (ends, ends)
                )
            drives.append(self.network.trace(starts, ends))
        return drives

    def _direct(self, origin: int) -> Floats:
        """Return the weight of the drive to each spot that stays on one edge, or infinity."""
        weights = np.full(len(self.spots), np.inf)
        if (edge := self._edges[origin]) >= 0:
            same = np.flatnonzero(self._edges == edge)
            ahead = self.spots[same] - self.spots[origin]
            speeds = self._speeds[2 * edge + (ahead < 0)]
            weights[same[speeds > 0]] = self._weigh(np.abs(ahead[speeds > 0]), speeds[speeds > 0])
        weights[origin] = 0.0
        return weights

    def _weigh(self, metres: Floats, speeds: Floats) -> Floats:
        return np.rint(metres / speeds / self._second) * _LENGTHS + np.rint(metres / self._metre)


def _within_reach(
    links: Links, sources: Ints, sinks: Ints, hub: int, watch: Watch
) -> tuple[Any, float]:
    """Return the vertices that a fastest drive may pass, and more seconds than any takes.

    No drive is slower than the one by way of the hub. So a town's stops cost the same on a map of
    the whole region as on one of the town.
    """
    from scipy.sparse.csgraph import dijkstra

    seconds = np.abs(links.ends - links.starts) / links.speeds
    forward = sparse(links.tails, links.heads, seconds, int(sinks[-1]) + 1)[0]
    watch(_BOUNDING, 0.3)
    backward, longest = forward.T.tocsr(), 1.0
    for graph, ends in ((forward, sinks), (backward, sources)):
        for limit in (900.0, 3_600.0, 14_400.0, np.inf):
            watch(_BOUNDING, 0.5)
            if (farthest := dijkstra(graph, indices=hub, limit=limit)[ends].max()) < np.inf:
                break
        longest += 1.01 * float(farthest)  # with room for the rounding of weights
    there = dijkstra(forward, indices=sources, min_only=True, limit=longest)
    watch(_BOUNDING, 0.8)
    back = dijkstra(backward, indices=sinks, min_only=True, limit=longest)
    return there + back <= longest, longest

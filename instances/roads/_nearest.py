"""The nearest spot on a set of edges, anywhere on the globe."""

import numpy as np

from routelab.instances.roads.network import Ints, Network, spread
from routelab.instances.streets import Watch
from routelab.instances.travel import EARTH_RADIUS, Floats, great_circle

_SPACING = 100.0  # metres of a straight segment for each sample in the tree
_MOST_SAMPLES = 1_000_000  # beyond one for each segment; stray nodes make very long ones
_AT_THE_END = 0.01  # metres within which a spot is on its edge's junction


class Nearest:
    """A k-d tree of samples along the edges finds a few segments, which are then measured."""

    def __init__(self, network: Network, edges: Ints) -> None:
        from scipy.spatial import KDTree

        self._network, self._points = network, _cartesian(network.points)
        edge, step = spread(np.diff(network.bounds)[edges] - 1)
        firsts = network.bounds[edges][edge] + step
        lengths = np.diff(network.marks)[firsts]
        self._spacing = max(_SPACING, lengths.sum() / (_MOST_SAMPLES + len(lengths)))
        counts = (lengths // self._spacing).astype(np.int64) + 1
        segment, step = spread(counts)
        self._firsts = firsts[segment]
        start, share = self._points[self._firsts], (step + 0.5) / counts[segment]
        samples = start + share[:, None] * (self._points[self._firsts + 1] - start)
        self._tree = KDTree(samples, balanced_tree=False)

    def find(self, places: Floats, watch: Watch) -> tuple[Floats, Floats]:
        """Return the nearest mark to each (longitude, latitude), and the metres to it."""
        network, count = self._network, len(places)
        marks = np.empty(count)
        for k, point in enumerate(_cartesian(places)):
            if k % 16 == 0:
                watch("Finding the nearest roads", k / count)
            # The nearest spot is within half a spacing of one of its segment's samples.
            radius = self._tree.query(point)[0] + self._spacing / 2
            firsts = np.unique(self._firsts[self._tree.query_ball_point(point, radius)])
            offset = point - self._points[firsts]
            along = self._points[firsts + 1] - self._points[firsts]
            shares = (offset * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
            shares = shares.clip(0, 1)
            best = ((offset - shares[:, None] * along) ** 2).sum(axis=1).argmin()
            low, high = network.marks[firsts[best] : firsts[best] + 2]
            marks[k] = low + shares[best] * (high - low)
        arcs = 2 * network.edges_at(marks)
        for ends in (network.starts[arcs], network.starts[arcs + 1]):
            marks = np.where(np.abs(marks - ends) < _AT_THE_END, ends, marks)
        return marks, great_circle(places, network.places_at(marks))


def _cartesian(places: Floats) -> Floats:
    east, north = np.radians(places).T
    ring = np.cos(north)
    unit: Floats = np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
    return EARTH_RADIUS * unit

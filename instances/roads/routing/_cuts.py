"""Cuts a map in two, and each half again, along straight lines that cross few streets."""

import numpy as np

from routelab.instances.roads.network import Flags, Ints, Network
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))
_LEAST_SHARE = 0.35  # of a cell's junctions, on either side of a cut
_TRIED = 64  # cuts in each direction


def cut(network: Network, loads: Ints, most: float, watch: Watch) -> tuple[Ints, Ints, Ints]:
    """Cut until the `loads` of no cell's junctions add up to more than `most`.

    Return the junctions in an order that keeps each cell together, the span of each cell in that
    order, and the two halves of each, which are -1 for a leaf. A cell comes after its halves.
    """
    places = np.zeros((len(loads), 2))
    places[network.tails[::2]] = network.points[network.bounds[:-1]]
    places[network.tails[1::2]] = network.points[network.bounds[1:] - 1]
    places[:, 0] *= np.cos(np.radians(np.median(places[:, 1])))
    places[:, 0] += 1e-13 * np.arange(len(places))  # junctions in one place can be parted too
    order: list[Ints] = []
    spans: list[tuple[int, int]] = []
    halves: list[tuple[int, int]] = []

    def add(junctions: Ints, edges: Ints, first: int) -> int:
        watch("Dividing the map", first / len(loads))
        if len(junctions) < 8 or loads[junctions].sum() <= most:
            order.append(junctions)
            halves.append((-1, -1))
        else:
            low = _low_side(places[junctions], edges)
            one, other = (
                add(junctions[side], (np.cumsum(side) - 1)[edges[:, side[edges].all(axis=0)]], at)
                for side, at in ((low, first), (~low, first + int(low.sum())))
            )
            halves.append((one, other))
        spans.append((first, first + len(junctions)))
        return len(spans) - 1

    is_open = (network.limits[::2] > 0) | (network.limits[1::2] > 0)
    add(np.arange(len(loads)), network.tails.reshape(-1, 2)[is_open].T.copy(), 0)
    return np.concatenate(order), np.array(spans), np.array(halves)


def _low_side(places: Floats, edges: Ints) -> Flags:
    """Return one side of the cut that crosses the fewest edges for how evenly it divides."""
    count = len(places)
    best, side = np.inf, np.arange(count) < count // 2
    for east, north in _DIRECTIONS:
        along = east * places[:, 0] + north * places[:, 1]
        ranks = [int(count * _LEAST_SHARE), int(count * (1 - _LEAST_SHARE))]
        low, high = np.partition(along, ranks)[ranks]
        if low == high:
            continue
        strips = ((along - low) * (_TRIED / (high - low)) + 1).clip(0, _TRIED).astype(np.int8)
        one, other = strips[edges[0]], strips[edges[1]]
        below, begun, ended = (
            np.bincount(values, minlength=_TRIED + 1).cumsum()[:-1]
            for values in (strips, np.minimum(one, other), np.maximum(one, other))
        )
        evenness = below * (count - below)
        costs = np.where(evenness > 0, (begun - ended + 1) / np.maximum(evenness, 1), np.inf)
        if costs.min() < best:
            best, side = costs.min(), strips <= costs.argmin()
    return side

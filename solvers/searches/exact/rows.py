"""Linear limits on a choice, which hold in the flow model and the route model alike."""

from dataclasses import dataclass
from math import inf
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from routelab.instances.evaluation.rules import allowed
from routelab.instances.travel import Floats
from routelab.solvers.searches.exact.network import Network

_VIOLATION = 0.02
_MOST_CUTS = 30  # in one round


@dataclass(frozen=True, eq=False)
class Rows:
    """`low <= matrix @ choice <= high`."""

    matrix: Any  # scipy's csr_array
    low: Floats
    high: Floats

    @classmethod
    def of(cls, network: Network, left: ArrayLike, low: ArrayLike, high: ArrayLike) -> Self:
        """Return rows from dense coefficients. Those missing at the end of a row are 0."""
        from scipy.sparse import csr_array

        matrix = csr_array(np.atleast_2d(left), dtype=np.float64)
        count = matrix.shape[0]
        matrix.resize((count, network.size))
        return cls(matrix, np.full(count, low, float), np.full(count, high, float))

    def __add__(self, other: "Rows") -> "Rows":
        from scipy.sparse import vstack

        matrix = vstack([self.matrix, other.matrix], format="csr")
        return Rows(matrix, np.r_[self.low, other.low], np.r_[self.high, other.high])

    def __len__(self) -> int:
        return len(self.low)

    def hold(self, chosen: Floats) -> bool:
        """Return whether a whole choice keeps them."""
        sums = self.matrix @ chosen
        return bool(((self.low <= sums) & (sums <= self.high)).all())

    def reduced_costs(self, duals: list[float], cost: Floats) -> tuple[float, Floats]:
        """Return a constant and reduced costs whose sum is at most the cost of any choice.

        That holds for any duals, so a bound from it does not rest on the solver's accuracy.
        """
        prices = np.array(duals)
        sides = np.where(prices > 0, self.low, self.high)
        prices[np.isinf(sides)] = sides[np.isinf(sides)] = 0
        return float(prices @ sides), cost - self.matrix.T @ prices


def basics(network: Network, fewest: int, most: int) -> Rows:
    """Return the rows that count all vehicles, then each type's, then each stop's visits."""
    stops, types = np.arange(network.stops)[:, None], np.arange(len(network.limits))[:, None]
    counts = [most if k.vehicle.count is None else k.vehicle.count for k in network.limits]
    return (
        Rows.of(network, network.leaves, fewest, min(most, sum(counts)))
        + Rows.of(network, network.leaves & (network.vehicle_type == types), 0, counts)
        + Rows.of(network, np.c_[network.head == stops, stops == stops.T], 1, 1)
    )


def continuity(network: Network) -> Rows:
    """Return the rows by which a vehicle leaves each stop that it reaches."""
    stops = np.arange(network.stops)[:, None]
    balance = (network.head == stops).astype(np.int8) - (network.tail == stops)
    first, *others = (
        Rows.of(network, balance * (network.vehicle_type == vehicle_type), 0, 0)
        for vehicle_type in range(len(network.limits))
    )
    return sum(others, first)


def shares(network: Network) -> Floats:
    """Return how much of the largest vehicle each stop takes, with a column for each limit."""
    usable = [limits for limits in network.limits if len(limits.arcs)]
    capacity = np.max([limits.capacity for limits in usable], axis=0)
    visits = allowed(max(limits.vehicle.max_stops or inf for limits in usable))
    amounts = np.c_[network.delivery, network.pickup, np.ones(network.end + 1)][: network.stops]
    return np.asarray(amounts * network.servable[:, None] / np.r_[capacity, capacity, visits])


def vehicles_for(total: Floats) -> Floats:
    """Return the vehicles that sums of `shares` need at least."""
    return np.asarray(np.ceil(total.max(axis=-1) - 1e-12))


def capacity_cuts(network: Network, chosen: Floats) -> Rows | None:
    """Return rows that a fractional choice breaks, if any are found.

    A set of stops that needs k vehicles holds at most its size less k arcs. With k = 1 that forbids
    a subtour. A set is grown from every stop, always by the stop that is tied to it most strongly.
    """
    count, sizes = network.stops, shares(network)
    ties = np.zeros((count + 2, count + 2))
    np.add.at(ties, (network.tail, network.head), chosen[: network.arcs])
    ties = (ties + ties.T)[:count, :count]
    members, seeds = np.eye(count, dtype=np.bool_), np.arange(count)
    pull, load, inside = ties.copy(), sizes.copy(), np.zeros(count)
    worst, found, limits = np.full(count, _VIOLATION), members.copy(), np.zeros(count)
    for size in range(2, count + 1):
        added = np.where(members, -1, pull).argmax(axis=1)
        inside += pull[seeds, added]
        members[seeds, added] = True
        pull, load = pull + ties[added], load + sizes[added]
        limit = size - np.maximum(1, vehicles_for(load))
        worse = inside - limit > worst + 1e-9
        worst[worse], limits[worse] = (inside - limit)[worse], limit[worse]
        found[worse] = members[worse]
    _, distinct = np.unique(found, axis=0, return_index=True)
    broken = distinct[worst[distinct] > _VIOLATION]
    broken = broken[np.argsort(-worst[broken], kind="stable")[:_MOST_CUTS]]
    if not len(broken):
        return None
    sets = np.pad(found[broken], ((0, 0), (0, 2)))
    return Rows.of(network, sets[:, network.tail] & sets[:, network.head], -inf, limits[broken])

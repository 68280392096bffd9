"""Combine two plans: a few routes of one replace the routes of the other that they overlap most.

This is the selective route exchange of Nagata and Kobayashi (2010), with the routes chosen by
shared stops, so that it needs no coordinates.
"""

import numpy as np
from numpy.typing import NDArray

from routelab.instances.plan import Tours
from routelab.solvers.core.selection import only, route_of, successors, together, without


def exchange_routes(
    base: Tours, donor: Tours, stops: int, fleet: int, random: np.random.Generator
) -> tuple[Tours, NDArray[np.int64]]:
    """Return a child of two plans that serve the same stops, and the stops of the changed routes.

    The child serves no stop twice but may lack some. It has no more than `fleet` routes if `base`
    has none more, but may have too many of one vehicle type.
    """
    in_base, in_donor = route_of(base, stops), route_of(donor, stops)
    pairs = in_base[base.stops] * len(donor) + in_donor[base.stops]
    shared = np.bincount(pairs, minlength=len(base) * len(donor)).reshape(len(base), -1)
    share = shared / np.diff(base.bounds)[:, None]  # of each base route that a donor route serves

    differing = np.flatnonzero(successors(base, stops) != successors(donor, stops))
    given = np.zeros(len(donor), bool)
    given[in_donor[random.choice(differing if len(differing) else base.stops)]] = True
    for _ in range(random.integers(max(2, len(donor) // 2))):
        pull = share[:, given].sum(axis=1) @ shared * ~given
        if not pull.any():
            break
        given[(pull * random.uniform(0.5, 1, len(donor))).argmax()] = True

    count = int(given.sum())
    if random.random() < 0.3:  # move towards the donor's number of routes
        count = max(1, count + int(np.sign(len(base) - min(fleet, len(donor)))))
    covered = share[:, given].sum(axis=1) + 0.01 * random.random(len(base))
    replaced = np.zeros(len(base), bool)
    replaced[np.argsort(-covered)[:count]] = True

    parts = [only(base, ~replaced), only(donor, given)]
    yielding = int(random.integers(2))  # the part that gives up the stops which both serve
    twice = np.zeros(stops, bool)
    twice[parts[1 - yielding].stops] = True
    parts[yielding] = without(parts[yielding], twice)
    changed = replaced[in_base[base.stops]] | given[in_donor[base.stops]]
    return together(parts), np.sort(base.stops[changed])


def within_fleet(tours: Tours, vehicles: NDArray[np.int64], random: np.random.Generator) -> Tours:
    """Drop random routes of each vehicle type that is used more often than it exists."""
    excess = np.bincount(tours.types, minlength=len(vehicles)) - vehicles
    kept = np.ones(len(tours), bool)
    for vehicle_type in np.flatnonzero(excess > 0):
        kept[
            random.choice(
                np.flatnonzero(tours.types == vehicle_type), excess[vehicle_type], replace=False
            )
        ] = False
    return only(tours, kept)

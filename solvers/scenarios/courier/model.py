"""The two integer programs. They differ only in whether anybody may use a meeting place."""

from collections.abc import Generator
from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances.travel import Floats
from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.network import OFF_DUTY, Arcs
from routelab.solvers.toolkit.mip import Builder, Model


def cooperative(case: Case, arcs: Arcs) -> Generator[None, None, Model]:
    """The variables are each arc's flow, and then for each node whether a van's trip ends there."""
    builder, size = Builder(), case.size
    flow = builder.columns(arcs.cost, size - 1)  # nobody is hired for less than a customer
    last = builder.columns(np.zeros(size), inf, whole=False)
    trips, places = np.nonzero(arcs.stops)
    stops = arcs.stops[trips, places].astype(np.int64)
    builder.put(builder.rows(size - 1, 1, 1)[stops - 1], flow[trips])  # each is served once
    yield

    nodes = np.zeros(max(arcs.tail.max(), arcs.head.max()) + 1, np.int64)
    nodes[arcs.tail] = nodes[arcs.head] = 1
    balance = builder.rows(int(nodes.sum()), 0, 0)[nodes.cumsum() - 1]
    builder.put(balance[arcs.head], flow, 1)
    builder.put(balance[arcs.tail], flow, -1)
    yield

    ending, ends = builder.rows(size, 0, 0), _last_stops(arcs)
    builder.put(ending[ends[ends > 0]], flow[ends > 0])
    builder.put(ending, last, -1)
    sites = arcs.tail[arcs.ride]
    seats = builder.rows(len(sites), high=0)
    builder.put(seats, flow[arcs.ride])
    builder.put(seats, last[sites], 1 - case.params.seats)
    yield

    # A meeting needs a van. One row for each pair of a meeting place and a customer served on the
    # way to or from it gives a far closer bound than one row for each place.
    site = np.concatenate([arcs.head[trips], arcs.tail[trips]])
    meets = site < size
    pairs, row = np.unique(site[meets] * size + np.tile(stops, 2)[meets], return_inverse=True)
    needs = builder.rows(len(pairs), high=0)
    builder.put(needs[row], flow[np.tile(trips, 2)[meets]])
    builder.put(needs, last[pairs // size], -1)
    yield
    return builder.model()


def independent(case: Case, arcs: Arcs, model: Model) -> Model:
    """Return the cooperative model with every arc at a meeting place closed."""
    meets = [(end != OFF_DUTY) & (end < case.size) for end in (arcs.tail, arcs.head)]
    most = model.most.copy()
    most[np.flatnonzero(meets[0] | meets[1])] = 0
    return replace(model, most=most)


def values_of(case: Case, arcs: Arcs, flows: Floats) -> Floats:
    """Return all variables, given the flows."""
    last = np.bincount(_last_stops(arcs), flows, case.size)
    return np.concatenate([flows, [0], last[1:]])


def _last_stops(arcs: Arcs) -> np.typing.NDArray[np.int64]:
    """Return the last customer of each van's trip, and 0 for every other arc."""
    lengths = np.count_nonzero(arcs.stops, axis=1)
    return np.where(arcs.van, arcs.stops[np.arange(len(lengths)), lengths - 1], 0).astype(np.int64)

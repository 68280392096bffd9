"""Instances that take on the rules of an ordinary fleet one after another."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances import generator
from routelab.instances.model import Instance
from routelab.instances.travel import Travel

RULES = ("windows", "own matrices", "two loads", "longest duration", "hourly cost", "three types")
_STOPS, _DAY = 500, 480.0


def stages(whole: Instance) -> Iterator[Instance]:
    """Yield an instance for each of `RULES`, with the rules of `whole` up to that one."""
    usual = replace(whole.fleet[1], count=None)
    unpaid = replace(usual, time_cost=0.0)
    unlimited = replace(unpaid, max_duration=inf)
    one_load = replace(
        whole,
        loads=whole.loads[:1],
        stops=tuple(replace(stop, delivery=stop.delivery[:1]) for stop in whole.stops),
        fleet=(replace(unlimited, capacity=usual.capacity[:1]),),
    )
    yield replace(one_load, travel=_one_matrix(whole))
    yield one_load
    for vehicle in (unlimited, unpaid, usual):
        yield replace(whole, fleet=(vehicle,))
    yield whole


def _one_matrix(whole: Instance) -> Travel:
    """Return legs of about the same times: straight lines, if the stops have places."""
    places, times = [node.place for node in (*whole.depots, *whole.stops)], whole.travel.durations
    if None in places:
        return Travel(distances=times)
    straight, nodes = Travel(metric="euclidean", points=np.array(places)), np.arange(len(places))
    return replace(straight, speed=straight.distance(nodes[:, None], nodes).sum() / times.sum())


def generated(size: int) -> Instance:
    """Return a day whose middle vehicle holds `size` orders. Time costs more than distance."""
    plain, random = generator.uniform(_STOPS, 1), np.random.default_rng(size)
    nodes = np.arange(_STOPS + 1)
    straight = plain.travel.distance(nodes[:, None], nodes)
    distances = straight * random.uniform(1.2, 1.3, straight.shape)
    durations = distances * random.uniform(0.3, 0.33, straight.shape)
    widths = random.choice([120.0, 240.0, _DAY], _STOPS)
    opens = random.uniform(0, _DAY - widths)
    stops = tuple(
        replace(
            stop,
            delivery=(stop.delivery[0], float(random.integers(1, 26))),
            opens=float(first),
            closes=float(first + width),
            service=200 / size,
        )
        for stop, first, width in zip(plain.stops, opens, widths, strict=True)
    )
    fleet = tuple(
        replace(
            plain.fleet[0],
            capacity=(13.0 * size * share,) * 2,
            max_duration=0.9 * _DAY,
            fixed_cost=60 * share,
            distance_cost=0.4 * share**0.7,
            time_cost=1.5,
        )
        for share in (0.7, 1.0, 1.5)
    )
    travel = Travel(distances=distances, durations=durations)
    return replace(plain, stops=stops, fleet=fleet, travel=travel, loads=("weight", "volume"))

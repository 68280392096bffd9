"""Instances whose stops can be reached only through other stops, and a brute force for them."""

from functools import cache
from itertools import pairwise
from math import inf

import numpy as np
from solver_kit import by_hand

from routelab.instances.travel import Travel


def planted(seed, stops, routes, *, extra=1.0, both_ways=False, windows=False, barrier=inf):
    """Return an instance with a hidden plan that serves every stop, and the length of that plan.

    Each node has about `extra` further legs. The rest are forbidden, or as long as a finite
    `barrier`, which a limit on distance then rules out. The vehicles are nearly full.
    """
    random = np.random.default_rng(seed)
    lengths = random.integers(5, 30, (stops + 1,) * 2).astype(float)
    allowed = random.random(lengths.shape) < extra / stops
    if both_ways:
        lengths = np.minimum(lengths, lengths.T)
    fields = [{"delivery": (int(random.integers(1, 6)),), "service": 3} for _ in range(stops)]
    loads, driven = [], []
    for route in np.array_split(random.permutation(stops) + 1, routes):
        clock = 0.0
        for a, b in pairwise([0, *route, 0]):
            allowed[a, b], clock = True, clock + lengths[a, b] + 3 * bool(a)
            if b and windows:
                opens, closes = clock - random.integers(60), clock + random.integers(60)
                fields[b - 1] |= {"opens": max(0.0, opens), "closes": closes}
        loads.append(sum(fields[node - 1]["delivery"][0] for node in route))
        driven.append(lengths[[0, *route], [*route, 0]].sum())
    travel = Travel(distances=np.where(allowed | allowed.T & both_ways, lengths, barrier))
    limits = {"capacity": (max(loads),), "max_distance": barrier - 1}
    return by_hand(travel, fields, count=routes, **limits), float(sum(driven))


def tiny(seed, stops=7):
    """Return an instance of which, most often, only some stops can be served."""
    random = np.random.default_rng(seed)
    lengths = random.integers(1, 20, (stops + 1,) * 2).astype(float)
    missing = random.random(lengths.shape) > random.uniform(0.2, 0.5)
    lengths[missing & missing.T if seed % 3 == 0 else missing] = (inf, 150)[seed % 4 == 1]
    fields = [{"delivery": (int(random.integers(1, 5)),), "service": 2} for _ in range(stops)]
    for own in fields if seed % 2 else ():
        opens = int(random.integers(40))
        own |= {"opens": opens, "closes": opens + int(random.integers(15, 70))}
    vehicle = {"count": int(random.integers(1, 4)), "capacity": (int(random.integers(8, 25)),)}
    return by_hand(Travel(distances=lengths), fields, max_distance=140, **vehicle)


def optimum(instance):
    """Return the fewest stops left out and then the least distance, by listing every route."""
    legs, (vehicle,), shortest = instance.travel.distances, instance.fleet, {}

    def extend(node, held, length, clock, load):
        if held and length + legs[node, 0] <= vehicle.max_distance:
            shortest[held] = min(shortest.get(held, inf), length + legs[node, 0])
        for k, stop in enumerate(instance.stops):
            leg, more = legs[node, k + 1], load + stop.delivery[0]
            start = max(clock + leg, stop.opens)
            if k not in held and leg < inf and start <= stop.closes and more <= vehicle.capacity[0]:
                extend(k + 1, held | {k}, length + leg, start + stop.service, more)

    @cache
    def best(left, vehicles):
        options = [(len(left), 0.0)]
        for held, length in shortest.items() if vehicles else ():
            if held <= left:
                out, rest = best(left - held, vehicles - 1)
                options.append((out, rest + length))
        return min(options)

    extend(0, frozenset(), 0.0, 0.0, 0)
    return best(frozenset(range(len(instance.stops))), vehicle.count)

"""The two-period front of a small case by exhaustive search, on plain Python numbers."""

from itertools import pairwise, permutations


def every_plan(stops):
    """Yield each way to divide the stops into routes, and to order each route."""
    if not stops:
        yield []
        return
    for plan in every_plan(stops[1:]):
        yield [(stops[0],), *plan]
        for k, route in enumerate(plan):
            for at in range(len(route) + 1):
                yield [*plan[:k], (*route[:at], stops[0], *route[at:]), *plan[k + 1 :]]


def legs(routes):
    return {leg for route in routes for leg in pairwise((0, *route, 0))}


def exhaustive_front(times, stops, normal_plans=(), fits=lambda route: True):
    """Return (vehicles, longest, similarity) of each non-dominated plan. Node 0 is the depot."""
    routes = (r for size in range(len(stops)) for r in permutations(stops, size + 1))
    lasts = {r: sum(times[a][b] for a, b in pairwise((0, *r, 0))) for r in routes if fits(r)}
    normal, least = [legs(plan) for plan in normal_plans], {}
    for plan in every_plan(list(stops)):
        if all(route in lasts for route in plan):
            mine = legs(plan)
            key = len(plan), max((len(mine & other) / len(other) for other in normal), default=0)
            longest = round(max(lasts[route] for route in plan), 7)
            least[key] = min(longest, least.get(key, longest))
    points = [(vehicles, longest, share) for (vehicles, share), longest in least.items()]
    return sorted(a for a in points if not any(dominates(b, a) for b in points))


def dominates(a, b):
    return a != b and a[0] <= b[0] and a[1] <= b[1] and a[2] >= b[2]


def same_front(one, other):
    return len(one) == len(other) and all(
        abs(x - y) < 1e-5
        for a, b in zip(sorted(one), sorted(other), strict=True)
        for x, y in zip(a, b, strict=True)
    )

"""What two plans have in common, and the arcs along which the rest may be served."""

from collections import defaultdict
from itertools import pairwise

from routelab.solvers.searches.scatter.reference import Route


def common_routes(better: list[Route], other: list[Route]) -> list[Route]:
    """Pair off routes, and return the stops that each pair shares, with the smaller quantities.

    The pair with the most stops in common goes first, and of equals the one whose quantities differ
    least. The vehicle and the order of the visits are those of the better plan.
    """
    callers = defaultdict(list)
    for k, (_, shares) in enumerate(other):
        for site, share in shares.items():
            callers[site].append((k, share))
    ranks: dict[tuple[int, int], tuple[int, float]] = {}
    for i, (_, shares) in enumerate(better):
        for site, share in shares.items():
            for k, theirs in callers[site]:
                count, difference = ranks.get((i, k), (0, 0.0))
                ranks[i, k] = count - 1, difference + abs(share - theirs)
    ours, partners = dict(enumerate(better)), dict(enumerate(other))
    routes = []
    for i, k in sorted(ranks, key=ranks.__getitem__):
        if i in ours and k in partners:
            (vehicle_type, shares), (_, also) = ours.pop(i), partners.pop(k)
            common = {site: min(own, also[site]) for site, own in shares.items() if site in also}
            routes.append((vehicle_type, common))
    return routes


def arcs_by_site(routes: list[Route], sites: int) -> list[list[int]]:
    """Return for each site the stops that precede it, and the complements of those that follow."""
    found: list[set[int]] = [set() for _ in range(sites)]
    for _, shares in routes:
        for a, b in pairwise(shares):
            found[b].add(a)
            found[a].add(~b)
    return [sorted(arcs) for arcs in found]

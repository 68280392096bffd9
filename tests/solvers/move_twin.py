"""Every neighbour of a plan, by slicing lists. It shares nothing with the kernels' shapes."""

from itertools import combinations, permutations, product

from solver_twin import _spare_types


def _within(move, r):
    cuts = range(len(r) + 1)
    if move == "two_opt":
        yield from (r[:i] + r[i:j][::-1] + r[j:] for i, j in combinations(cuts, 2))
    if move == "exchange_within":
        for i, j in combinations(cuts[:-1], 2):
            yield [*r[:i], r[j], *r[i + 1 : j], r[i], *r[j + 1 :]]
    for size in {"relocate_within": [1], "or_opt": [2, 3]}.get(move, []):
        for i in range(len(r) - size + 1):
            rest = r[:i] + r[i + size :]
            yield from (rest[:j] + r[i : i + size] + rest[j:] for j in range(len(rest) + 1))
    if move == "three_opt":
        for i, j, k in combinations(cuts, 3):
            a, b = r[i:j], r[j:k]
            for middle in (b + a, b[::-1] + a, b + a[::-1], a[::-1] + b[::-1]):
                yield r[:i] + middle + r[k:]


def _between(move, r, q):
    if move == "two_opt_star":
        for i, j in product(range(len(r)), range(len(q) + 1)):
            yield r[:i] + q[j:], q[:j] + r[i:]
    groups = [pair for pair in product([1, 2, 3], repeat=2) if pair != (1, 1)]
    sizes = {
        "relocate": [(1, 0)],
        "exchange": [(1, 1)],
        "interchange": product([1, 2], [0, 1, 2]),
        "cross": groups,
        "inverted_cross": groups,
    }
    way = -1 if move == "inverted_cross" else 1
    for k, n in sizes.get(move, []):
        for i, j in product(range(len(r) - k + 1), range(len(q) - n + 1)):
            yield r[:i] + q[j : j + n][::way] + r[i + k :], q[:j] + r[i : i + k][::way] + q[j + n :]


def neighbours(instance, plan, move):
    """Yield each other plan that one move leads to, as sorted (vehicle type, stops) pairs."""
    routes = plan + [(vehicle_type, []) for vehicle_type in _spare_types(instance, plan)]
    changes = [{a: new} for a, (_, stops) in enumerate(plan) for new in _within(move, stops)]
    for a, b in permutations(range(len(routes)), 2):
        pairs = _between(move, routes[a][1], routes[b][1])
        changes += [{a: one, b: two} for one, two in pairs]
    for change in changes:
        new = [
            (vehicle_type, change.get(at, stops)) for at, (vehicle_type, stops) in enumerate(routes)
        ]
        if (new := sorted(route for route in new if route[1])) != plan:
            yield new

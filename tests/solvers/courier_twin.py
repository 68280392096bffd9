"""The cheapest courier plan by brute force, from the rules alone."""

from collections import Counter
from functools import cache
from itertools import combinations, product
from math import inf


def cheapest(case, *, cooperate):
    """Try every division of the customers among people, and every day for each of them."""
    customers = frozenset(range(1, case.size))
    days = {}  # by the customers served: the least cost for each (last stops, meetings, ride)
    for van in (True, False):
        for served, links, cost in _days(case, van, cooperate):
            options = days.setdefault(served, {})
            options[links] = min(cost, options.get(links, inf))

    @cache
    def divisions(left):
        if not left:
            return [()]
        first, *others = sorted(left)
        parts = (frozenset({first, *c}) for k in range(len(left)) for c in combinations(others, k))
        return [(part, *rest) for part in parts if part in days for rest in divisions(left - part)]

    best = inf
    for division in divisions(customers):
        for choice in product(*(days[part].items() for part in division)):
            lasts, meetings, rides = zip(*(links for links, _ in choice), strict=True)
            seated = all(n < case.params.seats for n in Counter(filter(None, rides)).values())
            if seated and frozenset().union(*meetings) <= frozenset().union(*lasts):
                best = min(best, sum(cost for _, cost in choice))
    return best


def _days(case, van, cooperate):
    mode, nodes, none = case.van if van else case.foot, range(1, case.size), frozenset()
    legs = mode.minutes

    def go(at, now, moved, served, carried, lasts, met):
        due = min((case.due[stop] for stop in carried), default=inf)
        for to in set(nodes) - served - met:
            arrival, further = now + legs[at, to], moved + legs[at, to]
            if (start := max(arrival, case.opens[to])) <= case.closes[to]:
                done = start + case.service[to]
                yield from go(to, done, further, served | {to}, [*carried, to], lasts, met)
            back = min(case.closes[to] + case.service[to] + case.van.minutes[to, 0], case.due[to])
            if cooperate and not van and carried and arrival <= case.opens[to] and back <= due:
                yield served, (lasts, met | {to}, to), further
                if case.closes[to] + legs[to, 0] <= case.due[0]:
                    yield served, (lasts, met | {to}, 0), further + legs[to, 0]
                yield from go(to, case.closes[to], further, served, [], lasts, met | {to})
        if carried and now + legs[at, 0] <= due:
            lasts = lasts | {at} if van and cooperate else lasts
            yield served, (lasts, met, 0), moved + legs[at, 0]
            yield from go(0, now + legs[at, 0], moved + legs[at, 0], served, [], lasts, met)

    for served, links, moved in go(0, case.opens[0], 0, none, [], none, none):
        yield served, links, mode.fixed + mode.per_minute * moved

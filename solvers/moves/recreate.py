"""Recreate: put the pooled stops back one by one, each at the cheapest place that is seen."""

from routelab.solvers.core.journal import price_change
from routelab.solvers.core.problem import (
    FLEET,
    GENERAL,
    LOADED,
    PLANAR,
    ROUNDS,
    TIMED,
    Problem,
    variant_of,
)
from routelab.solvers.core.state import NEVER, State, below, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bundle
from routelab.solvers.jit.replacing import replaceable
from routelab.solvers.moves.placing import (
    NOWHERE,
    Choice,
    Scan,
    after_node,
    among_neighbours,
    anywhere,
    by_depots,
    in_new_route,
    place,
)
from routelab.solvers.moves.ruin import Ruin
from routelab.solvers.rules.prices import opening_price

OPENING = 0.02  # the chance that the first stop starts a new route
_FULL_SCAN_UP_TO = 100  # stops; with more, a stop that has no place is scanned for more rarely


class Recreate(Bundle):
    """How far to look for a place: see `among_neighbours`."""

    neighbours: int
    reach: float
    blink: float  # the chance of overlooking the place after a neighbour


@replaceable
@helper
def recreate(p: Problem, s: State, o: Recreate, ruin: Ruin, budget: float) -> bool:
    """Return whether the epoch's price has risen by less than `budget`, giving up once it has not.

    A stop whose absence is cheaper than any place stays in the pool. Giving up early assumes that
    no insertion lowers the price, except one that mends a route which the ruin has broken. Where
    time is paid, the stops still to come will cost their service, less the waiting that they fill.
    """
    slack = budget - price_change(s)
    if -NEVER < slack <= 0:
        return False
    sort_pool(p, s)
    count, s.pooled, owed = s.pooled, 0, 0.0
    hourly = p.rich and p.least_time_rate > 0
    for k in range(count if hourly else 0):
        owed += _service_price(p, s, s.pool[k])
    for k in range(count):
        v, broken = s.pool[k], slack <= -NEVER
        absence, worth = absence_price(p, s, v)
        free = slack
        if hourly:
            owed -= _service_price(p, s, v)
            free -= max(0.0, owed - _waiting_cost(p, s))
        price, after = put_back(p, s, o, ruin, v, worth if broken else min(free, worth), k == 0)
        if after != NOWHERE:
            slack = budget - price_change(s) if broken else slack - price
        elif absence < free:
            slack, budget = slack - absence, budget - absence
            s.pool[s.pooled] = v
            s.pooled += 1
        else:
            return False
    return price_change(s) < budget


@inlined
def _service_price(p: Problem, s: State, v: int) -> float:
    """Return the least that stop v will cost, unless it is served in time that is paid anyway."""
    return float(min(p.site[v].service * p.least_time_rate, absence_price(p, s, v)[0]))


@inlined
def _waiting_cost(p: Problem, s: State) -> float:
    """Return the least that the waiting on this epoch's routes costs."""
    waiting = 0
    for k in range(s.changed_routes):
        route = s.route[s.changed_route[k]]
        waiting += route.duration - route.busy
    return float(waiting * p.least_time_rate)


@replaceable
@inlined
def absence_price(p: Problem, s: State, v: int) -> tuple[float, float]:
    """Return the price of leaving stop v out, and the most that a place for it may cost."""
    return s.absence_rate[v], s.absence_rate[v]


@replaceable
@inlined
def put_back(
    p: Problem, s: State, o: Recreate, ruin: Ruin, v: int, most: float, first: bool
) -> Choice:
    """Insert stop v if a place is found for less than `most`, and return that place."""
    best = find_place(p, s, o, ruin, v, most, first)
    if best[1] != NOWHERE:
        place(p, s, v, best[1])
    return best


@inlined
def find_place(
    p: Problem, s: State, o: Recreate, ruin: Ruin, v: int, most: float, first: bool
) -> Choice:
    """Return a place for less than `most`. The `first` of the pool may get a route of its own."""
    best = most, NOWHERE
    if first and uniform(s) < OPENING:
        best = _on_any_vehicle(p, s, v, best)
    if best[1] == NOWHERE:
        best = in_new_route(p, s, v, _near_the_ruin(p, s, o, ruin, v, best))
    if best[1] == NOWHERE and looks_everywhere(s):
        best = anywhere(p, s, v, NOWHERE, best)
    return best


@inlined
def looks_everywhere(s: State) -> bool:
    """Return whether to try every route for a stop that has no place nearby."""
    return s.absentees > 0 and uniform(s) * s.members < _FULL_SCAN_UP_TO


@replaceable
@helper
def sort_pool(p: Problem, s: State) -> None:
    """Order the pool by one of the paper's rules, drawn with the paper's weights."""
    rule = uniform(s) * (17 if p.timed else 11)
    for k in range(s.pooled):
        v, at = s.pool[k], k
        site, key = p.site[v], uniform(s)
        if 4 <= rule < 8:
            key -= site.demand * (1 + 0.01 * key)
        elif 8 <= rule < 11:
            key += -p.remoteness[v] if rule < 10 else p.remoteness[v]
        elif rule >= 11:
            span = (
                site.closes - site.opens if rule < 13 else site.opens if rule < 15 else -site.closes
            )
            key += min(max(span, -(1 << 46)), 1 << 46)  # so that the random part breaks ties
        while at and s.key[at - 1] > key:
            s.key[at], s.pool[at] = s.key[at - 1], s.pool[at - 1]
            at -= 1
        s.key[at], s.pool[at] = key, v


@inlined
def _on_any_vehicle(p: Problem, s: State, v: int, best: Choice) -> Choice:
    vehicle_type = below(s, p.type_count)
    if s.routes < s.fleet and s.spare[vehicle_type] > 0:
        price = opening_price(p, s, v, vehicle_type, best[0])
        if price < best[0]:
            return price, s.route[vehicle_type].head
    return best


@helper
def _near_the_ruin(p: Problem, s: State, o: Recreate, ruin: Ruin, v: int, best: Choice) -> Choice:
    """Half of the search's time is spent here, so each shape gets a copy of its own."""
    draw, unseen, variant = uniform(s), NOWHERE, variant_of(p)
    if draw < o.blink * p.width:
        unseen = p.near[v * p.width + min(p.width - 1, int(draw / o.blink))]
    s.work += 3 * s.changed_routes + 10
    if variant == LOADED:
        return _scan(p, s, o, ruin, (v, unseen, LOADED), best)
    if variant == TIMED:
        return _scan(p, s, o, ruin, (v, unseen, TIMED), best)
    if variant == PLANAR:
        return _scan(p, s, o, ruin, (v, unseen, PLANAR), best)
    if variant == ROUNDS:
        return _scan(p, s, o, ruin, (v, unseen, ROUNDS), best)
    if variant == FLEET:
        return _scan(p, s, o, ruin, (v, unseen, FLEET), best)
    return _scan(p, s, o, ruin, (v, unseen, GENERAL), best)


@inlined
def _scan(p: Problem, s: State, o: Recreate, ruin: Ruin, scan: Scan, best: Choice) -> Choice:
    """Try the gaps and the changed routes' depot legs, which are long, and then the neighbours."""
    for k in range(ruin.cuts):
        best = after_node(p, s, scan, ruin.cut[k], best)
    for k in range(s.changed_routes):
        best = by_depots(p, s, scan, s.changed_route[k], best)
    return among_neighbours(p, s, scan, o.neighbours, o.reach, NOWHERE, best)

"""Choose among optional stops and alternatives while ruining and recreating."""

from routelab.solvers.core.state import NEVER, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.replacing import original, replaceable, replaces
from routelab.solvers.moves.filling import strike_off
from routelab.solvers.moves.placing import (
    NOWHERE,
    Choice,
    anywhere,
    in_new_route,
    near_neighbours,
    place,
)
from routelab.solvers.moves.rebuild import accept
from routelab.solvers.moves.recreate import Recreate, absence_price, find_place, put_back
from routelab.solvers.moves.ruin import Ruin, rejoin, remove_strings, ruin_around
from routelab.solvers.rules.day import DayProblem, SelectiveState
from routelab.solvers.rules.requests import is_optional

# A stop far from any route is not worth its prize alone, though it may be with its neighbours. So
# now and then more declined stops are offered, and each may cost more than it brings.
_GENEROUS, _MOST_GENEROSITY = 0.3, 30.0
_OFFERS, _GENEROUS_OFFERS = 8.0, 20.0  # at most, in one iteration
_FIRST_GENEROSITY = 4.0  # in a first plan
SCAN_ALL_UP_TO = 2_000  # stops, for a first plan
_accept_required = original(accept)


@helper
def decline_absent(p: DayProblem, s: SelectiveState) -> None:
    """Move the optional requests from the `absent` to the `declined`."""
    count, s.absentees = s.absentees, 0
    for k in range(count):
        v = s.absent[k]
        if is_optional(p, v):
            s.declined[p.call[v].leader] = v
        else:
            s.absent[s.absentees] = v
            s.absentees += 1


@replaces(ruin_around)
@inlined
def _ruin_and_offer(p: DayProblem, s: SelectiveState, o: Ruin, seed: int, budget: float) -> float:
    remove_strings(p, s, o, seed)
    budget += offer_declined(p, s, seed)
    rejoin(p, s, o, budget)
    return budget


@helper
def offer_declined(p: DayProblem, s: SelectiveState, seed: int) -> float:
    """Pool some declined requests near the seed. Return the sum of their prizes."""
    s.offers, s.generosity, prizes, most = 0, 1.0, 0.0, _OFFERS
    if s.forgone <= 0:
        return 0.0
    if uniform(s) < _GENEROUS:
        s.generosity, most = _MOST_GENEROSITY ** uniform(s), _GENEROUS_OFFERS
    most *= uniform(s)
    nearby = p.near if uniform(s) < 0.5 else p.close
    for rank in range(-1, p.width):
        leader = p.call[seed if rank < 0 else nearby[seed * p.width + rank]].leader
        if s.offers >= most:
            break
        if s.declined[leader] and s.offered_in[leader] != s.epoch:
            s.offered_in[leader], s.offer[s.offers] = s.epoch, leader
            s.pool[s.pooled] = s.declined[leader]
            s.offers, s.pooled, prizes = s.offers + 1, s.pooled + 1, prizes + p.call[leader].prize
    return prizes * (1 + s.subsidy)


@replaces(absence_price)
@inlined
def _prize_or_absence(p: DayProblem, s: SelectiveState, v: int) -> tuple[float, float]:
    if is_optional(p, v):
        prize = p.call[v].prize * (1 + s.subsidy)
        return prize, prize * s.generosity
    return s.absence_rate[v], s.absence_rate[v]


@replaces(put_back)
@inlined
def _put_back_a_member(
    p: DayProblem, s: SelectiveState, o: Recreate, ruin: Ruin, v: int, most: float, first: bool
) -> Choice:
    """Insert the member of v's group that is cheapest to serve. Now and then one is overlooked."""
    best, chosen, member = (most, NOWHERE), v, v
    while True:
        member = p.call[member].next_member
        if p.call[v].next_member == v or uniform(s) >= 10 * o.blink:
            found = find_place(p, s, o, ruin, member, best[0], first)
            if found[1] != NOWHERE:
                best, chosen = found, member
        if member == v:
            break
    if best[1] != NOWHERE:
        place(p, s, chosen, best[1])
    return best


@replaces(accept)
@inlined
def _accept_and_decline(p: DayProblem, s: SelectiveState, recalled: int) -> None:
    count, s.pooled, change = s.pooled, 0, 0.0
    for k in range(s.offers):
        s.declined[s.offer[k]] = 0
        change -= p.call[s.offer[k]].prize
    for k in range(count):
        v = s.pool[k]
        if is_optional(p, v):
            s.declined[p.call[v].leader] = v
            change += p.call[v].prize
        else:
            s.pool[s.pooled] = v
            s.pooled += 1
    s.forgone, s.cost = s.forgone + change, s.cost + change
    _accept_required(p, s, recalled)


@inlined
def fill_requests(p: DayProblem, s: SelectiveState, left: int, most: int, work: int) -> int:
    """As `fill_some`, for requests. None takes the place of another."""
    last, work = max(0, left - most), s.work + work
    while left > last and s.work < work:
        left -= 1
        v = s.absent[left]
        prize = p.call[v].prize if is_optional(p, v) else 0.0
        if serve_anywhere(p, s, v, prize * _FIRST_GENEROSITY if is_optional(p, v) else NEVER):
            s.forgone, s.cost = s.forgone - prize, s.cost - prize
            strike_off(p, s, left)
    return left


@replaceable
@helper
def serve_anywhere(p: DayProblem, s: SelectiveState, v: int, most: float) -> bool:
    """Serve the request of site v at its cheapest place, if that costs less than `most`."""
    best, chosen, member = (most, NOWHERE), v, v
    while True:
        member, found = p.call[member].next_member, (best[0], NOWHERE)
        if s.members > SCAN_ALL_UP_TO:
            found = near_neighbours(p, s, member, p.width, NOWHERE, found)
        if found[1] == NOWHERE and not (s.members > SCAN_ALL_UP_TO and is_optional(p, v)):
            found = anywhere(p, s, member, NOWHERE, found)
        found = in_new_route(p, s, member, found)
        if found[1] != NOWHERE:
            best, chosen = found, member
        if member == v:
            break
    if best[1] != NOWHERE:
        place(p, s, chosen, best[1])
    return best[1] != NOWHERE

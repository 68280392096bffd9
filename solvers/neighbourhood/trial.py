"""One move: the routes that it makes, their exact price, the legs that it changes, and making it.

Only `make` changes a route. Pricing joins the summaries of at most five pieces of old routes.
"""

from typing import Any

from routelab.solvers.core.edits import gather, reverse_line, rewrite
from routelab.solvers.core.journal import commit, keep_if_best
from routelab.solvers.core.problem import FORBIDDEN, Problem, distance, drive
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.neighbourhood.layout import NONE, TAIL, Moves
from routelab.solvers.neighbourhood.memory import is_tabu, leg_index, remember, visits
from routelab.solvers.neighbourhood.summaries import BARRED, joined, summarise_route, summary
from routelab.solvers.rules.routes import duration_of, settle

TRIAL, CHOSEN = range(2)  # rows of Moves.move
PIECES = 5  # in one route
_WAKES = 4  # neighbours of each stop at a changed leg


@helper
def examine(p: Problem, s: State, m: Moves, edge_penalties: float) -> None:
    """Price the move on trial, and choose it if it is allowed and cheaper than the chosen one."""
    lay_out(p, s, m, TRIAL)
    s.work += 12
    cost, excess_load, time_violation, routes = 0.0, 0, 0, 0
    for side in range(1 + (m.slot[1] != NONE)):
        if not _measure(p, s, m, side):
            return
        new, old = m.outcome[side], s.route[m.slot[side]]
        cost += new.cost - old.cost
        excess_load += new.excess_load - old.excess_load
        time_violation += new.time_violation - old.time_violation
        routes += min(new.size, 1) - min(old.size, 1)
    price = cost + excess_load * s.load_rate + time_violation * s.time_rate
    price = price + routes * s.route_rate + edge_penalties
    if price >= min(NEVER, m.move[CHOSEN].price):
        return
    _list_changes(p, s, m, TRIAL)
    gains = price < -tolerance(s)
    if not (gains or m.changed_legs[0] or _types_differ(s, m)):
        return  # it leads back to the same plan
    if m.remembers:
        price += 0.0 if gains else m.frequency_rate * visits(p, m)
        if price >= m.move[CHOSEN].price:
            return
        feasible = s.excess_load + excess_load == 0 and s.time_violation + time_violation == 0
        if is_tabu(p, s, m, s.routes + routes, s.cost + cost, feasible):
            m.tabu_hits += 1
            return
    m.move[CHOSEN] = m.move[TRIAL]
    m.move[CHOSEN].price = price


@inlined
def tolerance(s: State) -> float:
    """Return the least gain that is not an error of rounding."""
    return 1e-11 * (s.cost + s.route_rate + 1)


@helper
def make(p: Problem, s: State, m: Moves) -> None:
    """Make the chosen move."""
    lay_out(p, s, m, CHOSEN)
    _list_changes(p, s, m, CHOSEN)
    m.last_move = m.exchange[m.move[CHOSEN].exchange].move
    sides, at, old_code = 1 + (m.slot[1] != NONE), 0, m.code
    for side in range(sides):
        s.bound[side], s.type_of[side] = at, s.route[m.slot[side]].vehicle_type
        for k in range(side * PIECES, side * PIECES + m.pieces[side]):
            piece, low = m.piece[k], at
            at = gather(p, s, piece.first, s.node[piece.last].next, at)
            reverse_line(s, low, at if piece.reverse else low)
            _wake(p, m, piece.first, s.node[piece.first].prev < p.nowhere or low > s.bound[side])
            _wake(p, m, piece.last, True)
    s.bound[sides] = at
    if sides == 2:
        m.slot[1] = _real_slot(p, s, m.slot[1])
    for side in range(sides):
        rewrite(p, s, m.slot[side], s.type_of[side], s.bound[side], s.bound[side + 1])
    commit(s)
    for side in range(sides):
        summarise_route(p, s, m, m.slot[side])
    if m.remembers:
        remember(p, s, m, old_code)
    keep_if_best(p, s)


@helper
def _wake(p: Problem, m: Moves, v: int, widely: bool) -> None:
    m.awake[v] = m.touched[v] = 1
    for rank in range(min(_WAKES, p.width) * widely * m.first_improvement):
        m.awake[p.near[v * p.width + rank]] = 1


@helper
def lay_out(p: Problem, s: State, m: Moves, which: int) -> None:
    """Write the pieces of the routes that a move makes, and their slots."""
    move = m.move[which]
    exchange = m.exchange[move.exchange]
    one = move.before_one, move.last_one, exchange.reverse_one
    two = move.before_two, move.last_two, exchange.reverse_two
    r, other = s.node[one[0]].route, s.node[two[0]].route
    m.pieces[0] = m.pieces[1] = 0
    m.slot[0], m.slot[1] = r, other if other != r else NONE
    head = s.route[r].head
    if r == other:
        early, late = in_order(m, one, two)
        first, second = (early, late) if exchange.stay else (late, early)
        _add(s, m, 0, (head, early[0], 0))
        _add(s, m, 0, first)
        _add(s, m, 0, (early[1], late[0], exchange.reverse_middle))
        _add(s, m, 0, second)
        _add(s, m, 0, (late[1], s.node[head + 1].prev, 0))
        return
    for side in range(2):
        _add(s, m, side, (head, one[0], 0))
        _add(s, m, side, two)
        _add(s, m, side, (one[1], s.node[head + 1].prev, 0))
        one, two, head = two, one, s.route[other].head


SegmentView = tuple[int, int, int]
"""A segment of a route: the node before it, its last node, and whether it is reversed."""


@inlined
def in_order(m: Moves, one: SegmentView, two: SegmentView) -> tuple[SegmentView, SegmentView]:
    """Return the earlier and the later of two segments of a route. The first is not empty."""
    return (one, two) if m.mark[one[0]].position < m.mark[two[0]].position else (two, one)


@inlined
def _add(s: State, m: Moves, side: int, segment: SegmentView) -> None:
    if segment[0] != segment[1]:
        piece = m.piece[side * PIECES + m.pieces[side]]
        piece.first, piece.last, piece.reverse = s.node[segment[0]].next, segment[1], segment[2]
        m.pieces[side] += 1


@inlined
def _ends(piece: Any) -> tuple[int, int]:
    """Return the stops at which a piece is entered and left."""
    return (piece.last, piece.first) if piece.reverse else (piece.first, piece.last)


@helper
def _measure(p: Problem, s: State, m: Moves, side: int) -> bool:
    """Fill in the outcome for one route. Return False if it has a forbidden leg."""
    old, new = s.route[m.slot[side]], m.outcome[side]
    vehicle_type, low = p.vehicle_type[old.vehicle_type], side * PIECES
    high = low + m.pieces[side]
    new.vehicle_type, new.rate, new.room = old.vehicle_type, old.rate, vehicle_type.capacity
    new.size = new.length = new.warp = new.duration = new.excess_peak = 0
    site = vehicle_type.start
    for k in range(low, high):
        piece = m.piece[k]
        enter, leave = _ends(piece)
        first, last, step = m.mark[piece.first], m.mark[piece.last], distance(p, site, enter)
        inner = last.back - first.back if piece.reverse else last.ahead - first.ahead
        if step == FORBIDDEN or inner >= BARRED:
            return False
        new.size += last.position - first.position + 1
        new.room -= last.load - first.load + p.site[piece.first].demand
        new.length += step + inner
        piece.drive, site = drive(p, site, enter, step), leave
    step = distance(p, site, vehicle_type.end) if new.size else 0
    if step == FORBIDDEN:
        return False
    new.length += step
    for layer in range(m.layers if new.size else 0):
        total = (0, 0, vehicle_type.opens, vehicle_type.closes) if layer < p.timed else (0, 0, 0, 0)
        for k in range(low, high):
            enter, leave = _ends(m.piece[k])
            total = joined(p, layer, total, m.piece[k].drive, summary(p, m, layer, enter, leave))
        if layer < p.timed:
            end = 0, 0, vehicle_type.end_opens, vehicle_type.due
            total = joined(p, layer, total, drive(p, site, vehicle_type.end, step), end)
            new.duration, new.warp = duration_of(vehicle_type, total) * p.lasting, total[1]
        else:
            capacity = p.capacity[old.vehicle_type * p.dims + layer - p.timed]
            new.excess_peak += max(0, total[2] - capacity)
    settle(p, new)
    return True


@helper
def _list_changes(p: Problem, s: State, m: Moves, which: int) -> None:
    """List the legs that a laid out move adds and drops, and the stops that it moves."""
    added = dropped = 0
    for side in range(1 + (m.slot[1] != NONE)):
        head = s.route[m.slot[side]].head
        site, end = s.node[head].site, s.node[head + 1].site
        for k in range(side * PIECES, side * PIECES + m.pieces[side]):
            piece = m.piece[k]
            enter, leave = _ends(piece)
            m.added[added] = leg_index(m, site, enter)
            m.dropped[dropped] = leg_index(m, s.node[s.node[piece.first].prev].site, piece.first)
            added, dropped, site = added + 1, dropped + 1, leave
        m.added[added] = leg_index(m, site, end)
        m.dropped[dropped] = leg_index(m, s.node[s.node[head + 1].prev].site, end)
        added, dropped = added + (m.pieces[side] > 0), dropped + (s.route[m.slot[side]].size > 0)
    for k in range(added - 1, -1, -1):  # a leg that is dropped and added again is neither
        for j in range(dropped):
            if m.added[k] == m.dropped[j]:
                added, dropped = added - 1, dropped - 1
                m.added[k], m.dropped[j] = m.added[added], m.dropped[dropped]
                break
    m.changed_legs[0], m.changed_legs[1], m.movers = added, dropped, 0
    move, r = m.move[which], m.slot[0]
    other = _real_slot(p, s, s.node[move.before_two].route)
    whole = m.exchange[move.exchange].one != TAIL
    _add_movers(s, m, move.before_one, move.last_one, whole, r, other)
    _add_movers(s, m, move.before_two, move.last_two, whole, other, r)
    s.work += 12


@helper
def _add_movers(
    s: State, m: Moves, before: int, last: int, whole: bool, origin: int, target: int
) -> None:
    """A segment is known by its two ends, and a route's tail by its first stop."""
    first = s.node[before].next
    for k in range(0 if before == last else 1 + (whole and first != last)):
        mover = m.mover[m.movers]
        mover.stop, mover.origin, mover.target = last if k else first, origin, target
        m.movers += 1


@inlined
def _real_slot(p: Problem, s: State, r: int) -> int:
    """New routes are priced on their vehicle type's empty slot, and made in the next free one."""
    return r if r >= p.type_count else int(s.order[s.routes])


@inlined
def _types_differ(s: State, m: Moves) -> bool:
    one, two = m.slot[0], m.slot[1]
    return bool(two != NONE and s.route[one].vehicle_type != s.route[two].vehicle_type)

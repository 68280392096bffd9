"""Summaries of the routes, from which any segment is priced in constant time, in either direction.

Lengths and the plain load are differences of running totals. Times and load profiles do not
subtract, so they are kept in a disjoint sparse table: at each level the route is cut into blocks,
and each stop holds the summary from itself to the middle of its block. Any segment crosses the
middle of exactly one block, and so is one join of two entries.
"""

from routelab.solvers.core.edits import gather
from routelab.solvers.core.problem import FORBIDDEN, Problem, distance, drive
from routelab.solvers.core.state import State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.neighbourhood.layout import NONE, Moves
from routelab.solvers.neighbourhood.memory import leg_code, leg_index
from routelab.solvers.rules.routes import Segment, join, join_loads, load_segment

BARRED = 1 << 46  # what a forbidden leg adds to `back`: more than any route's length


@helper
def summarise_route(p: Problem, s: State, m: Moves, r: int) -> None:
    """Bring the marks, the table and the plan's code up to date for slot r. Uses `line`."""
    route, code = s.route[r], 0
    a = route.head
    for _ in range(route.size + 1):
        node = s.node[a]
        site, here, there = s.node[node.next].site, m.mark[a], m.mark[node.next]
        there.position, there.ahead = here.position + 1, here.ahead + node.step
        there.load, there.back = here.load + p.site[site].demand, here.back
        if a < p.nowhere and node.next < p.nowhere:
            back = distance(p, site, a)
            there.back += BARRED if back == FORBIDDEN else back
        if route.size:
            code += leg_code(leg_index(m, node.site, site))
        a = node.next
    m.code += code - m.route_code[r]
    m.route_code[r] = code
    size = gather(p, s, s.node[route.head].next, NONE, 0)
    level = 0
    while m.layers and 1 << level < size:
        half = 1 << level
        for middle in range(half, size, 2 * half):
            for layer in range(m.layers):
                _fill(p, s, m, layer, level, middle - 1, middle - half - 1, -1)
                _fill(p, s, m, layer, level, middle, min(size, middle + half), 1)
        level += 1
    s.work += size * (1 + 2 * level * m.layers)


@helper
def _fill(
    p: Problem, s: State, m: Moves, layer: int, level: int, start: int, end: int, step: int
) -> None:
    """Summarise outwards from the middle of a block. The left half owns the leg across it."""
    a = s.line[start]
    outward = inward = alone(p, layer, a)
    if step < 0 and layer < p.timed:  # leaving for the right half, and coming from it
        other = s.line[start + 1]
        inward = join(inward, _drive(p, a, other), _NO_STOP)
        outward = join(_NO_STOP, _drive(p, other, a), outward)
    for at in range(start, end, step):
        b = s.line[at]
        if b != a:
            single = alone(p, layer, b)
            outward = joined(p, layer, outward, _drive(p, a, b), single)
            inward = joined(p, layer, single, _drive(p, b, a), inward)
        row = _row(m, b, layer, level)
        one, two = m.summary[row], m.summary[row + 1]
        one.a, one.b, one.c, one.d = inward
        two.a, two.b, two.c, two.d = outward
        a = b


_NO_STOP = (0, 0, -(1 << 58), 1 << 58)


@inlined
def summary(p: Problem, m: Moves, layer: int, enter: int, leave: int) -> Segment:
    """Return the summary of driving along a route from one stop to another, with it or against."""
    if enter == leave:
        return alone(p, layer, enter)
    level = m.level_of[(m.mark[enter].position - 1) ^ (m.mark[leave].position - 1)]
    one, two = m.summary[_row(m, enter, layer, level)], m.summary[_row(m, leave, layer, level) + 1]
    return joined(p, layer, (one.a, one.b, one.c, one.d), 0, (two.a, two.b, two.c, two.d))


@inlined
def alone(p: Problem, layer: int, v: int) -> Segment:
    """Return one stop's summary. Layer 0 is time, if the problem is timed; then come the loads."""
    if layer < p.timed:
        return p.site[v].service, 0, p.site[v].opens, p.site[v].closes
    return load_segment(p, v, layer - p.timed)


@inlined
def joined(p: Problem, layer: int, first: Segment, time: int, second: Segment) -> Segment:
    """Return the summary of one segment, a leg that takes `time`, and another segment."""
    return join(first, time, second) if layer < p.timed else join_loads(first, second)


@inlined
def _row(m: Moves, v: int, layer: int, level: int) -> int:
    """The entry that leads from v to the middle. The next one leads from the middle to v."""
    return 2 * ((v * m.layers + layer) * m.levels + level)


@inlined
def _drive(p: Problem, a: int, b: int) -> int:
    return drive(p, a, b, distance(p, a, b))

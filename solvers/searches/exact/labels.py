"""The kernel that finds the cheapest routes under prices that may be negative.

A label is a path from the start, with its cost, the resources that it has used and the stops that
it remembers. It may not return to those. At each stop it remembers only that stop's nearest
neighbours (these are ng-routes), so every true route is among the paths.
"""

from routelab.solvers.jit import inlined, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints

GROUP = "routelab.solvers.searches.exact.labels"
DONE, BUSY, FULL = 0, 1, 2


class Labels(Bundle):
    """Tables with a row for each arc, node or label are flat. Label 0 is at the start."""

    nodes: int
    width: int  # resources
    compared: int  # how many of them a label must match to dominate another
    memory_mask: int  # the bits of the memory that it must match
    room: int
    count: int
    waiting: int  # labels in the heap
    first_arc: Ints  # of each node
    head: Ints
    price: Floats  # infinite if the arc is forbidden
    use: Floats  # arc, resource
    rate_before: Floats  # arc, resource: the cost for each unit used before the arc
    least: Floats  # node, resource: less is raised to this
    most: Floats  # node, resource
    above: Ints  # resource: an earlier one that it is raised to, or -1
    ng_size: int  # the nearest neighbours that a path remembers at a stop
    near: Ints  # node, neighbour
    bit: Ints  # node, node: the second one's bit in the memory at the first, or 0
    cost: Floats
    used: Floats  # label, resource
    memory: Ints
    arc: Ints  # the last of the path
    parent: Ints
    older: Ints  # the label that was settled before at the same node, or -1
    newest: Ints  # of each node
    heap: Ints
    closing: Ints  # node: the cheapest whole route with this last stop, or -1


@inlined
def _sooner(t: Labels, one: int, two: int) -> bool:
    a, b = t.used[one * t.width], t.used[two * t.width]
    return bool(a < b or (a == b and t.cost[one] < t.cost[two]))


@inlined
def _push(t: Labels, label: int) -> None:
    at = t.waiting
    t.waiting += 1
    while at and _sooner(t, label, t.heap[(at - 1) // 2]):
        t.heap[at] = t.heap[(at - 1) // 2]
        at = (at - 1) // 2
    t.heap[at] = label


@inlined
def _pop(t: Labels) -> int:
    t.waiting -= 1
    first, last, at = t.heap[0], t.heap[t.waiting], 0
    while 2 * at + 1 < t.waiting:
        child = 2 * at + 1
        if child + 1 < t.waiting and _sooner(t, t.heap[child + 1], t.heap[child]):
            child += 1
        if not _sooner(t, t.heap[child], last):
            break
        t.heap[at] = t.heap[child]
        at = child
    t.heap[at] = last
    return int(first)


@inlined
def _dominated(t: Labels, label: int, node: int) -> tuple[bool, int]:
    """Return whether a settled label is as good in every way, and the work to find that out."""
    other, work = t.newest[node], 1
    cost, free = t.cost[label], ~t.memory[label] & t.memory_mask
    while other >= 0:
        work += 1
        if t.cost[other] <= cost and not t.memory[other] & free:
            k = 0
            while k < t.compared and t.used[other * t.width + k] <= t.used[label * t.width + k]:
                k += 1
            if k == t.compared:
                return True, work
        other = t.older[other]
    return False, work


@inlined
def _extend(t: Labels, label: int, node: int, arc: int) -> bool:
    """Write the path with one more arc as the label `count`. Return whether it keeps the rules."""
    new, head, width = t.count, t.head[arc], t.width
    cost = t.cost[label] + t.price[arc]
    if cost > 1e300 or t.memory[label] & t.bit[node * t.nodes + head]:
        return False
    for k in range(width):
        before = t.used[label * width + k]
        after = max(before + t.use[arc * width + k], t.least[head * width + k])
        if t.above[k] >= 0:
            after = max(after, t.used[new * width + t.above[k]])
        if after > t.most[head * width + k]:
            return False
        t.used[new * width + k] = after
        cost += before * t.rate_before[arc * width + k]
    memory = t.bit[head * t.nodes + head]
    for k in range(t.ng_size):
        if t.memory[label] & t.bit[node * t.nodes + t.near[head * t.ng_size + k]]:
            memory |= 1 << k
    t.cost[new], t.memory[new], t.arc[new], t.parent[new] = cost, memory, arc, label
    return True


@kernel(3, group=GROUP)
def extend_labels(t: Labels, budget: int) -> int:
    """Settle and extend labels in the order of their first resource, for about `budget` steps."""
    end = t.nodes - 1
    while t.waiting:
        if budget <= 0:
            return BUSY
        if t.count + t.nodes > t.room:
            return FULL
        label = _pop(t)
        node = t.head[t.arc[label]] if label else end - 1
        beaten, work = _dominated(t, label, node)
        budget -= work + 20
        if beaten:
            continue
        t.older[label], t.newest[node] = t.newest[node], label
        for arc in range(t.first_arc[node], t.first_arc[node + 1]):
            budget -= 5
            if not _extend(t, label, node, arc):
                continue
            if t.head[arc] < end:
                beaten, work = _dominated(t, t.count, t.head[arc])
                budget -= work
                if not beaten:
                    _push(t, t.count)
                    t.count += 1
            elif t.closing[node] < 0 or t.cost[t.count] < t.cost[t.closing[node]]:
                t.closing[node] = t.count
                t.count += 1
    return DONE

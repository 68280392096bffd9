"""A chromosome is an order of all stops. These kernels cross two, and turn one into routes."""

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.core.edits import gather
from routelab.solvers.core.problem import Problem, distance
from routelab.solvers.core.state import UNROUTED, State
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle, Ints
from routelab.solvers.moves.filling import admit, roomiest_type
from routelab.solvers.moves.placing import NOWHERE, fits
from routelab.solvers.searches.rebuilding import empty_all_routes

GROUP = __name__
Genes = NDArray[np.int64]
_TAKEN = -1


class _Scratch(Bundle):
    count: int
    parent: Ints  # [side * count + position]
    position: Ints  # [side * nowhere + gene], or _TAKEN
    child: Ints
    left: int  # genes still to decode; they are the first of `State.absent`, from the last
    last: int  # the stop that was decoded before, or NOWHERE


def pmx(one: Genes, two: Genes, low: int, high: int) -> Genes:
    """Return `two` after the swaps that bring the genes `one[low:high]` to those positions."""
    child = two.tolist()
    position = {gene: at for at, gene in enumerate(child)}
    for at, gene in enumerate(one[low:high].tolist(), low):
        other, there = child[at], position[gene]
        child[at], child[there], position[other] = gene, other, there
    return np.array(child, np.int64)


def mutated(genes: Genes, random: np.random.Generator) -> Genes:
    """Return the genes with two of them swapped, or as often, with a sequence reversed."""
    low, high = sorted(random.choice(len(genes), 2, replace=False))
    genes = genes.copy()
    if random.random() < 0.5:
        genes[[low, high]] = genes[[high, low]]
    else:
        genes[low : high + 1] = genes[low : high + 1][::-1]
    return genes


class Chromosomes:
    """The kernels' scratch space for chromosomes of `count` genes."""

    def __init__(self, p: Problem, count: int) -> None:
        self._p = p
        self.scratch = _Scratch(count=count, position=np.zeros(2 * p.nowhere, np.int64))
        self.scratch.parent, self.scratch.child = (np.zeros(k * count, np.int64) for k in (2, 1))

    def crossed(self, operator: str, one: Genes, two: Genes, cut: int) -> Genes:
        """Return the child of H1, H2, M1 or M2. It has `one[cut]` at the cut, and wraps round."""
        scratch = self.scratch
        np.concatenate([one, two], out=scratch.parent)
        _cross(self._p, scratch, cut, operator[0] == "M", operator[1] == "1")
        return np.array(scratch.child)

    def to_decode(self, genes: Genes) -> _Scratch:
        """Return the argument for `decode`."""
        self.scratch.child[:], self.scratch.left = genes, _TAKEN
        return self.scratch

    def of_plan(self, s: State) -> Genes:
        """Return the routes one after the other, and then the absent stops."""
        _encode(self._p, s)
        return np.array(s.line[: self.scratch.count])


@kernel(effort=0.3, group=GROUP)
def _cross(p: Problem, g: _Scratch, cut: int, by_time: bool, swapping: bool) -> None:
    """Each parent offers its next gene that the child lacks, and the child takes one of the two."""
    count = g.count
    for at in range(count):
        g.position[g.parent[at]] = g.position[p.nowhere + g.parent[count + at]] = at
    gene, first, second = g.parent[cut], cut, cut
    for step in range(count):
        at = (cut + step) % count
        if step:
            while g.position[g.parent[first]] == _TAKEN:
                first = (first + 1) % count
            while g.position[g.parent[count + second]] == _TAKEN:
                second = (second + 1) % count
            gene = _preferred(p, gene, g.parent[first], g.parent[count + second], by_time)
        for side in range(2 if swapping or step == 0 else 0):
            _swap_to(p, g, side, gene, at)
        g.child[at], g.position[gene] = gene, _TAKEN


@inlined
def _preferred(p: Problem, last: int, one: int, two: int, by_time: bool) -> int:
    if by_time:
        return two if p.site[two].closes < p.site[one].closes else one
    return two if distance(p, last, two) < distance(p, last, one) else one


@helper
def _swap_to(p: Problem, g: _Scratch, side: int, gene: int, at: int) -> None:
    other, there = g.parent[side * g.count + at], g.position[side * p.nowhere + gene]
    g.parent[side * g.count + there], g.parent[side * g.count + at] = other, gene
    g.position[side * p.nowhere + other] = there


@kernel(effort=2, group=GROUP)
def decode(p: Problem, s: State, g: _Scratch, work: int) -> bool:
    """Replace the plan: add each gene to the last route, or else open one. Return whether done."""
    work += s.work
    if g.left == _TAKEN:
        empty_all_routes(p, s)
        for k in range(g.count):
            s.absent[k] = g.child[g.count - 1 - k]
        g.left, g.last = g.count, NOWHERE
    while g.left and s.work < work:
        g.left -= 1
        v, a = s.absent[g.left], g.last
        if a == NOWHERE or not fits(p, s, v, a):
            vehicle_type = roomiest_type(p, s, v)
            a = NOWHERE if vehicle_type == NOWHERE else s.route[vehicle_type].head
        if a != NOWHERE:
            admit(p, s, g.left, a)
            g.last = v
    return g.left == 0


@kernel(effort=0.2, group=GROUP)
def _encode(p: Problem, s: State) -> None:
    at = 0
    for k in range(s.routes):
        at = gather(p, s, s.node[s.route[s.order[k]].head].next, UNROUTED, at)
    for k in range(s.absentees):
        s.line[at + k] = s.absent[k]

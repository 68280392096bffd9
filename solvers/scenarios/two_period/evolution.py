"""Generations of NSGA-II on the chapter's chromosomes."""

from routelab.solvers.core.problem import Problem, distance, drive
from routelab.solvers.core.state import State, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle
from routelab.solvers.scenarios.two_period import genes
from routelab.solvers.scenarios.two_period.genes import Genes
from routelab.solvers.toolkit.nsga import Ranking, rank, survive, tournament

GROUP = "routelab.solvers.scenarios.two_period"


class Evolution(Bundle):
    """The parents are the first `population` rows, and their children the next as many."""

    population: int
    crossover: float
    order_mutation: float
    split_mutation: float
    memetic: int
    generation: int


@kernel(effort=3, group=GROUP)
def evolve(p: Problem, s: State, g: Genes, r: Ranking, o: Evolution, generations: int) -> None:
    """Breed so many generations. Of the state, only the random numbers are used."""
    count = o.population
    if o.generation == 0:
        for row in range(count):
            _score(p, g, r, row)
        rank(r, count)
    for _ in range(generations):
        o.generation += 1
        if o.memetic:
            for row in range(count):
                if r.front[row] == 0:
                    genes.adopt_edges(g, row, p.first)
                    _score(p, g, r, row)
            rank(r, count)
        for row in range(count, 2 * count, 2):  # an odd population has a spare row
            _mate(s, g, r, o, row)
        for row in range(count, 2 * count):
            if uniform(s) < o.order_mutation:
                genes.reverse_route(g, row, below(s, g.routes[row]))
            if uniform(s) < o.split_mutation:
                genes.split_anew(g, s, row)
            _score(p, g, r, row)
        rank(r, 2 * count)
        survive(r, count)
        for row in range(count):
            if r.heir[row] != row:
                genes.copy_row(g, r.heir[row], row)


@inlined
def _mate(s: State, g: Genes, r: Ranking, o: Evolution, row: int) -> None:
    for child in range(row, row + 2):
        genes.copy_row(g, tournament(r, below(s, o.population), below(s, o.population)), child)
    if uniform(s) < o.crossover:
        genes.exchange_edges(g, row, row + 1, below(s, g.size))


@helper
def _score(p: Problem, g: Genes, r: Ranking, row: int) -> None:
    start, end = p.vehicle_type[0].start, p.vehicle_type[0].end
    longest, time, before = 0, 0, start
    for at in range(row * g.size, (row + 1) * g.size):
        v = g.site[at]
        time += drive(p, before, v, distance(p, before, v)) + p.site[v].service
        before = v
        if g.last[at]:
            longest = max(longest, time + drive(p, v, end, distance(p, v, end)))
            time, before = 0, start
    r.value[row * r.objectives], r.value[row * r.objectives + 1] = g.routes[row], longest
    if r.objectives == 3:
        r.value[row * 3 + 2] = -genes.similarity(g, row, start, end)

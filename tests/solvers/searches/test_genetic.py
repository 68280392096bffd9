"""The genetic algorithm's operators, against the paper's examples and plain twins."""

import numpy as np
import pytest
from solver_kit import by_hand, finished, packed, routes_of, standing

from routelab.instances import generator
from routelab.instances.evaluation import evaluate
from routelab.solvers.core.solution import Score, Solution
from routelab.solvers.jit import compilation
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings
from routelab.solvers.searches.genetic import chromosomes, population
from routelab.solvers.searches.genetic.chromosomes import Chromosomes, mutated, pmx


@pytest.fixture(autouse=True)
def _kernels():
    compilation.load(chromosomes.GROUP)


def genes(letters):
    return np.array([ord(letter) - ord("a") + 1 for letter in letters])


def members(*values):
    return [population.Member(Score(0, 0, value), np.arange(1)) for value in values]


def fitness(group):
    return sorted(member.score.value for member in group)


ONE, TWO = genes("hkcefdblaigj"), genes("abcdefghijkl")


def test_pmx_gives_the_papers_two_offspring():
    assert pmx(ONE, TWO, 6, 9).tolist() == genes("igcdefblajkh").tolist()
    assert pmx(TWO, ONE, 6, 9).tolist() == genes("lkcefdghiabj").tolist()


def test_the_heuristic_crossover_begins_as_in_the_paper():
    # On a line in the alphabet's order, h is nearer to b than l is.
    problem = packed(by_hand(range(1, 13), [{}] * 12))
    for operator in ("H1", "H2"):
        child = Chromosomes(problem.p, 12).crossed(operator, ONE, TWO, 6)
        assert child[6:8].tolist() == genes("bh").tolist()


def plainly_crossed(one, two, cut, key, swapping):
    queues, child = [[*parent[cut:], *parent[:cut]] for parent in (one, two)], []
    while queues[0]:
        heads = [queue[0] for queue in queues]
        gene = min(heads, key=lambda gene: key(child[-1], gene)) if child else heads[0]
        for queue in queues:
            if swapping or not child:
                queue[queue.index(gene)] = queue[0]
                del queue[0]
            else:
                queue.remove(gene)
        child.append(gene)
    return np.roll(child, cut).tolist()


@pytest.mark.parametrize("operator", ["H1", "H2", "M1", "M2"])
def test_a_crossover_equals_its_plain_twin(operator):
    random = np.random.default_rng(1)
    x, closes = random.integers(1, 99, (2, 15)).tolist()
    problem = packed(by_hand(x, [{"closes": 100 + time} for time in closes]))
    key = {"H": lambda a, b: abs(x[a - 1] - x[b - 1]), "M": lambda a, b: closes[b - 1]}[operator[0]]
    for cut in range(15):
        one, two = (random.permutation(15) + 1 for _ in range(2))
        child = Chromosomes(problem.p, 15).crossed(operator, one, two, cut)
        assert child.tolist() == plainly_crossed(one, two, cut, key, operator[1] == "1")


def test_a_mutation_swaps_two_genes_or_turns_a_sequence_round():
    random, swapped = np.random.default_rng(0), set()
    for _ in range(100):
        child = mutated(np.arange(20), random)
        moved = np.flatnonzero(child != np.arange(20))
        assert (child[moved] == moved[::-1]).all()
        swapped.add(len(moved) == 2)
    assert swapped == {True, False}


@pytest.mark.parametrize("work", [1, 10**6])
def test_decoding_fills_each_route_until_a_gene_does_not_fit(work):
    stops = [{"delivery": (size,)} for size in (4, 4, 3, 2, 1)] + [{"closes": 6}]
    problem = packed(by_hand(range(1, 7), stops, capacity=(10,)))
    solution, coder = Solution(problem, 0), Chromosomes(problem.p, 6)
    # c overloads the first route, and f would be late in the second.
    for order, routes in [("abcedf", [[0, 1], [2, 4, 3], [5]]), ("fedcba", [[0], [5, 4, 3, 2, 1]])]:
        strands = coder.to_decode(genes(order))
        while not chromosomes.decode(problem.p, solution.s, strands, work):
            pass
        assert [stops for _, stops in routes_of(solution.tours())] == routes
        assert coder.of_plan(solution.s).tolist() == genes(order).tolist()


def test_the_best_always_wins_its_tournament_and_the_worst_never():
    for seed in range(20):
        won = fitness(population.winners(members(*range(10)), np.random.default_rng(seed)))
        assert (len(set(won)), won[0]) == (5, 0)
        assert won[-1] < 9


@pytest.mark.parametrize(("deviation", "chance"), [(9, 0.06), (5, 0.06), (3, 0.26), (0, 0.56)])
def test_the_chance_of_mutation_follows_the_papers_formula(deviation, chance):
    assert population.mutation_chance(0.06, deviation, 5) == pytest.approx(chance)


def test_the_best_four_parents_replace_the_worst_four_of_a_hundred_children():
    after = population.recovered(
        members(*range(100)), members(*range(200, 300)), 0.04, distinct=False
    )
    assert fitness(after) == [*range(96), *range(200, 204)]


def test_a_twin_gives_way_before_a_poor_child():
    after = population.recovered(members(2, 2, 9), members(1, 5, 5), 0.04, distinct=True)
    assert fitness(after) == [1, 2, 9]


@pytest.mark.parametrize("crossover", ["PMX", "H1M1", "H1M2", "H2M1", "H2M2"])
def test_breeding_without_any_climb_makes_a_random_population_fitter(crossover):
    values = {"crossover": crossover, "climbing_chance": 0, "random_share": 1, "population": 30}
    settings = Settings(search="genetic", preset="paper", iterations=1_500, parameters=values)
    run, means = Run(generator.uniform(20, seed=2), settings), []
    while run.advance(single=not means):
        means += [value for key, value in run.snapshot().state.items() if key == "mean fitness"]
    assert means[-1] < 0.85 * means[0]


def test_the_paper_preset_ends_after_its_generations_where_no_interchange_gains():
    instance = generator.uniform(40, seed=3, windows=True)
    values = {"population": 6, "generations": 3, "climbing_chance": 0}
    settings = Settings(
        constructor="random", search="genetic", preset="paper", iterations=999, parameters=values
    )
    run = finished(instance, settings)
    assert (run.iterations, run.snapshot().state["phase"]) == (6 + 3 * 6, "closing descent")
    again = finished(instance, Settings(search="descent", preset="paper", iterations=9), run.plan())
    assert standing(instance, again.plan()) == pytest.approx(standing(instance, run.plan()))


def test_every_parameter_can_be_changed_during_a_run():
    instance = generator.uniform(25, seed=1, windows=True)
    run = Run(instance, Settings(search="genetic", iterations=10_000))
    changes = [("decoding", "sequential"), ("population", 3), ("soft_rules", False)]
    changes += [("population", 15), ("patience", 1), ("crossover", "PMX"), ("recovery", 1)]
    for change in changes:
        run.change(*change)
        for _ in range(40):
            assert run.advance(single=True)
    judged = evaluate(instance, run.plan())
    assert (judged.violations, judged.unserved) == ((), ())

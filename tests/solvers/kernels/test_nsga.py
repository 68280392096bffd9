"""NSGA-II's selection and the hypervolume, against their definitions."""

from itertools import product
from math import inf

import numpy as np
import pytest

from routelab.solvers.toolkit.nsga import (
    Ranking,
    hypervolume,
    non_dominated,
    rank,
    survive,
    tournament,
)


def ranked(points):
    ranking = Ranking.sized(len(points), len(points[0]))
    ranking.value[:] = np.ravel(points)
    rank(ranking, len(points))
    return ranking


def dominates(a, b):
    return a != b and all(x <= y for x, y in zip(a, b, strict=True))


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_fronts_are_the_layers_that_peeling_gives(objectives):
    points = np.random.default_rng(objectives).integers(6, size=(40, objectives)).tolist()
    ranking, left, layer = ranked(points), list(range(40)), 0
    while left:
        top = [k for k in left if not any(dominates(points[j], points[k]) for j in left)]
        assert np.flatnonzero(ranking.front == layer).tolist() == top
        if layer == 0:
            assert sorted(non_dominated(points)) == sorted({points.index(points[k]) for k in top})
        left, layer = [k for k in left if k not in top], layer + 1


def test_the_less_crowded_of_a_front_wins_and_a_better_front_wins_first():
    # Both extents are 10. The second point has (4 + 5) / 10, the third (9 + 8) / 10.
    ranking = ranked([(0, 10), (1, 8), (4, 5), (10, 0), (11, 11)])
    assert ranking.crowding.tolist() == pytest.approx([inf, 0.9, 1.7, inf, inf])
    assert ranking.order[2:].tolist() == [2, 1, 4]
    assert [tournament(ranking, *pair) for pair in ((1, 2), (2, 1), (4, 1))] == [2, 2, 1]


@pytest.mark.parametrize("count", [1, 7, 20])
def test_the_better_half_survives_and_surviving_parents_stay_in_place(count):
    points = np.random.default_rng(count).integers(9, size=(2 * count, 2))
    ranking = ranked(points.tolist())
    merit = list(zip(ranking.front.tolist(), (-ranking.crowding).tolist(), strict=True))
    survive(ranking, count)
    heirs = ranking.heir[:count].tolist()
    assert sorted(merit[heir] for heir in heirs) == sorted(merit)[:count]
    assert all(heir == place or heir >= count for place, heir in enumerate(heirs))
    assert ranking.value[: 2 * count].tolist() == points[heirs].ravel().tolist()


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_hypervolume_counts_the_dominated_unit_cells(objectives):
    points = np.random.default_rng(objectives).integers(7, size=(12, objectives))
    cells = product(range(5), repeat=objectives)
    covered = sum(bool((points <= cell).all(axis=1).any()) for cell in cells)
    assert hypervolume(points, [5] * objectives) == covered > 0
    assert hypervolume([], [5] * objectives) == 0

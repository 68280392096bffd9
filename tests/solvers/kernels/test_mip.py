"""The layer over HiGHS."""

from itertools import product

import numpy as np
import pytest

from routelab.solvers.toolkit import mip


def knapsack(seed, items=10):
    random, builder = np.random.default_rng(seed), mip.Builder()
    worth, weights = random.integers(1, 50, items), random.integers(1, 30, (2, items))
    builder.put(builder.rows(2, high=60)[:, None], builder.columns(-worth), weights)
    return builder.model(), worth, weights


@pytest.mark.parametrize("seed", range(4))
def test_a_knapsack_equals_brute_force(seed):
    model, worth, weights = knapsack(seed)
    best = max(worth @ x for x in product((0, 1), repeat=10) if (weights @ x <= 60).all())
    *_, last = mip.solve(model, 30)
    assert last.proven and -last.cost == worth @ last.values == best


def test_no_solution_is_proven_too():
    builder = mip.Builder()
    builder.put(builder.rows(1, 1, 1), builder.columns([1, 1]), 2)
    *_, last = mip.solve(builder.model(), 30)
    assert last.proven and last.values is None


def test_without_time_the_start_is_kept():
    *_, last = mip.solve(knapsack(1)[0], 0, start := np.zeros(10), lambda search: None)
    assert last.values is start and not last.proven


def test_an_error_on_the_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(mip.solve(knapsack(1)[0], 30, strategy=lambda search: 1 / 0))

"""The constructors make the choices that their plain twins make."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
import solver_twin as twin
from solver_kit import ONE_TYPE, WHOLE, awkward, finished, plan_of, routes_of, with_stops

from routelab import read
from routelab.instances.evaluation import evaluate
from routelab.solvers.running.settings import Settings

AMPLE = WHOLE - {"few"}
# Pricing gives a place up once its legs alone are too dear, although it might still save time.
UNHURRIED = WHOLE - {"time_costs"}
seeds = pytest.mark.parametrize("seed", range(5))


def easy(seed, switches):
    """Return an instance in which every stop can have a route of its own."""
    instance = awkward(seed, switches, stops=16)
    vehicle_types = range(len(instance.fleet))
    alone = [u for u in range(16) if any(twin.cost(instance, k, [u]) < inf for k in vehicle_types)]
    assert len(alone) > 3
    return with_stops(instance, alone)


def built(instance, constructor, **parameters):
    settings = Settings(constructor=constructor, search=None, parameters=parameters)
    return routes_of(finished(instance, settings).plan())


@seeds
@pytest.mark.parametrize("shape", [1.0, 1.7])
@pytest.mark.parametrize("switches", [set(), AMPLE - ONE_TYPE, AMPLE - ONE_TYPE - {"open"}])
def test_savings_equals_its_twin(seed, shape, switches):
    instance = easy(seed, switches)
    assert built(instance, "savings", shape=shape) == twin.savings(instance, shape, turning=False)


@seeds
@pytest.mark.parametrize("switches", [set(), {"windows", "pickups"}])
def test_savings_turns_routes_round_on_a_symmetric_matrix(seed, switches):
    instance = awkward(seed, switches, stops=16)
    legs = np.minimum(instance.travel.distances, instance.travel.distances.T)
    instance = replace(instance, travel=replace(instance.travel, distances=legs))
    instance = with_stops(instance, [u for u in range(16) if twin.cost(instance, 0, [u]) < inf])
    assert built(instance, "savings") == twin.savings(instance, 1.0, turning=True)


@seeds
@pytest.mark.parametrize(
    ("switches", "alpha", "mu", "remoteness"),
    [(AMPLE - {"forbidden"}, 1, 1, 2), (AMPLE - {"forbidden", "times"}, 0.4, 0.8, 1)],
)
def test_solomon_i1_equals_its_twin(seed, switches, alpha, mu, remoteness):
    instance, weights = easy(seed, switches), {"alpha": alpha, "mu": mu, "remoteness": remoteness}
    found = built(instance, "solomon-i1", seed_rule="deadline", **weights)
    assert found == twin.solomon_i1(instance, **weights)


@seeds
@pytest.mark.parametrize("weight", [0, 0.6, 1])
def test_cwdth_equals_its_twin(seed, weight):
    instance = easy(seed, AMPLE)
    assert built(instance, "cwdth", scan=False, weight=weight) == twin.cwdth(instance, weight)


@seeds
def test_the_scan_of_cwdth_keeps_the_best_weight(seed):
    instance = easy(seed, AMPLE)
    plans = [twin.cwdth(instance, k / 4) for k in range(5)]
    best = min(plans, key=lambda plan: sum(twin.cost(instance, *route) for route in plan))
    assert built(instance, "cwdth", steps=4) == best


@seeds
def test_insertion_equals_its_twin(seed):
    instance = easy(seed, UNHURRIED - {"few"})
    ranks = [(-stop.priority, stop.closes) for stop in instance.stops]
    order = sorted(range(len(ranks)), key=ranks.__getitem__)
    assert built(instance, "insertion", order="deadline") == twin.insertion(instance, order)


def test_cwdth_reproduces_the_published_totals_on_solomon(data):
    """The paper's two totals come from two ways of choosing among the 101 plans."""
    files, totals = sorted((data / "solomon").glob("[CR]*.txt")), {}
    assert len(files) == 56
    for objective in ("product", "vehicles"):
        judged = []
        for file in files:
            instance = read(file).with_rules(rounding="exact", objective=objective)
            judged.append(evaluate(instance, plan_of(built(instance, "cwdth"))))
        assert not any(plan.violations or plan.unserved for plan in judged)
        totals[objective] = sum(p.vehicles for p in judged), sum(p.distance for p in judged)
    assert totals["product"] == (495, pytest.approx(77_555.69, abs=0.01))
    assert totals["vehicles"] == (489, pytest.approx(79_911.03, abs=0.01))

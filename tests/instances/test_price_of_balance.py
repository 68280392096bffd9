"""The sentence that compares a balanced plan with a free one."""

import numpy as np
import pytest
from instance_kit import on_a_line, plan_of

from routelab.instances.balance import price
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan
from routelab.instances.travel import Travel

UNEVEN, EVEN = plan_of([0], range(1, 10)), plan_of(range(5), range(5, 10))


def test_the_price_is_in_the_planners_units():
    # The free routes turn at 1 and 10 km, the balanced ones at 5 and 10 km.
    points = np.array([(1_000 * k, 0) for k in range(11)])
    travel = Travel(metric="euclidean", points=points, speed=10)
    instance = on_a_line(*[{}] * 10, travel=travel, units=Units(clock=True, metres=True))
    assert price(instance, UNEVEN, EVEN) == (
        "Balanced: 5 and 5 stops instead of 9 and 1, for 8.0 km (36 %) more."
    )
    assert price(instance.with_rules(balance="duration"), UNEVEN, EVEN) == (
        "Balanced: 33 min and 17 min instead of 33 min and 3 min, for 8.0 km (36 %) more."
    )


@pytest.mark.parametrize(
    ("free", "balanced", "words"),
    [
        (UNEVEN, EVEN, "Balanced: 5 and 5 stops instead of 9 and 1, for 80 (36 %) more distance."),
        (plan_of([9], range(9)), EVEN, "instead of 9 and 1, at no extra cost."),
        (EVEN, EVEN, "Balanced as it is: 5 and 5 stops."),
        (UNEVEN, UNEVEN, "No more even plan was found: 9 and 1 stops."),
        (
            plan_of(range(10)),
            plan_of(range(10)),
            "has 1 route. Say how many vehicles should share the work.",
        ),
        (Plan(), Plan(), "Nothing to balance: the plan has 0 routes."),
        (
            plan_of([0], [1], [2], range(3, 10)),
            plan_of([0, 1], [2, 3], [4, 5, 6], [7, 8, 9]),
            "Balanced: 2 to 3 stops a route instead of 1 to 7, for 140 (44 %) more distance.",
        ),
    ],
)
def test_each_outcome_has_its_sentence(free, balanced, words):
    assert price(on_a_line(*[{}] * 10), free, balanced).endswith(words)


def test_a_fleet_with_costs_pays_in_cost():
    instance = on_a_line(*[{}] * 10, fleet=[{"fixed_cost": 10_000}])
    assert price(instance, UNEVEN, EVEN).endswith("for 80 (0.4 %) more cost.")

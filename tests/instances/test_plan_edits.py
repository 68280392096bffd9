"""Moving stops within a plan, and mending a plan that breaks rules."""

from dataclasses import replace

import numpy as np
import pytest
from instance_kit import plan_of

from routelab.instances import generator
from routelab.instances.editing.mending import mended
from routelab.instances.editing.moves import Effect, Into, NewRoute, moved
from routelab.instances.evaluation import evaluate
from routelab.instances.library import samples
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Travel


def line(*fleet, **more):
    """Stop k is at x = k + 1 and takes one unit."""
    return Instance(
        name="line",
        depots=(Depot(id="home"),),
        stops=tuple(Stop(id=str(k), delivery=(1.0,)) for k in range(6)),
        fleet=fleet or (VehicleType(),),
        travel=Travel(metric="euclidean", points=np.array([(x, 0) for x in range(7)])),
        loads=("units",),
        **more,
    )


def stops_of(plan):
    return [list(route.stops) for route in plan.routes]


@pytest.mark.parametrize(
    ("stops", "target", "expected"),
    [
        ([0], Into(0, 2), [[1, 0, 2], [3, 5]]),
        ([2], Into(0, 0), [[2, 0, 1], [3, 5]]),
        ([1], Into(0, 1), [[0, 1, 2], [3, 5]]),
        ([1], Into(0, 2), [[0, 1, 2], [3, 5]]),
        ([4], Into(1), [[0, 1, 2], [3, 4, 5]]),
        ([5, 3], Into(0, 3), [[0, 1, 2, 3, 5], []]),
        ([1, 4], NewRoute(), [[0, 2], [3, 5], [1, 4]]),
        ([0, 5], None, [[1, 2], [3]]),
    ],
)
def test_stops_arrive_where_they_are_dropped(stops, target, expected):
    assert stops_of(moved(line(), plan_of([0, 1, 2], [3, 5]), stops, target)) == expected


def test_a_new_route_takes_a_spare_vehicle_that_breaks_no_rule():
    small, dear = VehicleType(capacity=(1,)), VehicleType(fixed_cost=9)
    instance = line(VehicleType(count=1), small, dear)
    assert moved(instance, plan_of([0, 1, 2]), [1], NewRoute()).routes[-1].vehicle_type == 1
    assert moved(instance, plan_of([0, 1, 2]), [1, 2], NewRoute()).routes[-1].vehicle_type == 2


def test_the_parts_of_a_moved_order_are_joined():
    halves = Plan((Route((Visit(0, 0.5), Visit(1))), Route((Visit(0, 0.5),))))
    assert moved(line(split=True), halves, [0], Into(0, 2)).routes[0].visits == (Visit(1), Visit(0))


def test_the_effect_names_only_the_rules_that_the_move_breaks():
    instance, plan = line(VehicleType(capacity=(2,))), plan_of([0, 1, 2], [3, 4], [5])
    after = moved(instance, plan, [5], Into(1, 2))
    effect = Effect.between(evaluate(instance, plan), evaluate(instance, after))
    assert effect[:3] == (12 - (10 + 12), -1, 0)
    assert [rule[:17] for rule in effect.broken] == ["Route 2 carries 3"]


def test_mending_moves_the_one_stop_that_spoils_a_route():
    instance = line()
    instance = replace(instance, stops=(*instance.stops[:5], Stop(id="5", opens=50)))
    instance = replace(
        instance, stops=(*(replace(s, closes=20) for s in instance.stops[:5]), instance.stops[5])
    )
    plan, taken = mended(instance, plan_of([5, 0, 1, 2, 3, 4]))
    assert (stops_of(plan), taken) == ([[0, 1, 2, 3, 4, 5]], [5])


def test_mending_joins_parts_that_are_not_allowed_and_keeps_to_the_fleet():
    plan = Plan((Route((Visit(0, 0.5), Visit(1))), Route((Visit(0, 0.5), Visit(2), Visit(3)))))
    for instance in (line(), line(VehicleType(count=1))):
        figures = evaluate(instance, mended(instance, plan)[0])
        assert (figures.feasible, len(figures.unserved)) == (True, 2)


@pytest.mark.parametrize("seed", range(2))
def test_any_plan_is_mended_and_only_the_named_stops_change_places(seed):
    random = np.random.default_rng(seed)
    for instance in (generator.uniform(30, seed, windows=True), samples.load("mixed-fleet")):
        routes = random.permutation(30).reshape(5, 6).tolist()
        types = random.integers(len(instance.fleet), size=5).tolist()
        plan, taken = mended(instance, plan_of(*routes, types=types))
        assert evaluate(instance, plan).feasible
        for old, new in zip(routes, stops_of(plan), strict=False):
            assert [s for s in old if s not in taken] == [s for s in new if s not in taken]

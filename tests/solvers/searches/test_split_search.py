from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from solver_kit import EVERYTHING, WHOLE, awkward, by_hand, finished

from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Plan, Route, Visit
from routelab.solvers.running.run import Run, replay
from routelab.solvers.running.settings import Settings

BRIEF = Settings(iterations=600)


def orders(*sizes, at=None, smallest=0.0, **vehicle):
    stops = [{"delivery": (size,)} for size in sizes]
    instance = by_hand(at or [10] * len(sizes), stops, **{"capacity": (10,), **vehicle})
    return instance.with_rules(split=True, smallest_part=smallest)


def parts(instance, plan):
    found = defaultdict(list)
    for visit in (visit for route in plan.routes for visit in route.visits):
        found[visit.stop].append(round(visit.quantity * instance.stops[visit.stop].delivery[0], 9))
    return {stop: sorted(amounts) for stop, amounts in found.items()}


def solved(instance, settings=BRIEF, start=None):
    plan = finished(instance, settings, start).plan()
    figures = evaluate(instance, plan)
    assert figures.violations == ()
    return plan, figures


def bulky(seed, switches=EVERYTHING, objective="distance"):
    instance = awkward(seed, switches, objective=objective)
    grown = (
        replace(s, delivery=tuple(a * (1 + k % 6) for a in s.delivery), pickup=s.pickup)
        for k, s in enumerate(instance.stops)
    )
    return replace(instance, stops=tuple(grown), split=True, smallest_part=seed % 3)


def test_three_orders_of_two_thirds_share_two_vehicles():
    plan, figures = solved(instance := orders(6, 7, 7))
    assert (figures.vehicles, figures.distance) == (2, 40)
    assert sorted(map(len, parts(instance, plan).values())) == [1, 1, 2]


def test_no_order_is_split_where_that_gains_nothing():
    plan, _ = solved(instance := orders(5, 5, 5, 5, 10))
    assert all(len(amounts) == 1 for amounts in parts(instance, plan).values())


@pytest.mark.parametrize(
    ("size", "smallest", "expected"),
    [(30, 0, [10, 10, 10]), (25, 8, [8, 8, 9]), (9_000, 0, [10] * 900), (19.5, 9.5, [9.5, 10])],
)
def test_an_order_larger_than_any_vehicle_is_served_in_parts(size, smallest, expected):
    instance = orders(size, smallest=smallest)
    assert parts(instance, solved(instance, Settings(iterations=5))[0]) == {0: expected}


def test_the_smallest_part_can_rule_a_split_out():
    assert solved(orders(6, 7, 7, smallest=4))[1].vehicles == 3


def test_a_stop_is_served_wholly_or_not_at_all():
    plan, _ = solved(instance := orders(25, 4, 4, count=2))
    assert parts(instance, plan) == {1: [4], 2: [4]}
    assert "could share only 20 of its 25" in plan.unserved[0].reason


def test_a_fleet_that_is_exactly_enough_serves_everyone():
    sizes = [7, 9, 6, 13, 8, 7, 6, 9, 8, 7]
    assert not solved(orders(*sizes, at=range(1, 11), count=8))[0].unserved


@pytest.mark.parametrize("objective", ["distance", "vehicles", "product"])
@pytest.mark.parametrize("seed", range(8))
def test_every_plan_on_the_way_keeps_every_rule_of_the_whole_model(seed, objective):
    switches = (EVERYTHING, EVERYTHING - {"few"}, WHOLE - {"few", "loads"})[seed % 3]
    instance = bulky(seed, switches, objective)
    run = Run(instance, Settings(iterations=150, seed=seed, threads=1 + seed % 2))
    for batch in range(10_000):
        if not run.advance():
            break
        if batch % 10 == 0:
            for tours in (run.snapshot().current, run.snapshot().best):
                assert evaluate(instance, tours.plan()).violations == ()
    assert evaluate(instance, run.plan()).violations == ()


@pytest.mark.parametrize("seed", range(4))
def test_whole_number_orders_get_whole_number_parts_and_all_are_served(seed):
    instance = bulky(seed, {"mixed", "costs", "pickups", "times"})
    instance = replace(instance, stops=tuple(replace(s, pickup=s.delivery) for s in instance.stops))
    plan, _ = solved(instance)
    found = parts(instance, plan)
    assert len(found) == 12
    assert max(map(len, found.values())) > 1
    assert all(amount.is_integer() for amounts in found.values() for amount in amounts)


def test_with_several_loads_each_stays_whole():
    instance = orders(1)
    stop, van = replace(instance.stops[0], delivery=(2_400, 18)), instance.fleet[0]
    fleet = (replace(van, capacity=(900, 100)),)
    plan, _ = solved(replace(instance, stops=(stop,), fleet=fleet, loads=("kg", "crates")))
    assert [route.visits[0].quantity * 18 for route in plan.routes] == [6, 6, 6]


def test_a_run_continues_from_parts_and_replays():
    instance = bulky(1, {"windows", "mixed"})
    first, before = solved(instance)
    assert any(visit.quantity < 1 for route in first.routes for visit in route.visits)
    assert finished(instance, Settings(search=None), first).plan().routes == first.routes
    run = finished(instance, Settings(seconds=0.1, threads=2), first)
    assert evaluate(instance, run.plan()).cost <= before.cost
    assert replay(instance, run.record).plan() == run.plan()


def test_a_start_with_parts_that_are_no_whole_numbers_is_improved():
    thirds = [Route((Visit(0, 1 / 3),))] * 3
    assert solved(orders(20), start=Plan(tuple(thirds)))[1].vehicles == 2


def test_long_routes_are_searched_whole_first_and_still_take_a_large_order():
    instance = generator.uniform(120, seed=1)
    (van,), (big, *others) = instance.fleet, instance.stops
    room = float(np.ceil(sum(stop.delivery[0] for stop in others) / 4))
    stops = (replace(big, delivery=(room + 5,)), *others)
    fleet = (replace(van, capacity=(room,), count=None),)
    run = Run(replace(instance, stops=stops, fleet=fleet, split=True), Settings(iterations=2_000))
    phases = set()
    while run.advance():
        phases.add(run.snapshot().state.get("phase"))
    assert {"whole orders", "annealing in parts"} <= phases
    assert evaluate(run.instance, run.plan()).feasible
    assert not run.plan().unserved


@pytest.mark.parametrize("balance", ["stops", "duration"])
def test_balancing_keeps_the_parts_whole(balance):
    instance = orders(14, 1, 1, 1, 1, 1, 1, at=range(1, 8)).with_rules(balance=balance)
    plan, _ = solved(instance, Settings(iterations=2_000))
    assert not plan.unserved
    assert balance != "stops" or [len(route.visits) for route in plan.routes] == [4, 4]


def test_a_search_that_cannot_split_says_so():
    with pytest.raises(InputError, match="ils cannot handle split deliveries"):
        Run(orders(5), Settings(search="ils"))
    with pytest.raises(InputError, match="split deliveries with load-dependent costs"):
        Run(orders(5).with_rules(objective="latency"), BRIEF)

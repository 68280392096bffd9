"""What every method in the registry owes its user."""

from itertools import count, pairwise
from math import inf

import numpy as np
import pytest
from solver_kit import (
    EVERYTHING,
    METHODS,
    awkward_for,
    by_hand,
    every_method,
    every_objective,
    every_search,
    judge_of,
    left_out,
    plan_of,
    settings_for,
    solved,
)

from routelab.instances.travel import Travel
from routelab.solvers.method import PRESETS
from routelab.solvers.running.run import Run

every_method_with_an_aim = pytest.mark.parametrize(
    "method", [method for method in METHODS if method.name != "random"], ids=lambda m: m.name
)


@every_method
@pytest.mark.parametrize("switch", sorted(EVERYTHING - {"few"}))
def test_each_constraint_alone_is_kept(method, switch):
    assert len(solved(awkward_for(method, 1, {switch}), method).unserved) < 6


@pytest.mark.parametrize(
    ("method", "preset"),
    [
        pytest.param(method, preset, id=f"{preset}-{method.name}")
        for method in METHODS
        for preset in PRESETS
        # A search's preset also sets the constructor before it.
        if preset == "tuned" or method.role == "search" or method.paper_preset
    ],
)
@every_objective
def test_with_every_constraint_the_best_plan_never_breaks_a_rule(method, objective, preset):
    for seed, iterations in enumerate((60, 60, 15, 15)):
        switches = EVERYTHING - {"few"} if seed % 2 else EVERYTHING
        instance = awkward_for(method, seed, switches, stops=20, objective=objective)
        limit = {"iterations": iterations} if method.role == "search" else {}
        run = Run(instance, settings_for(method, preset=preset, seed=seed, **limit))
        judge, searched = judge_of(instance), []
        for step in count():
            more = run.advance(single=step < 30 or method.role == "search")
            now = run.snapshot()
            rank = judge(now.best)
            searched += [rank] * (now.phase == "searching")
            if not more:
                break
        assert len(run.snapshot().best) > 0
        for before, after in pairwise(searched):
            assert after <= (*before[:3], before[3] * (1 + 1e-6))


@every_method
@every_objective
@pytest.mark.parametrize("stops", [0, 1, 2])
def test_the_smallest_instances_get_their_best_plan(method, objective, stops):
    instance = by_hand([3, 5][:stops], [{}] * stops).with_rules(objective=objective)
    judged = solved(instance, method)
    assert (judged.distance, judged.unserved) == ([0, 6, 10][stops], ())
    solved(awkward_for(method, 0, stops=stops, objective=objective), method)


@every_method
@every_objective
@pytest.mark.parametrize("places", [[0] * 10, [4] * 10], ids=["at the depot", "at one address"])
def test_ten_orders_at_one_place_are_served(method, objective, places):
    stops = [{"delivery": (1,), "service": 0.1, "closes": 4.55}] * 10
    instance = by_hand(places, stops, count=2, capacity=(5,)).with_rules(objective=objective)
    judged = solved(instance, method)
    assert (judged.distance, judged.unserved) == (4 * places[0], ())


@every_method_with_an_aim
def test_the_only_allowed_tour_is_found(method):
    legs = np.full((6, 6), inf)
    legs[0], legs[:, 0], legs[range(1, 5), range(2, 6)] = 50, 50, 7
    judged = solved(by_hand(Travel(distances=legs), [{}] * 5), method)
    assert judged.distance == 50 + 4 * 7 + 50


@every_method
@pytest.mark.parametrize("direct", [500, inf])
def test_a_stop_that_is_too_far_directly_is_reached_through_another(method, direct):
    legs = np.array([[0, 10, direct], [10, 0, 10], [10, inf, 0]])
    judged = solved(by_hand(Travel(distances=legs), [{}, {"closes": 25}]), method)
    assert (judged.distance, judged.unserved) == (30, ())


@every_method_with_an_aim
def test_a_huge_leg_overflows_nothing(method):
    legs = np.full((5, 5), 1e15)
    legs[range(5), [1, 2, 3, 4, 0]] = legs[0] = legs[:, 0] = 1e9
    assert solved(by_hand(Travel(distances=legs), [{}] * 4), method).distance == 5e9


@every_method
def test_windows_hold_on_a_clock_that_counts_from_1970(method):
    stops = [{"opens": 1.8e9, "closes": 1.8e9 + 5, "service": 10}] * 3
    judged = solved(by_hand([0.5, 1, 1.5], stops), method)
    assert (judged.vehicles, judged.unserved) == (3, ())


@every_method
def test_a_route_that_is_late_by_a_hair_is_not_taken(method):
    points = np.array([(0, 0), (1, 1), (2, 2)])
    stops = [{"closes": 1.414214, "service": 1}, {"closes": 3.828427}]  # together: 3.8284271
    assert solved(by_hand(Travel(metric="euclidean", points=points), stops), method).vehicles == 2


@every_method
def test_impossible_stops_are_left_out_and_named(method):
    stops = [{}, {"delivery": (106,)}, {"closes": 1}, {"skills": frozenset("a")}, {}]
    judged = solved(by_hand([1, 2, 3, 4, 5], stops, capacity=(30,)), method)
    assert left_out(judged) == [1, 2, 3]
    assert all(stop.reason.startswith("Impossible") for stop in judged.unserved)


@every_method
@every_objective
def test_a_fleet_of_no_vehicles_serves_nobody(method, objective):
    instance = by_hand([1, 2, 3], [{}] * 3, count=0).with_rules(objective=objective)
    assert left_out(solved(instance, method)) == [0, 1, 2]


def crowded(objective):
    """Two vans hold six of twelve orders. Those with a priority lie far from each other."""
    stops = [{"delivery": (1,), "priority": int(k % 3 == 0)} for k in range(12)]
    places = [10, 11, 12, 40, 41, 42, -10, -11, -12, -40, -41, -42]
    return by_hand(places, stops, count=2, capacity=(3,)).with_rules(objective=objective)


@every_method
@every_objective
def test_a_small_fleet_is_filled_and_serves_the_priorities(method, objective):
    unserved = left_out(solved(crowded(objective), method))
    assert len(unserved) == 6
    assert all(stop % 3 for stop in unserved)


@every_method
def test_one_priority_outweighs_several_stops_without(method):
    stops = [{"delivery": (1,)}] * 4 + [{"delivery": (3,), "priority": 1}]
    unserved = left_out(solved(by_hand([1, 2, 3, 4, -50], stops, count=1, capacity=(4,)), method))
    assert len(unserved) == 3
    assert 4 not in unserved


@every_search
def test_a_search_makes_room_for_the_priorities(method):
    start = plan_of([(0, [1, 2, 4]), (0, [7, 8, 10])])
    unserved = left_out(solved(crowded("distance"), method, start, iterations=500))
    assert len(unserved) == 6
    assert all(stop % 3 for stop in unserved)


@every_search
def test_a_search_tries_idle_vehicles_for_stops_left_out(method):
    instance = by_hand([1, 2, 3], [{"delivery": (1,)}] * 3, count=3, capacity=(1,))
    assert solved(instance, method, plan_of([(0, [0])])).unserved == ()


@every_search
@every_objective
def test_a_search_gives_up_a_vehicle_as_the_objective_asks(method, objective):
    # Two routes drive 40. One drives 50, which is less in vehicles and in the product.
    legs = np.array([[0, 10, 10], [10, 0, 30], [10, 30, 0]])
    instance = by_hand(Travel(distances=legs), [{}] * 2).with_rules(objective=objective)
    for start in ([(0, [0]), (0, [1])], [(0, [0, 1])]):
        judged = solved(instance, method, plan_of(start), iterations=300)
        assert judged.distance == (40 if objective == "distance" else 50)


@every_search
def test_a_round_that_is_dear_one_way_is_not_turned_back_and_forth(method):
    # Turning 2, 3, 4 round saves 8 on the legs at its ends, and adds 38 on those inside it.
    legs = np.full((6, 6), 20.0)
    legs[range(6), [1, 2, 3, 4, 5, 0]] = 5, 5, 1, 1, 5, 5
    legs[1, 4] = legs[2, 5] = 1
    instance = by_hand(Travel(distances=legs), [{}] * 5, count=1)
    assert solved(instance, method, plan_of([(0, range(5))])).distance == 22

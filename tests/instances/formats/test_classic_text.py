"""Cordeau's, OR-Library's and Taillard's text layouts, and Cordeau's route files."""

from math import inf

import pytest
from instance_kit import plan_of, read_text, saved

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.evaluation.checking import check_plan
from routelab.instances.io.formats import kind_of, read_plan

DEPOTS = """\
2 3 2 2
0 10
40 20
1 6 8 2 5 1 2 1 2
2 50 5 3 7 1 2 1 2
3 0 0 0 0 0 0
4 50 0 0 0 0 0
"""
TIMED = "4 2 1 1\n0 10\n0 0 0 0 0 0 0 5 90\n1 6 8 2 5 1 1 1 20 30\n"
OR_LIBRARY = " 2 9 50 4\n 1 1\n 2 2 5\n 4 5 3\n"
MIXED = "2\n0 0 0 0\n1 6 0 5\n2 6 8 5\n// types\n2\nv 1 5 7 1.0 3\nv 2 10 30 1.5 1\n"
ONE_CAPACITY = "2 24.0\n10\n0 0\n1 6 0 5\n2 6 8 5\n"


def test_cordeaus_depots_each_have_their_vehicles_and_limits(tmp_path):
    instance = read_text(tmp_path, DEPOTS)
    assert [depot.id for depot in instance.depots] == ["3", "4"]
    facts = [(v.count, v.start, v.end, v.capacity, v.max_duration) for v in instance.fleet]
    assert facts == [(3, 0, 0, (10,), inf), (3, 1, 1, (20,), 40)]
    assert [(s.service, s.delivery, s.skills) for s in instance.stops] == [
        (2, (5,), frozenset()),
        (3, (7,), frozenset()),
    ]


@pytest.mark.parametrize("nodes", [("0 1 0", "0 2 0"), ("3 1 3", "4 2 4"), ("0 1( 10.0) 0", "2")])
def test_cordeaus_route_file_gives_each_route_its_depot(tmp_path, nodes):
    instance = read_text(tmp_path, DEPOTS)
    path = saved(tmp_path, "30.00\n1 1 22.00 5 {}\n2 1 13.00 7 {}\n".format(*nodes), "a.res")
    verdict = check_plan(instance, read_plan(path, instance))
    assert (kind_of(path), verdict.ok, verdict.evaluation.cost) == ("plan", True, 30)


def test_cordeaus_windows_are_the_last_two_numbers(tmp_path):
    instance = read_text(tmp_path, TIMED)
    [depot], [stop] = instance.depots, instance.stops
    assert (depot.opens, depot.closes, stop.opens, stop.closes) == (5, 90, 20, 30)


def test_the_highest_bit_of_a_combination_allows_the_first_vehicle_type(tmp_path):
    text = "3 1 2 3\n0 5\n0 6\n0 7\n0 0 0 0 0 0 0\n1 1 0 0 1 1 1 4\n2 2 0 0 1 1 2 1 2\n"
    instance = read_text(tmp_path, text)
    allowed = [[stop.skills <= v.skills for v in instance.fleet] for stop in instance.stops]
    assert allowed == [[True, False, False], [False, True, True]]


@pytest.mark.parametrize("count", ["1 2", "1 1 2"])
def test_belhaizas_customers_have_several_windows(tmp_path, count):
    instance = read_text(tmp_path, TIMED.replace("1 1 20 30", f"{count} 40 70 20 30"))
    assert instance.stops[0].windows == ((20, 30), (40, 70))


def test_or_library_has_a_drop_time_a_route_time_and_unrounded_legs(tmp_path):
    instance = read_text(tmp_path, OR_LIBRARY)
    [route] = evaluate(instance, plan_of([0])).routes
    assert route.duration == pytest.approx(2 * 2**0.5 + 4)
    assert (instance.fleet[0].capacity, instance.fleet[0].max_duration) == ((9,), 50)
    assert read_text(tmp_path, OR_LIBRARY.replace("50", "999999")).fleet[0].max_duration == inf


@pytest.mark.parametrize(
    "text",
    [
        MIXED,
        MIXED + "\nbest solution: 66\n 2 1 2 240000\n",
        MIXED.replace("\n2\nv", "\nv") + "1 10 0 1000 66\n",
        MIXED.replace("v 1 ", "").replace("v 2 ", ""),
    ],
)
def test_taillards_types_have_a_fixed_cost_and_a_cost_of_distance(tmp_path, text):
    instance = read_text(tmp_path, text)
    assert [vehicle.count for vehicle in instance.fleet] == [3, 1]
    assert evaluate(instance, plan_of([0, 1], types=[1])).cost == 30 + 1.5 * 24


def test_taillards_layout_with_one_capacity_has_an_unlimited_fleet(tmp_path):
    instance = read_text(tmp_path, ONE_CAPACITY)
    assert (instance.fleet[0].count, instance.fleet[0].capacity) == (None, (10,))
    assert evaluate(instance, plan_of([0, 1])).cost == 24


def test_a_matrix_of_four_under_its_size_is_not_taillards(tmp_path):
    path = saved(tmp_path, "4\n0 1 2 3\n1 0 4 5\n2 4 0 6\n3 5 6 0\n")
    assert kind_of(path) == "matrix"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1" + DEPOTS[1:], "line 1: .* visits that recur over several days"),
        (TIMED.replace("5 1 1 1", "5 2 1 1"), "line 4: customer 1 needs 2 visits"),
        (TIMED.replace(" 20 30", ""), "line 4: .* for each time window"),
        (DEPOTS.replace("2 1 2\n2", "2 1 3\n2"), "line 4: the visit combination 3"),
        (DEPOTS.replace("2 3 2 2", "2 3 1 2"), "line 7: .* one row more"),
        (DEPOTS.replace("2 3 2 2", "2 3 90000 2"), "over the limit of 50,000"),
        (OR_LIBRARY.replace(" 4 5 3\n", ""), "ends after 1 of its 2 customers"),
        (OR_LIBRARY + "1 2 3\n", "line 5: .* one row more"),
        (MIXED.partition("//")[0], "the vehicle types must follow"),
        (MIXED.replace("\n2\nv", "\n1\nv"), "line 8: this is one vehicle type more"),
        ('{"distances": [[0, 1], [1, 0]], "demands": [0, 4]}', "rules beside its matrix .demands"),
    ],
)
def test_a_file_that_cannot_be_planned_gets_its_true_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, text)

"""VRPLIB files as their authors meant them: ids, rounding, and rules that cannot be honoured."""

import numpy as np
import pytest
from instance_kit import CVRP, all_legs, plan_of, read_text, saved

from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats import read_instance, read_plan, write_plan
from routelab.instances.io.loading import Additions, load
from routelab.instances.io.tables import Choices
from routelab.instances.model.working_day import rules_of
from routelab.instances.questions import Unanswered

LABELLED = """\
TYPE: CVRP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
CAPACITY: 10
NODE_COORD_SECTION
{0} 5 1 Old Mill
{1} 4 2e0 's-Gravenzande
{2} 3 3
EDGE_WEIGHT_SECTION
0 1 2
3 0 4
5 6 0
DEMAND_SECTION
{2} 7
{1} 0
{0} 2
DEPOT_SECTION
{1}
-1
"""


def answered(path):
    """Return the instance under each answer to the file's one question."""
    with pytest.raises(Unanswered) as caught:
        read_instance(path)
    [question] = caught.value.questions
    return [read_instance(path, Choices().with_answer(answer)) for answer in question.answers]


@pytest.mark.parametrize("ids", [("90", "7", "31"), ("mill", "yard", "C3")])
def test_nodes_keep_their_ids_and_names_and_the_matrix_follows_their_rows(tmp_path, ids):
    instance = read_text(tmp_path, LABELLED.format(*ids))
    assert (instance.depots[0].id, instance.depots[0].name) == (ids[1], "'s-Gravenzande")
    stops = [(stop.id, stop.name, stop.delivery) for stop in instance.stops]
    assert stops == [(ids[0], "Old Mill", (2,)), (ids[2], "", (7,))]
    assert all_legs(instance).tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    for route in ("2 1", f"{ids[2]} {ids[0]}", f"{ids[1]} {ids[2]} {ids[0]} {ids[1]}"):
        plan = read_plan(saved(tmp_path, f"Route #1: {route}\n", "a.sol"), instance)
        assert plan.routes[0].stops == (1, 0)


def test_a_route_file_shows_the_ids_of_gapped_nodes_and_reads_back(tmp_path):
    instance, path = read_text(tmp_path, LABELLED.format(90, 7, 31)), tmp_path / "a.sol"
    write_plan(path, instance, plan_of([1, 0]))
    assert path.read_text() == "Route #1: 2 1\n# Ids 1: 31 90\nCost 10\n"
    assert read_plan(path, instance).routes[0].stops == (1, 0)


def on_points(points):
    rows = [f"{k} {x} {y}" for k, (x, y) in enumerate(points, 1)]
    demands = [f"{k} {int(k > 1)}" for k in range(1, len(points) + 1)]
    keys = ["TYPE: CVRP", f"DIMENSION: {len(points)}", "EDGE_WEIGHT_TYPE: EUC_2D", "CAPACITY: 10"]
    return "\n".join([*keys, "NODE_COORD_SECTION", *rows, "DEMAND_SECTION", *demands])


@pytest.mark.parametrize(
    ("step", "lengths"), [((1, 1), [6 * 2**0.5, 7]), ((2, 3), [6 * 13**0.5, 23])]
)
def test_rounding_that_changes_the_plan_by_percents_is_asked_about(tmp_path, step, lengths):
    path = saved(tmp_path, on_points([(k * step[0], k * step[1]) for k in range(4)]))
    found = [evaluate(instance, plan_of([0, 1, 2])).distance for instance in answered(path)]
    assert found == pytest.approx(lengths)


def test_rounding_is_not_asked_about_where_a_matrix_replaces_the_legs(tmp_path):
    path = saved(tmp_path, on_points([(0, 0), (1, 1)]))
    instance = load(path, Additions(distances=saved(tmp_path, "0,1.5\n1.5,0\n", "legs.csv")))
    assert evaluate(instance, plan_of([0])).distance == 3


@pytest.mark.parametrize(("side", "count"), [(100, 10), (100, 50), (100, 200), (1000, 1000)])
def test_whole_coordinates_in_the_usual_ranges_are_rounded_unasked(tmp_path, side, count):
    for seed in range(3):
        points = np.random.default_rng(seed).integers(0, side + 1, (count, 2))
        assert read_text(tmp_path, on_points(points)).travel.rounding == "round"


def adding(text, kind="CVRP"):
    return CVRP.replace("CVRP", kind).replace("EOF", text + "\nEOF")


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (
            adding("PRIZE_SECTION\n1 0\n2 5\n3 0\nMUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3"),
            "group-prizes",
        ),
        (adding("FIXED_EDGES_SECTION\n2 3\n-1"), "fixed-edges"),
        (adding("SERVICE_TIME_SECTION\n1 9\n2 5\n3 0"), "depot-service"),
        (adding("CAPACTY: 11"), "unknown-keys"),
        (adding("DRAFT_LIMIT_SECTION\n1 9\n2 5\n3 7"), "unknown-keys"),
    ],
)
def test_a_rule_that_cannot_be_honoured_stops_the_run_until_it_is_let_go(tmp_path, text, key):
    path = saved(tmp_path, text)
    with pytest.raises(Unanswered, match=f"--let-go {key}"):
        read_instance(path)
    [instance] = answered(path)
    assert (len(instance.let_go), [stop.delivery for stop in instance.stops]) == (1, [(6,), (5,)])


@pytest.mark.parametrize(
    "text",
    [
        adding("VEHICLES_MAX_RELOADS: 0\nVEHICLES: 1\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1"),
        adding("RELEASE_TIME: 0\nPRIZE_SECTION\n1 0\n2 0\n3 0"),
        adding("EDGE_WEIGHT_UNIT_OF_MEASUREMENT: km\nSERVICE_TIME: 3", "VRPB"),
    ],
)
def test_a_rule_that_binds_nothing_stops_nothing(tmp_path, text):
    instance = read_text(tmp_path, text)
    assert (instance.let_go, rules_of(instance)) == ((), set())


def test_vehicles_that_have_no_depot_among_several_are_asked_about(tmp_path):
    text = adding("VEHICLES: 4").replace("3 5", "3 0").replace("1\n-1", "1\n3\n-1")
    fleets = [[(v.start, v.count) for v in each.fleet] for each in answered(saved(tmp_path, text))]
    assert fleets == [[(0, 4), (1, 4)], [(0, 4)]]

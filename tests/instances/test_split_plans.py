import csv
import json
from dataclasses import replace

import pytest
from instance_kit import on_a_line

from routelab.instances import remedies
from routelab.instances.diagnosis import explain
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats import read_plan, write_plan
from routelab.instances.plan import Plan, Route, Tours, Visit


def depot_and_two(first=(14,), second=(6,), loads=("kg",), **vehicle):
    plain = on_a_line({}, {})
    a, b = plain.stops
    return replace(
        plain,
        stops=(replace(a, delivery=first), replace(b, delivery=second)),
        fleet=(replace(plain.fleet[0], **{"capacity": (10,) * len(loads), **vehicle}),),
        loads=loads,
        split=True,
    )


def shared(one=10 / 14, two=4 / 14):
    return Plan((Route((Visit(0, one),)), Route((Visit(0, two), Visit(1)))))


def test_each_vehicle_carries_only_its_part():
    figures = evaluate(depot_and_two(), shared())
    assert figures.feasible
    assert [route.start_load for route in figures.routes] == [(10,), (10,)]
    assert Tours.of(shared()).plan() == shared()


@pytest.mark.parametrize(
    ("rules", "plan", "words"),
    [
        ({"split": False}, shared(), "but split deliveries are off"),
        ({"smallest_part": 5}, shared(), "handles 4 at stop a, under the smallest part of 5"),
        ({}, shared(0.5, 0.25), "come to 75 % of its order"),
        ({}, Plan((Route((Visit(0, 0.5),)),)), "handles 50 % of the order"),
        ({}, Plan((Route((Visit(1, 0.5), Visit(1, 0.5))),)), "calls 2 times"),
    ],
)
def test_wrong_parts_break_a_rule(rules, plan, words):
    [violation] = evaluate(depot_and_two().with_rules(**rules), plan).violations
    assert words in violation


@pytest.mark.parametrize("least", [-1, float("nan"), float("inf")])
def test_a_smallest_part_that_is_no_amount_is_refused(least):
    with pytest.raises(InputError, match="the smallest part is"):
        depot_and_two().with_rules(smallest_part=least)


@pytest.mark.parametrize("suffix", [".sol", ".csv", ".xlsx"])
@pytest.mark.parametrize(
    "instance", [depot_and_two(), depot_and_two((0, 14), (1, 6), ("Big bags", "m3"))]
)
def test_a_written_plan_reads_back_with_the_same_parts(tmp_path, instance, suffix):
    path = tmp_path / f"plan{suffix}"
    write_plan(path, instance, shared())
    assert read_plan(path, instance).routes == shared().routes
    write_plan(path, instance, shared(1 / 3, 2 / 3))
    shares = [route.visits[0].quantity for route in read_plan(path, instance).routes]
    assert shares == pytest.approx([1 / 3, 2 / 3], abs=1e-6)
    assert sum(shares) == pytest.approx(1, abs=1e-12)


def test_exports_show_what_each_visit_handles(tmp_path):
    for name in ("p.csv", "p.geojson", "p.html", "p.sol"):
        write_plan(tmp_path / name, depot_and_two(), shared())
    rows = csv.DictReader((tmp_path / "p.csv").read_text("utf-8").splitlines())
    expected = [("10", "10 of 14"), ("4", "4 of 14"), ("6", "")]
    assert [(row["delivery"], row["split_part"]) for row in rows] == expected
    found = [
        f["properties"] for f in json.loads((tmp_path / "p.geojson").read_text("utf-8"))["features"]
    ]
    assert [each["delivery"] for each in found if each["kind"] == "stop"] == [10, 4, 6]
    assert "Split: 4 of 14" in (tmp_path / "p.html").read_text(encoding="utf-8")
    assert "Quantities #2: 4 6\n" in (tmp_path / "p.sol").read_text()


def test_a_table_that_has_lost_a_part_is_not_taken_for_whole(tmp_path):
    write_plan(path := tmp_path / "p.csv", instance := depot_and_two(), shared())
    header, _, *rest = path.read_text().splitlines()
    path.write_text("\n".join([header, *rest]))
    assert "not all" in evaluate(instance, read_plan(path, instance)).violations[0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Quantities #1: 4", "has 2 visits"),
        ("Quantities #2: 4", "exactly one route 2"),
        ("Quantities #1: 4 x", "a quantity"),
        ("Quantities #1: 4 6\nQuantities #1: 4 6", "already"),
    ],
)
def test_bad_quantities_name_their_line(tmp_path, line, words):
    (path := tmp_path / "p.sol").write_text(f"Route #1: 1 2\n{line}\n")
    with pytest.raises(InputError, match=words):
        read_plan(path, depot_and_two())


def test_a_stop_too_large_points_to_splitting_which_then_serves_it():
    instance = depot_and_two(count=1).with_rules(split=False)
    assert "Split deliveries (--split)" in remedies.impossible(instance)[0].reason
    [remedy] = [each for each in remedies.propose(instance, Plan()) if each.instance.split]
    assert (
        remedy.text == "Let 2 vehicles share it by split deliveries (--split), and add 1 vehicle."
    )
    assert [route.visits for route in remedy.plan.routes] == [(Visit(0, 0.5),)] * 2
    assert remedies.impossible(remedy.instance) == []


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (depot_and_two(), "idle vehicles could serve it in parts"),
        (depot_and_two(count=2), "too few of them have room"),
        (depot_and_two(count=1), "could share only 10 of its 14"),
        (depot_and_two((21,)).with_rules(smallest_part=8), "into parts of at least 8"),
        (depot_and_two((1e9,)), "1,000 or fewer parts"),
        (depot_and_two(max_distance=5), "the route would be 20 long"),
    ],
)
def test_with_splitting_the_reason_is_what_still_stands_in_the_way(instance, words):
    assert words in explain(instance, Plan((Route((Visit(1),)),))).unserved[0].reason

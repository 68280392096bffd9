"""An experiment on a planner's instances speaks of orders, money and hours."""

import re
from dataclasses import replace

import pytest
from made_results import ended, made

from routelab.solvers.experiments import folder
from routelab.solvers.experiments.analysis import charts, multistart, report, summaries
from routelab.solvers.experiments.analysis.measures import measure, measures
from routelab.solvers.experiments.analysis.significance import compare
from routelab.solvers.experiments.analysis.terms import COST


def run(left_out, cost, hours=10):
    return replace(ended(cost, unserved=left_out), served=50 - left_out, duration=3600.0 * hours)


def planners(place, cells, **facts):
    results, facts = made(place, cells), {"clock": True, "metres": True} | facts
    subjects = {name: replace(s, **facts) for name, s in results.manifest.subjects.items()}
    return replace(results, manifest=replace(results.manifest, subjects=subjects))


@pytest.fixture
def crowded(tmp_path):
    """One method serves 18 more than five others on each of 9 seeds, and pays for that."""
    cells = {("monday", f"m{k}"): [run(20, 700 + k)] * 9 for k in range(5)}
    return planners(tmp_path, {("monday", "good"): [run(2, 900, 12)] * 9} | cells)


def test_nine_wins_of_nine_are_told_as_such_though_they_prove_little(crowded):
    assert compare(crowded)[0].sentence == (
        "good serves more orders than m0 in 9 of 9 paired runs, with a mean lead of 18 orders. By "
        "itself that is hardly luck (p = 0.004), but it is not proven among 15 comparisons "
        "(p = 0.059); it takes 10 wins without a loss. With good, on average: cost +200.00, "
        "hours +2.00."
    )


def test_the_tables_have_real_units_and_the_report_no_penalty(crowded):
    table = summaries.by_class(crowded)
    assert dict(zip(table.header[3:], table.rows[0][3:], strict=True)) == {
        **{"Orders served": 48, "Left out": 2, "Cost": 900},
        **{"Hours": 12, "Vehicles": 5, "Distance, km": pytest.approx(1.8)},
    }
    report.write(crowded)
    page = (crowded.folder / folder.REPORT).read_text("utf-8")
    assert not re.search(r"(?i)excess|\bpoints\b|1[78],\d\d\d", page)
    assert "expect on average 2 orders left out and a cost of 900.00" in page


def test_plots_have_orders_first_and_no_cost_of_a_run_that_serves_fewer(crowded):
    orders, cost = map(charts.boxes, measures(crowded))
    assert [(box.measure, box.marks[2]) for box in orders[:2]] == [
        ("Orders left out", 2),
        ("Orders left out", 20),
    ]
    assert [(box.method, box.marks[2]) for box in cost] == [("good", 900)]


def test_cost_is_tested_only_where_both_serve_as_many(tmp_path):
    cells = {("a", "m"): [run(0, 100)] * 8, ("a", "n"): [run(1, 50)] + [run(0, 110)] * 7}
    orders, cost = compare(planners(tmp_path, cells))
    assert not orders.shown and "in orders left out" in orders.sentence
    assert (cost.shown, cost.ahead, cost.pairs, cost.lead) == (True, "m", 7, 10)


def test_a_fleet_without_costs_is_compared_in_kilometres(tmp_path):
    cells = {("a", "m"): [run(0, 41_000)] * 6, ("a", "n"): [run(0, 43_500)] * 6}
    results = planners(tmp_path, cells, priced=False)
    assert "m drives less than n" in (words := compare(results)[0].sentence) and "2.50 km" in words
    assert "Cost" not in summaries.every_run(results).header
    assert measure(results, tier=COST).title == "Distance, km"
    advice = multistart.advise(results, "a", multistart.Cost(42), 0.9)
    assert advice.method == "m" and "no order left out and 42.00 km" in advice.sentence


def test_a_benchmark_keeps_its_excess_even_where_stops_are_left_out(tmp_path):
    results = made(tmp_path, {("a", "m"): [ended(110), ended(90, unserved=1)]}, best=(100, 5))
    assert results.terms is None and "left out counts 1,000" in results.measure

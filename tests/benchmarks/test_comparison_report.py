import pytest
from common.pages import write_section
from comparison import report as reports
from comparison.groups import GROUPS
from comparison.results import Job, Result
from comparison.runs import Runs


def result(solver, file, cost=0.0, *, name="x", limit=10, seed=1, status="complete", **facts):
    """A run on a set of two files, each with a best known cost of 100."""
    facts = {"seconds": limit, "best_cost": 100, "set_size": 2, "trace": [(0.1, cost)]} | facts
    return Result(job=Job(name, file, solver, limit, seed), status=status, cost=cost, **facts)


def report(runs, group="tuned-on"):
    return reports.report(runs, GROUPS[group])


PYVRP = [result("pyvrp", "a", 102), result("pyvrp", "b", 106)]


def test_each_file_has_the_same_weight_in_the_mean_gap():
    assert Runs([*PYVRP, result("pyvrp", "b", 110, seed=2)]).gap == pytest.approx((2 + 8) / 2)


def test_a_set_of_which_only_some_files_were_run_says_so():
    assert "| 2.00 % (1 of 2 files run) |" in report(Runs(PYVRP[:1]))


def test_the_held_out_files_have_their_own_mean_and_ratio_to_the_baseline():
    runs = [result("routelab", "X-n101-k25.vrp", 101), result("routelab", "b", 103)]
    runs += [result("baseline", "X-n101-k25.vrp", 104), result("baseline", "b", 104)]

    text = report(Runs(runs))

    assert "| x | 2 | 10 s | 2.00 % | 4.00 % | 0.50 |" in text
    assert "| x, held out | 1 | 10 s | 1.00 % | 4.00 % | 0.25 |" in text


def test_more_time_has_a_column_for_each_limit():
    costs = {60: 101, 10: 102, 1: 104}
    runs = [result("routelab", "a", cost, limit=limit, set_size=1) for limit, cost in costs.items()]

    assert "| x | Routelab | a | 4.00 % | 2.00 % | 1.00 % |" in report(Runs(runs), "more-time")


def test_fewest_vehicles_are_summed_over_the_files():
    runs = [
        result("routelab", "a", 30_000, name="solomon", vehicles=200),
        result("routelab", "b", 27_000, name="solomon", vehicles=205),
    ]

    assert "| 405 / 57,000.00 |" in report(Runs(runs))


def test_without_a_best_value_the_gap_is_to_the_cheapest_plan_of_any_run():
    facts = {"name": "several-windows", "best_cost": float("inf"), "set_size": 1}
    runs = [result("routelab", "a", 202, **facts), result("pyvrp", "a", 210, **facts)]
    runs += [result("pyvrp", "a", 200, limit=60, **facts)]
    runs += [result("pyvrp", "a", 9, limit=60, status="infeasible", **facts)]

    assert "| 1.00 % | 5.00 % | 0.20 |" in report(Runs(runs).against_best_found())


def test_pairs_show_their_excess_vehicles_and_distance():
    facts = {"name": "pairs-cities", "best_vehicles": 4}
    runs = [result("pyvrp", "a", 99, vehicles=5, **facts)]
    runs += [result("pyvrp", "b", 107, vehicles=6, **facts)]

    assert "| 11 / 206.00 (+3 / +3.00 %) | 8 / 200.00 |" in report(Runs(runs))


def test_the_report_counts_failures_and_overruns_beside_the_mean_and_lists_them():
    broken = result("vroom", "b", 90, status="infeasible", detail="Route 2 is late.")

    text = report(Runs([*PYVRP, result("vroom", "a", 103, seconds=14), broken]))

    assert "| 4.00 % | 3.00 % (infeasible: 1 of 2; overran: 1 of 2) |" in text
    assert "| VROOM | infeasible | 1 | b | Route 2 is late. |" in text
    assert "| VROOM | overran | 1 | a | up to 14.0 s |" in text


def test_a_section_is_replaced_and_the_prose_around_it_is_kept(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before\n")
    write_section(page, "a", "old")
    page.write_text(page.read_text("utf-8") + "After\n")

    write_section(page, "a", "new")

    assert page.read_text("utf-8") == "Before\n\n<!-- a: begin -->\nnew\n<!-- a: end -->\nAfter\n"

import pytest
from pages import write_section
from report import report
from results import Job, Result
from runs import Runs
from targets import targets


def result(solver, file, cost=0.0, *, name="x", limit=10, seed=1, status="complete", **facts):
    """A run on a set of two files, each with a best known cost of 100."""
    facts = {"seconds": limit, "best_cost": 100, "set_size": 2, "trace": [(0.1, cost)]} | facts
    return Result(job=Job(name, file, solver, limit, seed), status=status, cost=cost, **facts)


def verdict(runs, words):
    (target,) = (target for target in targets(Runs(runs)) if words in target.wanted)
    return target.verdict.strip("*")


PYVRP = [result("pyvrp", "a", 102), result("pyvrp", "b", 106)]


def test_each_file_has_the_same_weight_in_the_mean_gap():
    assert Runs([*PYVRP, result("pyvrp", "b", 110, seed=2)]).gap == pytest.approx((2 + 8) / 2)


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ([result("routelab", "b", 101.4)], "met"),
        ([result("routelab", "b", 101.6)], "missed"),
        ([result("routelab", "b", 50, status="partial")], "missed"),
        ([result("routelab", "b", 100, seconds=12)], "missed"),
        ([], "open"),
    ],
)
def test_a_target_is_met_only_by_complete_plans_in_time_on_every_file(second, expected):
    assert verdict([*PYVRP, result("routelab", "a", 100.5), *second], "0.25 of") == expected


def test_a_file_on_which_the_peer_failed_is_left_out_on_both_sides():
    ours = [result("routelab", "a", 100.6), result("routelab", "b", 100)]

    assert verdict([*ours, PYVRP[0], result("pyvrp", "b", status="killed")], "0.25 of") == "missed"


def test_fewest_vehicles_are_summed_over_the_files():
    def solomon(vehicles):
        return [
            result("routelab", "a", 30_000, name="solomon", vehicles=200),
            result("routelab", "b", 27_000, name="solomon", vehicles=vehicles),
        ]

    assert [verdict(solomon(n), "405 vehicles") for n in (205, 206)] == ["met", "missed"]
    assert [verdict(solomon(n), "57,300") for n in (205, 206)] == ["met", "missed"]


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

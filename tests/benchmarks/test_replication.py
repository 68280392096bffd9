"""The replication benchmark: its set-ups are valid, and its page says what was measured."""

import published
import pytest
import replicate

from routelab.instances import generator
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

BEST = [
    {"instance": "C101", "vehicles": "2", "distance": "100", "shortest_dimacs": "100"},
    {"instance": "R101", "vehicles": "4", "distance": "100", "shortest_dimacs": "200"},
]


def tables(trial, *runs):
    saved = {
        (replicate._key(trial), best["instance"]): dict(
            zip(("vehicles", "distance", "complete"), run, strict=True)
        )
        for best, run in zip(BEST, runs, strict=False)
    }
    return replicate.Tables(saved, BEST)


def test_every_trial_names_methods_and_parameters_that_exist():
    instance, trials = generator.uniform(5, 1), list(replicate.trials([1]))
    assert len(trials) > 50
    for trial in trials:
        chosen = {name: getattr(trial, name) for name in ("constructor", "search", "parameters")}
        assert Run(instance, Settings(preset=trial.preset, **chosen)).phase == "preparing"


@pytest.mark.parametrize(
    ("runs", "cells"),
    [
        ([(2, 110, True), (4, 110, True)], "10.00 % | yes"),
        ([(3, 100, True), (4, 100, True)], "25.00 % | **no**"),
        ([(2, 100, True), (4, 50, False)], "0.00 %, without 1 incomplete |  |"),
        ([(2, 100, True)], "not run |  |"),
    ],
)
def test_a_figure_is_judged_only_on_complete_plans_for_every_instance(runs, cells):
    trial = published.Trial(search="gls")
    paper = published.Paper("", "", published.PRODUCT_EXCESS, [published.Row("gls", (14,), trial)])
    assert f"| gls | 14.00 % | {cells}" in tables(trial, *runs).paper(paper)


def test_a_tuned_search_over_its_target_is_marked():
    page = tables(replicate.shortest("ils", 5), (2, 104, True), (4, 204, True)).searches()
    assert "| `ils` | 3.00 % | **missed** |" in page
    assert "| `vns` | not run |  |" in page


def test_the_command_runs_resumes_and_writes_its_page(data, tmp_path):
    results, page = tmp_path / "runs.jsonl", tmp_path / "page.md"
    command = ["--data", data, "--files", "C101", "--methods", "descent"]
    command = [*map(str, [*command, "--results", results, "--page", page])]
    replicate.main(command)
    saved = results.read_text()
    replicate.main(command)
    assert results.read_text() == saved
    assert "| `descent` | 965, 780, 1469, 1330, 1680, 1700 | " in page.read_text("utf-8")
    assert all(run["distance"] >= 827.3 for run in replicate.load(results).values())

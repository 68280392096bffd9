"""The replication benchmark: its set-ups are valid, and its page says what was measured."""

import re

import pytest
import replicate
from cases import published

from routelab.instances import generator
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

BEST = [
    {"instance": "C101", "vehicles": "2", "distance": "100", "shortest_dimacs": "100"},
    {"instance": "R101", "vehicles": "4", "distance": "100", "shortest_dimacs": "200"},
]


def tables(trial, *runs):
    finished = {
        (replicate._key(trial), best["instance"]): dict(
            zip(("vehicles", "distance", "complete"), run, strict=True)
        )
        for best, run in zip(BEST, runs, strict=False)
    }
    return replicate.Tables(finished, BEST)


def test_every_trial_names_methods_and_parameters_that_exist():
    instance, trials = generator.uniform(5, 1), list(replicate.trials([1]))
    assert len(trials) > 50
    for trial in trials:
        chosen = {name: getattr(trial, name) for name in ("constructor", "search", "parameters")}
        assert Run(instance, Settings(preset=trial.preset, **chosen)).phase == "preparing"


@pytest.mark.parametrize(
    ("runs", "cells"),
    [
        ([(2, 110, True), (4, 110, True)], "10.00 % |"),
        ([(3, 100, True), (4, 100, True)], "25.00 % |"),
        ([(2, 100, True), (4, 50, False)], "0.00 %, without 1 incomplete |"),
        ([(2, 100, True)], "not run |"),
    ],
)
def test_a_figure_needs_a_run_on_every_instance_and_counts_only_complete_plans(runs, cells):
    trial = published.Trial(search="gls")
    paper = published.Paper("", "", published.PRODUCT_EXCESS, [published.Row("gls", (14,), trial)])
    assert f"| gls | 14.00 % | {cells}" in tables(trial, *runs).paper(paper)


def test_the_tuned_searches_have_a_column_for_each_limit():
    page = tables(replicate.shortest("ils", 5), (2, 104, True), (4, 204, True)).searches([1, 5])
    assert "| `ils` | not run | 3.00 % |" in page


def test_the_command_writes_its_page_from_its_own_runs(data, tmp_path):
    page = tmp_path / "page.md"
    command = ["--data", str(data), "--files", "C101", "--page", str(page), "--methods"]
    replicate.main([*command, "descent"])
    row = re.search(r"`descent` \| 965, 780, [^|]*\| (\d+) \| (\d+) \|", page.read_text("utf-8"))
    assert min(map(int, row.groups())) >= 827

    replicate.main([*command, "sweep"])
    assert "1700 | not run | not run |" in page.read_text("utf-8")

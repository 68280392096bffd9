"""Wherever plans are compared, the priorities that they leave out count first."""

import shutil
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from made_results import ended, made
from solver_kit import by_hand, plan_of

from routelab.instances.errors import InputError
from routelab.instances.plan import Tours
from routelab.solvers.experiments import folder, tuner
from routelab.solvers.experiments.analysis import multistart
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.execution import work
from routelab.solvers.experiments.manifest import Key
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running import comparison
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

STORED = Path(__file__).parents[1] / "stored"
# The van takes the three near stops, or else the far one, which has a priority.
STOPS = [{"delivery": (1,)}] * 3 + [{"delivery": (3,), "priority": 2}]
INSTANCE = by_hand([1, 2, 3, -50], STOPS, count=1, capacity=(3,))
NEAR, FAR = plan_of([(0, [0, 1, 2])]), plan_of([(0, [3])])


class Fixed(Run):
    """Ends in the near stops with the seed 1, and else in the far one."""

    def best(self):
        return Tours.of(NEAR if self.settings.seed == 1 else FAR)


@pytest.fixture
def done(monkeypatch):
    monkeypatch.setattr(work, "Run", Fixed)
    return {seed: work.perform(INSTANCE, Settings(iterations=5, seed=seed)) for seed in (1, 2)}


def test_an_experiment_read_from_its_folder_prefers_the_run_that_serves_the_priority(
    tmp_path, done
):
    with folder.opened(tmp_path, made(tmp_path, {("a", "m"): [0, 0]}).manifest) as writer:
        for seed, each in done.items():
            writer.add(Key("a", "m", seed), each)
    results = Results.open(tmp_path)
    near, far = results.keys()
    assert results.best([near, far]) == far
    # Two units of priority count four stops each, two stops fewer are left out, and 6 is 94 % less.
    assert results.excess == {near: pytest.approx(1000 * (2 * 4 - 2) - 94), far: 0}
    assert results.has_trace(near)
    assert results.curve(near).excess[-1] == results.excess[near]


def test_the_excess_sorts_runs_by_priority_and_then_by_stops(tmp_path):
    sums = product((0, 1, 2), (2, 9, 40))
    runs = [replace(ended(100 - p - u, unserved=u), priority_left_out=p) for p, u in sums]
    excess = list(made(tmp_path, {("a", "m"): runs}).excess.values())
    assert excess == sorted(set(excess))


def test_the_tuner_counts_a_lost_priority_as_a_loss(done):
    case, near, far = (Loaded.of(INSTANCE, "a"), 1), done[1].figures, done[2].figures
    assert tuner._excess(case, near, far) < 0 < tuner._excess(case, far, near)


def test_restarts_keep_the_plan_that_serves_the_priority(monkeypatch):
    monkeypatch.setattr(multistart, "Run", Fixed)
    settings = Settings(iterations=5)
    advice = multistart.Advice(method="", settings=settings, iterations=None, restarts=2, seconds=1)
    *_, (_, best) = multistart.follow(INSTANCE, advice, 1)
    assert best.plan() == FAR


def test_the_shortest_of_two_partial_plans_serves_the_priority(monkeypatch):
    plans = iter([NEAR, FAR])
    monkeypatch.setattr(comparison, "solved", lambda *_: next(plans))
    assert (
        comparison.compare(comparison.comparable(INSTANCE), Settings()).shortest.tours.plan() == FAR
    )


def test_a_folder_of_format_1_goes_on_in_the_newest_format(tmp_path, done):
    out = shutil.copytree(STORED / "experiment-1", tmp_path / "out")
    manifest = replace(Results.open(out).manifest, seeds=(1, 2))
    key = next(key for key in manifest.runs() if key.seed == 2)
    with folder.opened(out, manifest) as writer:
        writer.add(key, done[1])
    results = Results.open(out)
    assert len(results.runs) == 3 and all(map(results.has_trace, results.runs))
    assert results.runs[key].sums == writer.runs[key].sums == (1, 6, 1, 2)
    assert results.curve(key).excess[-1] == results.excess[key]


def test_a_folder_of_format_1_that_left_out_stops_takes_no_more_runs(tmp_path):
    out = shutil.copytree(STORED / "experiment-1", tmp_path / "out")
    rows = (out / "runs.csv").read_bytes().replace(b",20000,0,", b",20000,1,")
    (out / "runs.csv").write_bytes(rows)
    manifest = replace(Results.open(out).manifest, seeds=(1, 2))
    with pytest.raises(InputError, match="what priority"), folder.opened(out, manifest):
        pass
    assert (out / "runs.csv").read_bytes() == rows


def test_a_folder_of_format_2_opens_with_its_priorities():
    results = Results.open(STORED / "experiment-2")
    assert [run.sums for run in results.runs.values()] == [(1, 6, 1, 2), (1, 100, 3, 0)]
    assert all(map(results.has_trace, results.runs))

"""The tuner on a landscape whose truth is known, its command, and the presets that it saves."""

import re
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from commandline import ROOT, routelab

from routelab import read
from routelab.solvers import presets
from routelab.solvers.experiments import tuner
from routelab.solvers.experiments.execution import runner, workers
from routelab.solvers.experiments.execution.work import Done, Figures
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running.settings import Settings


@pytest.fixture(autouse=True)
def own_presets(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CONFIG", str(tmp_path))


class Landscape:
    """Stands in for the workers. Each run takes one second of a clock of its own."""

    size = room = 1

    def __init__(self, cost):
        self.cost, self.asked, self.ended = cost, [], []

    def submit(self, tag, loaded, settings):
        self.asked.append((loaded.subject.name, settings.seed))
        noise = np.random.default_rng(len(self.asked)).normal(0, 0.3)
        cost = self.cost(loaded.subject.name, settings.parameters["ruin-recreate.removed"]) + noise
        self.ended.append((tag, Done(self.figures(cost))))

    def figures(self, cost):
        return Figures(vehicles=1, cost=cost, feasible=True)

    def collect(self, seconds):
        ended, self.ended = self.ended, []
        return ended

    def close(self):
        pass


def tuned(monkeypatch, cost):
    crew = Landscape(cost)
    monkeypatch.setattr(workers, "start", lambda *_: crew)
    monkeypatch.setattr(runner, "compiled", lambda *_: True)
    monkeypatch.setattr(tuner, "time", SimpleNamespace(monotonic=lambda: len(crew.asked)))
    loaded = [Loaded.of(read("sample:town-5"), name) for name in "abc"]
    return tuner.tune(loaded, Settings(seconds=1), 200), crew.asked


def test_a_real_gain_is_found_traced_to_its_parameter_and_confirmed_on_unseen_runs(monkeypatch):
    found, asked = tuned(monkeypatch, lambda name, removed: 100 + 8 * abs(np.log(removed / 25)))
    assert found.better and "on b, which it was not tuned on" in found.verdict
    assert 18 < found.preset.parameters["ruin-recreate.removed"] < 35
    assert max(found.importance, key=found.importance.get) == "removed"
    check = asked.index(next(run for run in asked if run[0] == "b"))
    assert {name for name, _ in asked[check:]} == {"b"}
    assert not {seed for _, seed in asked[:check]} & {seed for _, seed in asked[check:]}
    assert len(asked) < 205


def test_where_not_all_orders_fit_the_gain_is_in_orders(monkeypatch):
    def figures(self, cost):
        return Figures(vehicles=1, unserved=round(cost), cost=900 - cost, feasible=True)

    monkeypatch.setattr(Landscape, "figures", figures)
    found, _ = tuned(monkeypatch, lambda name, removed: 9 + 8 * abs(np.log(removed / 25)))
    assert found.better and re.search(r"a mean gain of [\d.]+ orders", found.verdict)


@pytest.mark.parametrize(
    "cost",
    [
        lambda name, removed: 100,
        lambda name, removed: 100 + np.log(removed) * (8 if name == "b" else -8),
    ],
    ids=["luck", "a gain on the training instances alone"],
)
def test_no_false_winner_is_called_better(monkeypatch, cost):
    found, _ = tuned(monkeypatch, cost)
    assert not found.better and found.verdict.endswith("Keep the default.")


def test_the_command_holds_what_is_set_and_says_what_it_saved():
    flags = ("--iterations", 300, "--set", "blink=0.02", "--workers", 1, "--save", "mine", "--json")
    poor = presets.Preset(search="ruin-recreate", parameters={"ruin-recreate.removed": 2})
    presets.save("poor", poor)
    outcome = routelab("tune", "sample:town-60", "--budget", 6, "--preset", "poor", *flags)
    assert outcome.status == 0 and outcome.json["trials"] >= 2
    assert "removed" not in outcome.json["changes"] and "blink" not in outcome.json["changes"]
    assert ("mine" in presets.names()) == (outcome.json["saved"] == "mine")
    assert "--replace" in routelab("tune", "sample:town", "--save", "poor").err
    assert "a budget of 50 s" in routelab("tune", "sample:town", "--budget", 9, "--workers", 1).err


def test_a_preset_of_format_1_gives_the_plan_of_its_values_unless_a_flag_overrides_one():
    shutil.copytree(ROOT / "tests" / "stored" / "presets-1", presets.folder())

    def cost(*flags):
        return routelab("solve", "sample:town", "--iterations", 20, "--json", *flags).json["cost"]

    plain = ("--constructor", "sweep", "--search", "ils", "--set")
    assert cost("--preset", "weekdays") == cost(*plain, "strength=2") != cost(*plain, "strength=9")
    assert cost("--preset", "weekdays", "--set", "strength=9") == cost(*plain, "strength=9")
    assert (
        "is for ils"
        in routelab("solve", "sample:town", "--preset", "weekdays", "--search", "vns").err
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [("format = 2", "newer version"), ("format = 1", "'search' is missing"), ("[", "damaged")],
)
def test_a_bad_preset_is_named(text, words):
    presets.folder().mkdir()
    (presets.folder() / "mine.toml").write_text(text)
    outcome = routelab("solve", "sample:town", "--preset", "mine")
    assert outcome.status == 2 and "mine.toml" in outcome.err and words in outcome.err


@pytest.mark.parametrize("name", ["paper", "../x", "", "nul", "A b"])
def test_a_preset_cannot_take_a_name_that_is_no_file_of_its_own(name):
    assert routelab("tune", "sample:town", "--save", name).status == 2

"""The Lab, worked through its buttons. Runs are tiny, and one process makes them."""

import csv
import multiprocessing
import tomllib
from dataclasses import replace

import pytest
from clipping import clipped
from lab_driver import STUDY
from PySide6.QtCore import Qt, QThread
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from window_driver import cells, solomon_file

from routelab.app.window.lab.answers import VIEWS
from routelab.app.window.lab.inputs import Entry
from routelab.app.window.scenarios.controller import Source
from routelab.instances.io import formats
from routelab.instances.library import samples
from routelab.solvers import presets
from routelab.solvers.experiments import design
from routelab.solvers.experiments.analysis import multistart
from routelab.solvers.experiments.execution import runner
from routelab.solvers.experiments.manifest import Key
from routelab.solvers.experiments.tuner import Tuning

RUN, OTHER = Key("clustered", "ruin-recreate", 2), Key("town-12", "ruin-recreate", 1)


@pytest.fixture(scope="module")
def results(kernels, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return runner.run(design.checked(tomllib.loads(STUDY), folder), folder, count=1)


def rows(folder):
    with (folder / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_lab_starts_on_a_ready_example_and_the_toolbar_still_fits(lab):
    # 2 instances x 6 seeds x (1 + 1 + 3 x 2) methods, of 0.25 s each.
    lab.says("96 runs: 8 methods, 2 instances, 6 seeds. About 24 s with 1 worker.")
    lab.main.press("large-type")
    lab.qtbot.wait(20)
    assert lab.main.window.bars.toolbar.sizeHint().width() <= 1280
    lab.main.solve(20)
    assert len(lab.document.runs) == 1


def test_the_form_builds_a_grid_and_saves_it(lab, tmp_path):
    lab.open_study(tmp_path / "study.toml", "# mine\n" + STUDY)
    stops = solomon_file(tmp_path / "tiny.txt", [(1, 2, 3), (4, 5, 6)])
    lab.push(lab.form.sources.files)
    lab.answer_dialog(stops)
    lab.fill(lab.form.entries["seeds"], "4, 8")
    lab.form.rules["objective"].setCurrentText("vehicles")
    lab.fill(lab.form.editor.parameters["removed"], "3, 10")
    lab.push(lab.form.add)
    lab.form.editor.picks["search"].setCurrentText("ils")
    lab.form.editor.picks["preset"].setCurrentText("paper")
    lab.fill(lab.form.editor.entries["name"], "old")
    lab.says("18 runs: 3 methods, 3 instances, 2 seeds. Roughly")
    lab.push(lab.set_up.saver)

    text = (tmp_path / "study.toml").read_text("utf-8")
    assert text.startswith("# mine\n")
    assert tomllib.loads(text) == {
        "instances": ["sample:clustered", "sample:town-12", "tiny.txt"],
        "seeds": [4, 8],
        "iterations": 20,
        "objective": "vehicles",
        "method": [
            {"search": "ruin-recreate", "set": {"removed": [3, 10]}},
            {"name": "old", "search": "ils", "preset": "paper"},
        ],
    }


def test_a_value_that_is_typed_again_leaves_the_names_of_a_grid_as_they_were(lab):
    lab.click_row(lab.form.methods, 2)
    lab.fill(lab.form.editor.parameters["removed"], "3, 10, 30")
    draft = lab.set_up.draft

    now, before = design.checked(draft.table(), draft.base), design.read("example:first")
    assert [each.name for each in now.variants] == [each.name for each in before.variants]


def test_a_mistake_tints_its_field_and_nothing_runs(lab, tmp_path):
    lab.open_study(tmp_path / "study.toml")
    field = lab.form.editor.parameters["removed"]
    lab.fill(field, "3, many")
    lab.says("removed must be")
    assert field.property("role") == "wrong"
    lab.push(lab.set_up.runner)
    lab.rest()
    assert "removed must be" in lab.lab.banner.message
    assert not (tmp_path / "study-results").exists()

    lab.fill(field, "3")
    lab.fill(lab.form.sources.text, "nothing*.txt")
    lab.says("no file matches")
    assert (field.property("role"), lab.form.sources.text.property("role")) == ("", "wrong")


def test_neither_a_bad_file_nor_another_one_takes_the_changes_unasked(lab, tmp_path):
    lab.fill(lab.form.entries["seeds"], 3)
    lab.open_study(tmp_path / "study.toml")
    lab.answer("Cancel")
    lab.open_study(tmp_path / "bad.toml", STUDY.replace("seeds", "seds"))
    lab.answer("Discard")

    assert "did you mean seeds?" in lab.lab.banner.message
    assert lab.set_up.draft.table()["seeds"] == 3


def test_cancel_writes_the_report_and_run_makes_only_the_rest(lab, tmp_path):
    out = tmp_path / "study-results"
    slow = '[[method]]\nname = "slow"\niterations = 1_000_000_000\n'
    lab.open_study(tmp_path / "study.toml", STUDY + slow)
    lab.push(lab.set_up.runner)
    lab.until(lambda: lab.lab.outcome.results and lab.lab.outcome.results.runs)
    assert lab.lab.tabs.currentWidget() is lab.lab.outcome
    lab.push(lab.lab.job.cancel)
    lab.rest()
    (first,) = rows(out)
    assert "1 of 8 runs" in (out / "report.html").read_text("utf-8")

    lab.lab.tabs.setCurrentIndex(0)
    lab.click_row(lab.form.methods, 1)
    lab.push(lab.form.remove)
    lab.push(lab.set_up.runner)
    lab.rest()
    assert (len(rows(out)), rows(out)[0]) == (4, first)
    assert lab.lab.outcome.results.whole
    assert "4 runs: 1 method" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize("closed", ["lab", "main"])
def test_closing_either_window_ends_the_workers(lab, tmp_path, closed):
    lab.open_study(tmp_path / "study.toml", STUDY.replace("20", "1_000_000_000"))
    lab.push(lab.set_up.runner)
    lab.until(multiprocessing.active_children)
    if closed == "lab":
        lab.lab.close()
        lab.answer("Close")
        lab.until(lambda: lab.main.window.tasks.idle)
        assert lab.main.window.isVisible()
    else:
        lab.main.window.close()

    assert not lab.lab.isVisible()
    assert not multiprocessing.active_children()
    assert not [each for each in lab.main.window.findChildren(QThread) if each.isRunning()]


def test_a_folder_of_results_opens_and_another_folder_does_not(lab, results, tmp_path):
    lab.push(lab.lab.opener)
    lab.answer_dialog(results.folder)
    lab.until(lambda: lab.lab.outcome.isVisible())
    lab.push(lab.lab.opener)
    lab.answer_dialog(tmp_path)
    lab.until(lambda: "not an experiment's folder" in lab.lab.banner.message)

    assert len(lab.lab.outcome.results.runs) == 4


def test_clicks_in_the_analysis_reach_the_main_map(lab, results):
    def view(name):
        lab.click_row(lab.analysis.names, [*VIEWS].index(name))
        lab.until(lambda: lab.analysis.current)
        return lab.analysis.views[name]

    lab.lab.outcome.open(str(results.folder))
    lab.until(lab.analysis.isVisible)
    lab.click_row(view("By instance"), 0)
    lab.until(lambda: lab.document.runs)
    best = min(run.cost for key, run in results.runs.items() if key.instance == "clustered")
    assert lab.document.plan.totals.cost == pytest.approx(best)
    lab.push(view("Restarts").button)
    lab.until(lambda: lab.document.shown.trace.name == "ruin-recreate, as advised")


def test_a_picked_run_joins_the_users_runs_and_another_instance_is_asked_for(lab, results):
    lab.main.solve(20)
    (mine,) = lab.document.runs
    lab.analysis.run_picked.emit(results, RUN)
    lab.until(lambda: len(lab.document.runs) == 2)
    assert lab.document.runs[0] is mine
    assert lab.document.plan.totals.cost == pytest.approx(results.runs[RUN].cost)

    lab.analysis.run_picked.emit(results, OTHER)
    lab.answer("Cancel")
    assert lab.document.runs[0] is mine
    lab.analysis.run_picked.emit(results, OTHER)
    lab.answer("Show")
    lab.until(lambda: lab.document.opened.name == "town-12")
    assert lab.document.plan.totals.cost == pytest.approx(results.runs[OTHER].cost)

    lab.analysis.run_picked.emit(results, RUN)  # nothing of the user's is left to ask about
    lab.until(lambda: lab.document.opened.name == "clustered")


def test_advice_is_followed_on_new_seeds_and_cancel_keeps_its_best_plan(lab, results):
    advice = multistart.advise(results, "clustered", "T1", 0.9)
    lab.analysis.advice_wanted.emit(results, "clustered", replace(advice, restarts=2))
    lab.until(lambda: lab.document.runs)
    assert lab.document.shown.trace.about[1] == "Seeds from 3"
    assert lab.document.plan.totals.unserved == 0

    lab.analysis.advice_wanted.emit(results, "clustered", replace(advice, restarts=10**6))
    lab.until(lambda: "left" in lab.lab.job.words.text())
    lab.push(lab.lab.job.cancel)
    lab.until(lambda: len(lab.document.runs) == 2)
    assert lab.document.shown.trace.about[1].startswith("Seeds from 5, cancelled")


def test_tuning_takes_an_instance_without_a_file_and_shows_its_trials_live(lab):
    tuner = lab.lab.tuner
    lab.document.adopt("no such file.csv", formats.read_instance("sample:town-40"))
    lab.until(lambda: "no such file.csv" in tuner.use_open.text())
    lab.lab.tabs.setCurrentWidget(tuner)
    tuner.unit.setCurrentText("iterations")
    lab.type_into(tuner.limits["iterations"], 20)
    lab.type_into(tuner.budget, 600)
    lab.push(tuner.starter)
    lab.until(lambda: len(cells(tuner.view.trials, "Trial")) > 2)
    assert cells(tuner.view.trials, "Changes")[0] == "the default"
    lab.push(lab.lab.job.cancel)
    lab.rest()
    assert tuner.view.verdict.text().startswith("Stopped")
    assert not tuner.saver.isEnabled()


def test_a_winner_replaces_a_preset_only_when_the_user_agrees(lab, monkeypatch):
    # Whether a real tuning finds a winner depends on the clock.
    won = presets.Preset(search="ruin-recreate", parameters={"ruin-recreate.removed": 7})
    found = Tuning(importance={"removed": 1.0}, changes={"removed": 7}, preset=won, verdict="Yes.")
    monkeypatch.setattr("routelab.solvers.experiments.tuner.tune", lambda *a, **k: found)
    presets.save("mine", presets.Preset(search="ils"))
    tuner = lab.lab.tuner
    lab.lab.tabs.setCurrentWidget(tuner)
    lab.push(tuner.starter)
    lab.rest()
    assert [cells(tuner.view.parameters, c)[0] for c in ("Matters", "Winner")] == ["100 %", "7"]

    lab.fill(tuner.name, "mine")
    lab.push(tuner.saver)
    lab.answer("Cancel")
    assert presets.load("mine").search == "ils"
    lab.push(tuner.saver)
    lab.answer("Replace")
    assert presets.load("mine") == won
    lab.views.method.preset.setCurrentText("mine")
    assert lab.views.method.settings().parameters == won.parameters


def test_a_saved_preset_sets_the_main_windows_methods_unless_it_is_unfit(
    launch, tmp_path, monkeypatch
):
    monkeypatch.setenv("ROUTELAB_CONFIG", str(tmp_path))
    values = {"savings.shape": 1.5, "ruin-recreate.removed": 7}
    presets.save(
        "mine", presets.Preset(search="ruin-recreate", constructor="savings", parameters=values)
    )
    presets.save("other", presets.Preset(search="gls", constructor="cwdth"))
    presets.save("gone", presets.Preset(search="nothing"))
    app = launch()
    method = app.views.method

    method.preset.setCurrentText("other")
    assert (method.settings().constructor, method.settings().search) == ("cwdth", "gls")
    method.preset.setCurrentText("mine")
    chosen = method.settings()
    assert (chosen.constructor, chosen.search, chosen.parameters) == (
        "savings",
        "ruin-recreate",
        values,
    )
    method.search.setCurrentText("ils")
    assert method.preset.currentText() == "tuned"
    method.preset.setCurrentText("gone")
    assert "there is no search 'nothing'" in app.views.banner.message
    assert (method.preset.currentText(), method.search.currentText()) == ("tuned", "ils")


def test_quitting_from_the_lab_asks_about_unsaved_work(lab):
    main = lab.main.window
    lab.main.press("two-period")
    controller = main.scenarios.shown
    controller.take(Source(samples.load("fifteen")))
    lab.until(lambda: controller.source and not controller.busy)
    lab.lab.activateWindow()
    lab.until(lab.lab.isActiveWindow)
    QTest.keyClick(lab.lab, Qt.Key.Key_Q, Qt.KeyboardModifier.ControlModifier)
    (box,) = (box for box in main.findChildren(QMessageBox) if box.isVisible())
    assert main.isVisible() and box.text().startswith("Save your work")


def test_runs_that_end_before_a_first_plan_are_pointed_out(lab, tmp_path):
    lab.open_study(tmp_path / "brief.toml", STUDY.replace("iterations = 20", "seconds = 1e-9"))
    lab.push(lab.set_up.runner)
    lab.until(lambda: lab.lab.banner.message)
    assert lab.lab.banner.message.startswith("4 of 4 runs left stops out and made no iteration")
    for tab in range(lab.lab.tabs.count()):
        lab.lab.tabs.setCurrentIndex(tab)
        assert clipped(lab.lab) == []


def test_quitting_asks_about_a_changed_experiment_each_time(lab):
    main = lab.main.window
    lab.fill(lab.form.findChildren(Entry)[0], "Mine")
    assert lab.set_up.draft.changed
    lab.lab.close()
    for leave in (main.close, main.ask_to_quit):
        leave()
        lab.answer("Cancel")
        assert main.isVisible() and lab.lab.isVisible() and lab.set_up.draft.changed
    main.close()
    lab.answer("Quit without them")
    assert not (main.isVisible() or lab.lab.isVisible())

"""The Lab solves the problem that the user means: with the roles, edits and answers given."""

import tomllib
from dataclasses import replace

import chilled_orders
import pytest
from asking_reader import BREAKS, LET_GO, asking_file
from clipping import clipped
from import_driver import ImportDriver
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from window_driver import dialog_of

from routelab import read
from routelab.app.window.importing.dialog import ImportDialog
from routelab.solvers.experiments import design, reading, subjects, tuner
from routelab.solvers.experiments.digest import problem_digest
from routelab.solvers.experiments.manifest import Key

STUDY = 'instances = ["sample:town-5"]\niterations = 5\n[[method]]\nsearch = "ruin-recreate"\n'


@pytest.fixture
def lab(lab, tmp_path):
    lab.open_study(tmp_path / "study.toml", STUDY)
    return lab


@pytest.fixture
def tuned(monkeypatch):
    """The instances that the tuner is given."""
    given = []
    monkeypatch.setattr(
        tuner, "tune", lambda loaded, *rest, **more: given.extend(e.instance for e in loaded)
    )
    return given


def open_orders(lab, folder):
    """Open the chilled orders with their roles and an edit, and return the file and instance."""
    stops, options = chilled_orders.write(folder)
    instance = read(stops, **options)
    instance = replace(instance, stops=(instance.stops[0], replace(instance.stops[1], service=7)))
    lab.document.adopt(str(stops), instance)
    lab.main.settle()
    return stops, instance


def run(lab):
    lab.push(lab.set_up.runner)
    lab.rest()
    return lab.lab.outcome.results


def test_roles_typed_into_the_form_reach_the_runs_and_the_saved_file(lab, tmp_path):
    chilled_orders.write(tmp_path)
    assert set(lab.form.reading) == set(reading.OPTIONS)
    lab.form.sources.text.setPlainText("orders.csv")
    lab.push(lab.form.instances.fold.button)
    lab.fill(lab.form.reading["columns"], "delivery=kg; K7")
    lab.says("read: columns must be a table")
    assert lab.form.reading["columns"].property("role") == "wrong"
    lab.fill(lab.form.reading["columns"], "delivery=kg; skills=K7; fleet.skills=Z9")
    lab.fill(lab.form.reading["fleet"], "vans.csv")
    lab.fill(lab.form.reading["depot"], "depot")
    lab.form.reading["skip_bad_rows"].click()
    assert [each.cost for each in run(lab).runs.values()] == [chilled_orders.COST]
    lab.set_up.save()
    assert tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))["read"] == {
        "columns": chilled_orders.COLUMNS,
        "fleet": "vans.csv",
        "depot": "depot",
        "skip_bad_rows": True,
    }
    assert lab.form.reading["columns"].text() == "delivery=kg; skills=K7; fleet.skills=Z9"


def test_the_open_instance_is_solved_as_it_is_and_its_plans_join_it(lab, tmp_path):
    _, instance = open_orders(lab, tmp_path)
    for _ in range(2):
        lab.push(lab.form.sources.open_instance)
    results, key = run(lab), Key("orders", "ruin-recreate", 1)
    assert lab.form.sources.lines == ["sample:town-5", "instances/orders.routelab"]
    assert results.runs[key].cost == chilled_orders.COST
    assert results.instance("orders").stops == instance.stops
    opened = lab.document.opened
    lab.analysis.run_picked.emit(results, key)
    lab.until(lambda: lab.document.runs)
    assert lab.document.opened is opened

    lab.document.change_rules(lambda old: old.with_rules(split=True))
    lab.main.settle()
    lab.form.sources.open_instance.click()
    lab.rest()
    assert lab.form.sources.lines[-1] == "instances/orders-2.routelab"
    assert not results.instance("orders").split


def test_the_open_instance_brings_its_roads(lab):
    lab.main.open("sample:town-12")
    lab.push(lab.form.sources.open_instance)
    lab.rest()
    draft, town = lab.set_up.draft, lab.document.scene.instance
    _, loaded = subjects.load_all(design.checked(draft.table(), draft.base))
    assert (loaded.instance.travel.distances == town.travel.distances).all()
    assert problem_digest(loaded.instance) == problem_digest(town)


@pytest.mark.parametrize("typed", [False, True])
def test_the_open_file_is_not_read_anew_in_silence(lab, tmp_path, typed):
    stops, instance = open_orders(lab, tmp_path)
    if typed:
        lab.form.sources.text.setPlainText("orders.csv")
    else:
        lab.push(lab.form.sources.files)
        lab.answer_dialog(stops)
    lab.push(lab.set_up.runner)
    lab.answer("The open instance")
    lab.rest()
    assert problem_digest(lab.lab.outcome.results.instance("orders")) == problem_digest(instance)


@pytest.mark.parametrize("way", ["Cancel", "Escape", "close"])
def test_the_question_about_the_open_file_can_be_left_and_comes_again(lab, tmp_path, way):
    open_orders(lab, tmp_path)
    lab.form.sources.text.setPlainText("orders.csv")
    lab.push(lab.set_up.runner)
    lab.until(lab.questions)
    if way == "Cancel":
        lab.answer(way)
    elif way == "Escape":
        QTest.keyClick(lab.questions()[0], Qt.Key.Key_Escape)
    else:
        lab.questions()[0].close()
    lab.rest()
    assert lab.lab.outcome.results is None
    lab.push(lab.set_up.runner)
    lab.until(lab.questions)


def test_the_open_file_needs_no_question_if_it_is_read_the_same(lab, tmp_path):
    (file := tmp_path / "a.csv").write_text("id,x,y\ndepot,0,0\na,300,0\nb,0,400\n")
    lab.document.adopt(str(file), read(file))
    lab.main.settle()
    lab.form.sources.text.setPlainText("a.csv")
    assert run(lab).instances == ["a"]


def test_an_added_list_gets_the_roles_that_the_preview_remembers(lab, tmp_path):
    for day in ("monday", "tuesday", "friday"):
        (tmp_path / f"{day}.csv").write_text("id,x,y,Q1\ndepot,0,0,\na,300,0,3\nb,0,400,1\n")

    def preview():
        lab.until(lambda: [d for d in lab.main.window.findChildren(ImportDialog) if d.isVisible()])
        driver = ImportDriver(dialog_of(lab.main), lab.qtbot)
        driver.until(lambda: driver.dialog.draft.tables)
        driver.settle()
        return driver

    def add(day):
        lab.push(lab.form.sources.files)
        lab.answer_dialog(tmp_path / f"{day}.csv")
        lab.answer("Through the preview")
        return preview()

    lab.main.window.open(str(tmp_path / "monday.csv"))
    monday = preview()
    draft = monday.dialog.draft
    draft.change(draft.tables["stops"].with_role("Q1", "priority"))
    monday.settle()
    monday.confirm()
    add("tuesday").confirm()
    lab.rest()
    assert [stop.priority for stop in run(lab).instance("tuesday").stops] == [3, 1]
    lab.lab.tabs.setCurrentWidget(lab.set_up)
    add("friday").dialog.reject()
    assert not lab.set_up.intake.busy
    assert lab.document.opened.name == "monday.csv"


def test_an_added_file_is_asked_about_and_the_answers_are_its_own(lab, tmp_path, monkeypatch):
    lab.push(lab.form.sources.files)
    lab.answer_dialog(asking_file(tmp_path, monkeypatch))
    lab.reply("Exact")
    lab.reply(LET_GO)
    lab.rest()
    own = {"rounding": "exact", "let_go": ["breaks"]}
    assert lab.form.instances.own.text() == "asks.vrp is read with rounding exact, let_go breaks"
    assert not clipped(lab.lab)
    for text, table in (("sample:town-5", None), ("sample:town-5\nasks.vrp", {"asks.vrp": own})):
        lab.form.sources.text.setPlainText(text)
        assert lab.set_up.draft.table().get("read_for") == table
    assert run(lab).whole
    assert str(BREAKS) in lab.lab.outcome.let_go.message
    (tmp_path / "new").mkdir()
    lab.set_up.draft.saved(moved := tmp_path / "new" / "study.toml")
    assert design.read(moved).own_readings == {"../asks.vrp": own}


def test_run_asks_about_the_files_of_a_pattern_and_cancel_runs_nothing(lab, tmp_path, monkeypatch):
    asking_file(tmp_path, monkeypatch)
    lab.form.sources.text.setPlainText("*.vrp")
    lab.push(lab.set_up.runner)
    lab.asked().reject()
    lab.rest()
    assert lab.lab.outcome.results is None and not lab.set_up.folder.exists()
    lab.push(lab.set_up.runner)
    lab.reply("Rounded")
    lab.reply(LET_GO)
    lab.rest()
    assert lab.lab.outcome.results.instance("asks").travel.rounding == "round"


def test_tuning_takes_the_open_instance_the_options_and_the_answers(
    lab, tmp_path, monkeypatch, tuned
):
    _, instance = open_orders(lab, tmp_path)
    tab = lab.lab.tuner
    lab.lab.tabs.setCurrentWidget(tab)
    tab.sources.text.setPlainText(str(asking_file(tmp_path, monkeypatch)))
    lab.push(tab.instances.fold.button)
    lab.fill(tab.instances.reading["rounding"], "dimacs")
    tab.starter.click()
    lab.reply(LET_GO)
    lab.rest()
    assert tuned[0] is instance
    assert (tuned[1].travel.rounding, tuned[1].let_go) == ("dimacs", (str(BREAKS),))

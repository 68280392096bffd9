"""Undo and redo, by their keys."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from routelab.app.window.document import history


def keys(app, key):
    app.window.activateWindow()
    app.until(app.window.isActiveWindow)
    app.views.map.setFocus()
    QTest.keyClick(app.views.map, key, Qt.KeyboardModifier.ControlModifier)
    app.settle()


def test_a_result_the_rules_and_an_opened_file_are_undone_in_turn_and_redone(app):
    document = app.document
    assert not app.enabled("undo")
    app.solve(20)
    first, run, cost = document.scene.instance, document.shown, document.plan.totals.cost
    document.change_rules(lambda old: old.with_rules(rounding="round", objective=first.objective))
    app.settle()
    app.open("sample:mixed-fleet")
    second = document.scene.instance
    assert app.window.bars.actions["undo"].text() == "&Undo open mixed-fleet"

    keys(app, Qt.Key.Key_Z)
    assert (document.runs, document.scene.instance.travel.rounding) == ([run], "round")
    assert app.window.windowTitle().startswith("clustered")
    keys(app, Qt.Key.Key_Z)
    assert (document.scene.instance, document.figures.evaluation.feasible) == (first, True)
    assert document.plan.totals.cost == cost
    keys(app, Qt.Key.Key_Z)
    assert (document.runs, document.figures, app.enabled("undo")) == ([], None, False)
    for _ in range(3):
        keys(app, Qt.Key.Key_Y)
    assert (document.scene.instance, app.enabled("redo")) == (second, False)


def test_removed_runs_come_back_and_a_new_change_ends_redo(app):
    app.solve(5)
    app.solve(5)
    runs = list(app.document.runs)
    app.document.show_run(1)
    app.press("clear-runs")
    app.press("undo")
    assert app.document.runs == runs
    app.solve(5)
    assert not app.enabled("redo")


def test_a_revision_keeps_the_camera_and_keeps_the_runs_only_for_the_same_stops(app):
    app.solve(5)
    document, run = app.document, app.document.shown
    app.press("zoom-in")
    camera, instance = app.views.map.picture.camera, document.scene.instance
    document.revise("leave early", replace(instance, leave="early"))
    app.settle()
    assert (document.runs, document.scene.instance.leave) == ([run], "early")

    stops = (replace(instance.stops[0], service=1.5), *instance.stops[1:])
    colours = document.drawing.colours.tolist()
    document.revise("change a stop", replace(instance, stops=stops), run.best.tours.plan())
    app.settle()
    assert [entry.trace.name for entry in document.runs] == ["by hand"]
    assert (app.views.map.picture.camera, document.drawing.colours.tolist()) == (camera, colours)
    app.press("undo")
    assert (document.runs, app.views.map.picture.camera) == ([run], camera)


def test_the_history_is_bounded_in_steps_and_in_bytes(app, monkeypatch):
    document = app.document
    monkeypatch.setattr(history, "MOST_STEPS", 3)
    for name in "abcde":
        document.add_run(name, (), None)
    assert [step.label[-2] for step in document.history.done] == list("cde")
    monkeypatch.setattr(history, "MOST_BYTES", 1000)
    for _ in range(2):
        app.open("sample:clustered")
    assert len(document.history.done) == 1

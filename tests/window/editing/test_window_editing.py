"""Adding, moving, changing and deleting stops, depots and vehicle types in the window."""

from dataclasses import replace

import numpy as np
import pytest
from edit_driver import (
    CTRL,
    LEFT,
    PLAIN,
    SHIFT,
    changed,
    click,
    drag,
    fill,
    key,
    on_map,
    routes,
    two_routes,
)
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from window_driver import dialog_of

from routelab.instances import generator
from routelab.instances.model.units import Units
from routelab.instances.travel import Travel


def test_an_empty_map_takes_stops_by_clicks_and_is_solved(app):
    changed(app, lambda: app.press("new-map"))
    for place in ((170, 50), (70, 150)):
        changed(app, lambda place=place: click(app, on_map(app, *place)))
    instance = changed(app, lambda: drag(app, on_map(app, 170, 50), on_map(app, -30, 50)))
    assert np.array([s.place for s in instance.stops]) == pytest.approx(
        np.array([(-30, 50), (70, 150)]), abs=1
    )
    app.solve(5)
    assert app.document.plan.totals.cost == pytest.approx(200 + 100 * 2**0.5, abs=3)
    assert (app.window.changes.placing, app.views.map.tool) == (False, "")


def test_a_stop_is_changed_and_deleted_with_the_plan_carried_over_and_undone(launch, tmp_path):
    app = two_routes(launch, tmp_path)
    given = app.document.shown
    click(app, on_map(app, 30, 0))
    changed(app, lambda: key(app, Qt.Key.Key_Delete))
    assert (routes(app), app.document.plan.totals.cost) == ([[0, 1], [2, 3]], 240)
    changed(app, lambda: key(app, Qt.Key.Key_Z, CTRL))
    assert app.document.runs == [given]

    QTest.mouseDClick(app.window.windowHandle(), LEFT, PLAIN, on_map(app, 30, 40))
    dialog = dialog_of(app)
    for texts, words in (({"Closes": "soon"}, "not a number"), ({"Closes": "", "Id": "1"}, "id")):
        fill(dialog, texts)
        dialog.apply.click()
        app.until(lambda words=words: dialog.note.isVisible() and words in dialog.note.text())
    fill(dialog, {"Id": "two", "Delivery (demand)": "11"})
    stop = changed(app, dialog.apply.click).stops[1]
    assert (stop.id, stop.delivery, stop.closes, stop.service) == ("two", (11,), np.inf, 5)
    assert "carries 31" in app.document.figures.evaluation.violations[0]


def test_a_vehicle_type_is_added_and_another_deleted(launch, tmp_path):
    app = two_routes(launch, tmp_path)
    app.press("vehicle-types")
    dialog = dialog_of(app)
    dialog.add.click()
    fill(dialog, {"Name": "lorry", "Capacity (demand)": "90", "Ends at depot": ""})
    lorry = changed(app, dialog.apply.click).fleet[1]
    assert (lorry.name, lorry.capacity, lorry.end, lorry.count) == ("lorry", (90,), None, 5)
    assert routes(app) == [[0, 1, 2], [3, 4]]
    app.press("vehicle-types")
    dialog = dialog_of(app)
    dialog.delete.click()
    assert changed(app, dialog.apply.click).fleet == (lorry,)
    assert app.document.plan is None


def test_generated_stops_take_clock_times_and_a_matrix_says_why_it_takes_no_stop(app):
    app.press("generate")
    instance = changed(app, dialog_of(app).apply.click)
    assert instance.stops == generator.clustered(50, 0).stops
    changed(app, lambda: app.document.revise("time", replace(instance, units=Units(clock=True))))
    app.press("add-stop")
    fill(dialog_of(app), {"Opens": "8:30", "Closes": "1:00 +1", "Service": "1 h 05"})
    stop = changed(app, dialog_of(app).apply.click).stops[50]
    assert (stop.opens, stop.closes, stop.service) == (30_600, 90_000, 3_900)

    matrix = replace(instance, travel=Travel(distances=np.ones((51, 51))))
    changed(app, lambda: app.document.revise("legs", matrix))
    app.press("place-stops")
    assert "given matrix" in app.views.banner.message
    assert not app.window.bars.actions["place-stops"].isChecked()


def test_a_depot_is_placed_given_vehicles_and_deleted_and_all_is_undone(launch, tmp_path):
    app = two_routes(launch, tmp_path)
    first = app.document.scene.instance
    app.press("delete-depot")
    assert "only depot" in app.views.banner.message
    key(app, Qt.Key.Key_M, CTRL)
    instance = changed(app, lambda: click(app, on_map(app, 20, -30), SHIFT))
    assert instance.depots[1].place == pytest.approx((20, -30), abs=0.5)
    assert (len(instance.stops), app.document.plan.totals.cost) == (5, 260)
    key(app, Qt.Key.Key_Escape)

    app.press("vehicle-types")
    dialog = dialog_of(app)
    dialog.add.click()
    fill(dialog, {"Starts at depot": "D2"})  # the end follows
    changed(app, lambda: QTest.keyClick(dialog, Qt.Key.Key_Return))
    drag(app, on_map(app, -30, -40), on_map(app, 0, -30), on_map(app, 20, -30))
    assert app.document.plan.totals.cost == pytest.approx(140 + 60 + 2 * np.hypot(50, 10), abs=1)

    for keys, left, cost in (([], [[3], [4]], 300), ([Qt.Key.Key_Down], [[3]], 200)):
        QTest.mouseDClick(app.window.windowHandle(), LEFT, PLAIN, on_map(app, 20, -30))
        QTest.mouseClick(dialog_of(app).delete, LEFT)
        dialog = dialog_of(app)
        assert "type 2" in dialog.users.text()
        for code in keys:
            QTest.keyClick(dialog.fate, code)
        instance = changed(app, lambda dialog=dialog: QTest.mouseClick(dialog.apply, LEFT))
        assert instance.depots == first.depots
        assert (routes(app)[1:], app.document.plan.totals.cost) == (left, cost)
        changed(app, lambda: app.press("undo"))
    for _ in range(3):
        app.press("undo")
    assert app.document.scene.instance is first


def test_a_depot_is_added_by_its_coordinates_and_a_search_uses_it(launch, tmp_path):
    app = two_routes(launch, tmp_path)
    app.press("add-depot")
    fill(dialog_of(app), {"Id": "east", "x": "30", "y": "20"})
    changed(app, lambda: QTest.keyClick(dialog_of(app), Qt.Key.Key_Return))
    app.press("delete-depot")
    assert dialog_of(app).fate.count() == 1  # its only type cannot go
    instance = changed(app, dialog_of(app).apply.click)
    assert [(depot.id, depot.place) for depot in instance.depots] == [("east", (30, 20))]
    app.solve(5)
    assert app.document.figures.evaluation.feasible
    assert sorted(stop for route in routes(app) for stop in route) == [0, 1, 2, 3, 4]


def test_a_stop_taken_off_by_hand_is_not_blamed_on_the_search(launch, tmp_path):
    app = two_routes(launch, tmp_path)
    click(app, on_map(app, 30, 0))
    app.press("off-plan")
    app.settle()
    words = "Off the plan: an idle vehicle could serve it."
    assert app.views.plan.left_out.reason.text() == f"Stop 1. {words}"
    app.export(tmp_path / "plan.csv")
    assert words in (tmp_path / "plan.csv").read_text("utf-8")

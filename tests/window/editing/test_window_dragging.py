"""Dragging stops on the map and in the tables."""

import threading

import pytest
from edit_driver import (
    CTRL,
    SHIFT,
    click,
    drag,
    hold,
    key,
    on_map,
    on_row,
    release,
    routes,
    two_routes,
)
from PySide6.QtCore import QPoint, Qt

from routelab.instances.editing.moves import moved
from routelab.widgets.map.drag_notes import DropZones

GIVEN = [[0, 1, 2], [3, 4]]


@pytest.fixture
def app(launch, tmp_path):
    return two_routes(launch, tmp_path)


def note(app):
    card = app.window.gestures.note
    app.until(lambda: card.isVisible() and card.figures.text())
    return card.where.text(), card.figures.text(), card.rules.text()


def zone(app, index):
    (zones,) = (each for each in app.window.findChildren(DropZones) if each.isVisible())
    return zones.boxes[index].mapTo(app.window, zones.boxes[index].rect().center())


def test_a_drag_shows_its_price_makes_a_run_by_hand_and_is_undone(app):
    # Without (0, 40) the rectangle is a triangle of 120. The other route gains 40 + 50 - 30.
    hold(app, on_map(app, 0, 40), on_map(app, -15, 0))
    assert note(app) == ("Stop 3 to route 2, first", "Distance +40", "Breaks no rule")
    release(app, on_map(app, -15, 0))
    assert (routes(app), app.document.plan.totals.cost) == ([[0, 1], [2, 3, 4]], 300)
    hold(app, on_map(app, 30, 0), on_map(app, 30, 40))
    assert note(app)[:2] == ("Stop 1 to route 1, after stop 2", "Distance +0")
    release(app, on_map(app, 30, 40))
    assert routes(app) == [[1, 0], [2, 3, 4]]
    given, by_hand = app.document.runs
    assert (given.best.totals.cost, by_hand.trace.name) == (260, "by hand")

    key(app, Qt.Key.Key_Z, CTRL)
    assert routes(app) == [[0, 1], [2, 3, 4]]
    key(app, Qt.Key.Key_Z, CTRL)
    assert (routes(app), app.document.runs) == (GIVEN, [given])
    key(app, Qt.Key.Key_Z, CTRL | SHIFT)
    assert routes(app) == [[0, 1], [2, 3, 4]]


def test_escape_cancels_and_the_background_pans_and_a_click_selects(app):
    camera = app.views.map.picture.camera
    hold(app, on_map(app, 0, 40), on_map(app, -15, 0))
    note(app)
    key(app, Qt.Key.Key_Escape)
    assert not app.window.gestures.note.isVisible()
    release(app, on_map(app, -15, 0))
    drag(app, on_map(app, 0, 40), on_map(app, 40, -30))
    assert (routes(app), len(app.document.runs)) == (GIVEN, 1)
    assert app.views.map.picture.camera == camera
    click(app, on_map(app, 30, 0))
    assert app.document.selection.stop == 0
    start = on_map(app, 40, -30)
    drag(app, start, start + QPoint(30, 0))
    assert app.views.map.picture.camera.x == pytest.approx(camera.x - 30 / camera.scale)


@pytest.mark.parametrize("command", ["continue", "branch"])
def test_a_broken_rule_is_foretold_allowed_marked_and_mended_to_go_on(app, command):
    hold(app, on_map(app, -30, 0), on_map(app, 0, 20))
    assert "Route 1 carries 40" in note(app)[2]
    release(app, on_map(app, 0, 20))
    assert routes(app) == [[0, 1, 2, 3], [4]]
    assert "breaks 1 rule" in app.views.runs.item(0).text()
    assert any("capacity" in tip for m in app.views.map.picture.layer.marks for tip in m.tips)

    app.views.method.limit.setCurrentText("iterations")
    app.type_into(app.views.method.iterations, 5)
    app.press(command)
    app.until(lambda: len(app.document.runs) == 3)
    app.finish()
    assert "had to move" in app.views.banner.message
    assert app.document.figures.evaluation.feasible
    assert not app.document.plan.totals.unserved
    assert not app.views.map.picture.layer.marks


def test_a_lassoed_group_goes_to_a_new_route_and_off_the_plan(app):
    loop = [on_map(app, *place) for place in ((-8, 33), (38, 33), (38, 44), (-8, 44))]
    drag(app, *loop, held=SHIFT)
    assert (app.window.editor.group, app.views.map.tool) == ([1, 2], "")
    drag(app, on_map(app, 0, 40), on_map(app, 0, 0))
    assert routes(app) == [[0], [3, 4], [1, 2]]
    hold(app, on_map(app, 0, 40), on_map(app, 10, 10))
    release(app, zone(app, -1))
    assert (routes(app), app.document.plan.totals.unserved) == ([[0], [3, 4]], 2)


def test_rows_are_dragged_between_rows_onto_routes_and_out_of_the_unserved(app):
    views = app.views
    app.press("stops")
    drag(app, on_row(app, views.stops, 0), on_row(app, views.stops, 3, down=6))
    assert routes(app) == [[1, 2], [3, 0, 4]]
    drag(app, on_row(app, views.stops, 0), on_row(app, views.plan.routes, 0))
    assert routes(app) == GIVEN
    click(app, on_row(app, views.stops, 1), CTRL)
    app.press("off-plan")
    app.settle()
    assert routes(app) == [[2], [3, 4]]
    key(app, Qt.Key.Key_Escape)
    app.qtbot.wait(20)
    drag(app, on_row(app, views.plan.unserved, 1), on_map(app, 0, 40))
    assert routes(app) == [[2, 1], [3, 4]]


def test_while_a_run_is_alive_a_drag_from_a_stop_pans(app):
    app.press("step")
    camera = app.views.map.picture.camera
    hold(app, on_map(app, 0, 40), on_map(app, -15, 0))
    release(app, on_map(app, -15, 0))
    assert app.views.map.picture.camera != camera
    assert not app.enabled("undo")


def test_a_drop_before_its_preview_is_worked_out_off_the_windows_thread(app, monkeypatch):
    threads = []

    def watched(*arguments):
        threads.append(threading.current_thread())
        return moved(*arguments)

    monkeypatch.setattr("routelab.app.window.editing.editor.moved", watched)
    drag(app, on_map(app, 30, 0), on_map(app, 10, -20), on_map(app, -30, 0))
    assert routes(app) == [[1, 2], [3, 0, 4]]
    assert [thread is threading.main_thread() for thread in threads] == [False]

"""Locking routes and pinning stops, with real mouse and key events."""

from dataclasses import replace

import pytest
from edit_driver import CTRL, SHIFT, click, drag, key, on_map, on_row, routes, two_routes
from PySide6.QtCore import Qt

from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.widgets.tables.route_table import RouteTable

K, P, Z = Qt.Key.Key_K, Qt.Key.Key_P, Qt.Key.Key_Z


@pytest.fixture
def app(launch, tmp_path):
    app = two_routes(launch, tmp_path)
    app.views.method.limit.setCurrentText("iterations")
    app.type_into(app.views.method.iterations, 100)
    app.views.map.setFocus()
    return app


def held(app):
    """Return each lock as its ids, which count from 1, and whether it is a whole route."""
    return sorted(("".join(k.stops), k.whole) for k in app.document.scene.instance.locks)


def marks(app, outline):
    layer = app.views.map.picture.layer
    return [place for m in layer.marks if m.outline == outline for place in m.places.tolist()]


def lock_row(app, row):
    click(app, on_row(app, app.views.plan.findChild(RouteTable), row))
    key(app, K, CTRL)


def solve(app, held_down=Qt.KeyboardModifier.NoModifier):
    before = len(app.document.runs)
    key(app, Qt.Key.Key_F5, held_down)
    app.until(lambda: len(app.document.runs) > before)
    app.finish()
    assert app.control.ending.startswith("Finished")


def search_can_be(app, name):
    choice = app.views.method.search
    return choice.model().item(choice.findData(name) if name else choice.count() - 1).isEnabled()


def test_a_locked_route_outlasts_continue_and_run_until_it_is_unlocked(app):
    drag(app, on_map(app, 30, 0), on_map(app, 30, 40))
    assert not app.enabled("clear-locks")
    lock_row(app, 0)
    assert (held(app), marks(app, "padlock")) == ([("213", True)], [[30, 0]])
    assert not search_can_be(app, "tabu")
    assert not search_can_be(app, None)
    assert "locked routes and pinned stops" in app.document.opened.refusals["tabu"]
    solve(app, SHIFT)
    assert [1, 0, 2] in routes(app)
    solve(app)
    assert [1, 0, 2] in routes(app)

    lock_row(app, routes(app).index([1, 0, 2]))
    assert (held(app), marks(app, "padlock"), search_can_be(app, "tabu")) == ([], [], True)
    solve(app, SHIFT)
    assert app.document.plan.totals.cost == 260


def test_pinned_stops_stay_together_and_clearing_is_undone(app):
    drag(app, on_map(app, 30, 0), on_map(app, -15, 0))
    click(app, on_map(app, 30, 0))
    click(app, on_map(app, -30, -40), CTRL)
    key(app, P, CTRL | Qt.KeyboardModifier.ShiftModifier)
    assert (held(app), marks(app, "pin")) == ([("15", False)], [[30, 0], [-30, -40]])
    solve(app, SHIFT)
    assert any({0, 4} <= set(route) for route in routes(app))

    click(app, on_map(app, 30, 0))
    assert app.window.bars.actions["pin"].text().startswith("Un")
    key(app, P, CTRL | Qt.KeyboardModifier.ShiftModifier)
    assert held(app) == [("5", False)]
    key(app, K, CTRL | SHIFT)
    assert held(app) == []
    key(app, Z, CTRL)
    assert (held(app), marks(app, "pin")) == ([("5", False)], [[-30, -40]])


def test_a_stop_that_is_dragged_away_leaves_no_stale_lock(app):
    lock_row(app, 0)
    click(app, on_map(app, -30, 0))
    key(app, P, CTRL | Qt.KeyboardModifier.ShiftModifier)
    drag(app, on_map(app, 0, 40), on_map(app, -30, -20))
    assert held(app) == [("12", True), ("4", False)]
    drag(app, on_map(app, -30, 0), on_map(app, 15, 0))
    assert (routes(app)[0], held(app)) == ([3, 0, 1], [("412", True)])
    key(app, Z, CTRL)
    key(app, Z, CTRL)
    assert held(app) == [("123", True), ("4", False)]


def test_continue_leaves_a_locked_route_broken_and_marked(app):
    drag(app, on_map(app, -30, 0), on_map(app, 0, 20))
    lock_row(app, 0)
    solve(app, SHIFT)
    assert routes(app) == [[4], [0, 1, 2, 3]]
    assert [bool(r.violations) for r in app.document.figures.evaluation.routes] == [False, True]


def test_a_lock_follows_its_route_to_another_vehicle_type(app):
    lock_row(app, 1)
    instance, (first, second) = app.document.scene.instance, app.window.editor.plan.routes
    plan = Plan((first, replace(second, vehicle_type=1)))
    app.document.revise("add a type", instance.with_fleet(instance.fleet * 2), plan)
    app.settle()
    assert [lock.vehicle_type for lock in app.document.scene.instance.locks] == [1]


def test_a_route_with_part_of_an_order_is_not_locked_and_says_why(app):
    halves = (Route((Visit(k), Visit(0, 0.5))) for k in (1, 2))
    app.document.add_run("split", (), Tours.of(Plan(tuple(halves))))
    app.settle()
    lock_row(app, 0)
    assert held(app) == []
    assert app.views.banner.message.startswith("Cannot lock route 1: stop 1 is split")

"""The Two periods panel, worked as a user does."""

import csv

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from window_driver import cells, solomon_file

from routelab.solvers import scenarios
from routelab.solvers.jit import compilation
from routelab.solvers.scenarios.two_period.evolution import GROUP


@pytest.fixture
def desk(app):
    compilation.load(GROUP)
    app.views.panels.setCurrentIndex(1 + list(scenarios.TITLES).index("two-period"))
    desk = app.window.scenarios.shown
    app.until(lambda: desk.case and not desk.busy)
    return desk


def solve(app, desk, seconds=0.5):
    desk.form.seconds.setValue(seconds)
    app.press("run")
    app.until(lambda: desk.state == "idle" and desk.outcome and desk.outcome.front)


def test_a_clicked_point_shows_its_legs_and_price_and_the_front_is_exported(app, desk, tmp_path):
    for seconds in (0.5, 2, 8):  # a busy machine needs longer to find a second plan of one vehicle
        solve(app, desk, seconds)
        if (index := sum(plan.vehicles == 1 for plan in desk.outcome.front) - 1) > 0:  # rightmost
            break
    plan = desk.outcome.front[index]
    app.click(desk.plot.canvas.viewport(), desk.plot.position(index).toPoint())
    assert desk.plan is plan

    kept, new, dropped = (set(strokes.legs) for strokes in desk.layer.strokes)
    assert (kept | new, kept | dropped) == (plan.legs, plan.closest.legs)
    assert not new & plan.closest.legs
    assert "longer than in the quickest plan found for 1 vehicle" in desk.panel.price.text()
    assert cells(desk.panel.routes, "Legs kept") == [str(len(kept))]
    assert len(cells(desk.table, "Similarity")) == len(desk.outcome.front)

    desk.pick(last := len(desk.outcome.front) - 1)
    app.views.show_tab(1)
    assert desk.table.viewport().rect().contains(5, desk.table.rowViewportPosition(last))

    app.export(tmp_path / "front.csv")
    rows = csv.DictReader((tmp_path / "front.csv").read_text("utf-8-sig").splitlines())
    assert len({row["plan"] for row in rows if row["period"] == "peak"}) == len(desk.outcome.front)


def test_the_plot_is_live_and_stop_keeps_the_front(app, desk):
    desk.form.seconds.setValue(4)
    app.press("run")
    app.until(lambda: desk.plan and desk.state == "running")
    assert not desk.panel.lasso.isEnabled()
    app.press("stop")
    app.until(lambda: desk.state == "idle")
    assert desk.plan in desk.outcome.front


def test_the_lasso_turns_stops_peak_only_and_back_and_a_count_replaces_it(app, desk):
    view = app.views.map
    app.click(desk.panel.lasso, QPoint(5, 5))
    x, y = (round(value) for value in view.picture.pixels[1])

    def lasso():
        corners = [QPoint(x + dx, y + dy) for dx, dy in ((-7, -7), (7, -7), (7, 7), (-7, 7))]
        QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=corners[0])
        for corner in corners[1:]:
            QTest.mouseMove(view, corner)
        QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=corners[-1])
        app.until(lambda: not desk.busy)

    lasso()
    assert (desk.case.peak_only[0], desk.case.normal) == (True, 27)
    lasso()
    assert (desk.case.peak_only[0], desk.case.normal) == (False, 28)
    app.type_into(desk.form.parameters.fields["normal"], 10)
    app.until(lambda: desk.case.normal == 10)
    assert (desk.params.stops, len(desk.case.peak_only)) == ("", 40)


def test_a_refused_file_leaves_the_lassoed_stops(app, desk, tmp_path):
    desk.lassoed([0])
    app.until(lambda: not desk.busy)
    with app.qtbot.waitSignal(desk.failed):
        app.window.scenarios.open(str(solomon_file(tmp_path / "one.txt", [(1, 1, 1)])))
    assert desk.form.parameters.fields["stops"].text().startswith("1,29,")


def test_a_chapter_variant_on_a_file_shows_the_rules_that_it_breaks(app, desk, tmp_path):
    desk.lassoed([0])
    app.window.scenarios.open(str(solomon_file(tmp_path / "a.txt", [(k, 3, 20) for k in range(5)])))
    app.until(lambda: len(desk.case.peak_only) == 5)
    desk.form.parameters.fields["method"].setCurrentText("memetic")
    app.until(lambda: desk.params.method == "memetic")
    solve(app, desk)
    desk.pick(0)
    assert desk.panel.verdict.text().startswith("Breaks")
    assert any("ignores capacities" in note for note in desk.case.instance.notes)

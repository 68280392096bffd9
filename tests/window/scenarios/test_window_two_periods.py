"""The Two periods panel, worked as a user does."""

import csv

import pypdf
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from window_driver import cells, solomon_file

from routelab.solvers import scenarios
from routelab.solvers.jit import compilation
from routelab.solvers.scenarios.two_period.evolution import GROUP


@pytest.fixture
def controller(app):
    compilation.load(GROUP)
    app.views.panels.setCurrentIndex(1 + list(scenarios.TITLES).index("two-period"))
    controller = app.window.scenarios.shown
    app.until(lambda: controller.case and not controller.busy)
    return controller


def solve(app, controller, seconds=0.5):
    controller.form.seconds.setValue(seconds)
    app.press("run")
    app.until(
        lambda: controller.state == "idle" and controller.outcome and controller.outcome.front
    )


def test_the_shown_plans_are_printed(app, controller):
    assert not app.enabled("print")
    solve(app, controller, 0.3)
    files = []
    app.window.printer.show = lambda url: not files.append(url.toLocalFile())
    app.press("print")
    app.until(lambda: files)
    periods = [entry.title.split()[0] for entry in pypdf.PdfReader(files[0]).outline]
    plan = controller.plan
    assert periods == ["Normal"] * plan.closest.vehicles + ["Peak"] * plan.vehicles


def test_a_clicked_point_shows_its_legs_and_price_and_the_front_is_exported(
    app, controller, tmp_path
):
    for seconds in (0.5, 2, 8):  # a busy machine needs longer to find a second plan of one vehicle
        solve(app, controller, seconds)
        if (
            index := sum(plan.vehicles == 1 for plan in controller.outcome.front) - 1
        ) > 0:  # rightmost
            break
    plan = controller.outcome.front[index]
    app.click(controller.plot.view.viewport(), controller.plot.position(index).toPoint())
    assert controller.plan is plan

    kept, new, dropped = (set(strokes.legs) for strokes in controller.layer.strokes)
    assert (kept | new, kept | dropped) == (plan.legs, plan.closest.legs)
    assert not new & plan.closest.legs
    assert "longer than in the quickest plan found for 1 vehicle" in controller.panel.price.text()
    assert cells(controller.panel.routes, "Legs kept") == [str(len(kept))]
    assert len(cells(controller.table, "Similarity")) == len(controller.outcome.front)

    controller.pick(last := len(controller.outcome.front) - 1)
    app.views.show_tab(1)
    assert (
        controller.table.viewport().rect().contains(5, controller.table.rowViewportPosition(last))
    )

    app.export(tmp_path / "both.pdf")
    with app.qtbot.waitSignal(app.window.files.written):
        app.press("export-csv")
        buttons = app.window.findChild(QMessageBox).buttons()
        next(button for button in buttons if "front" in button.text()).click()
        app.answer_dialog(tmp_path / "front.csv")
    rows = csv.DictReader((tmp_path / "front.csv").read_text("utf-8-sig").splitlines())
    assert len({row["plan"] for row in rows if row["period"] == "peak"}) == len(
        controller.outcome.front
    )


def test_the_plot_is_live_and_stop_keeps_the_front(app, controller):
    controller.form.seconds.setValue(4)
    app.press("run")
    app.until(lambda: controller.plan and controller.state == "running")
    assert not controller.panel.lasso.isEnabled()
    app.press("stop")
    app.until(lambda: controller.state == "idle")
    assert controller.plan in controller.outcome.front


def test_the_lasso_turns_stops_peak_only_and_back_and_a_count_replaces_it(app, controller):
    view = app.views.map
    app.click(controller.panel.lasso, QPoint(5, 5))
    x, y = (round(value) for value in view.picture.pixels[1])

    def lasso():
        corners = [QPoint(x + dx, y + dy) for dx, dy in ((-7, -7), (7, -7), (7, 7), (-7, 7))]
        QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=corners[0])
        for corner in corners[1:]:
            QTest.mouseMove(view, corner)
        QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=corners[-1])
        app.until(lambda: not controller.busy)

    lasso()
    assert (controller.case.peak_only[0], controller.case.normal) == (True, 27)
    lasso()
    assert (controller.case.peak_only[0], controller.case.normal) == (False, 28)
    app.type_into(controller.form.parameters.fields["normal"], 10)
    app.until(lambda: controller.case.normal == 10)
    assert (controller.params.stops, len(controller.case.peak_only)) == ("", 40)


def test_a_refused_file_leaves_the_lassoed_stops(app, controller, tmp_path):
    controller.lassoed([0])
    app.until(lambda: not controller.busy)
    with app.qtbot.waitSignal(controller.failed):
        app.window.scenarios.open(str(solomon_file(tmp_path / "one.txt", [(1, 1, 1)])))
    assert controller.form.parameters.fields["stops"].text().startswith("1,29,")


def test_a_chapter_variant_on_a_file_shows_the_rules_that_it_breaks(app, controller, tmp_path):
    controller.lassoed([0])
    app.window.scenarios.open(str(solomon_file(tmp_path / "a.txt", [(k, 3, 20) for k in range(5)])))
    app.until(lambda: len(controller.case.peak_only) == 5)
    controller.form.parameters.fields["method"].setCurrentText("memetic")
    app.until(lambda: controller.params.method == "memetic")
    solve(app, controller)
    controller.pick(0)
    assert controller.panel.verdict.text().startswith("Breaks")
    assert any("ignores capacities" in note for note in controller.case.instance.notes)

"""The courier panel in the real window."""

import csv

import pytest
from PySide6.QtCore import QPoint, QPointF

from routelab.solvers import scenarios


@pytest.fixture
def controller(app):
    app.views.panels.setCurrentIndex(1 + [*scenarios.TITLES].index("courier"))
    controller = app.window.scenarios.shown
    app.until(lambda: controller.case)
    return controller


def legends(controller):
    return {part.legend for part in (*controller.layer.strokes, *controller.layer.marks)} - {""}


def test_the_example_shows_cooperation_on_the_map_in_the_timeline_and_in_the_export(
    app, controller, tmp_path
):
    app.press("run")
    app.until(lambda: controller.state == "idle" and controller.outcome)
    cells, chart = controller.panel.cells, controller.timeline.chart
    assert [cells["Proven", model].text() for model in controller.outcome.results] == [
        "optimal"
    ] * 2
    assert int(cells["Vans", "cooperative"].text()) < int(cells["Vans", "independent"].text())
    assert {"Walking", "Riding back", "Hand-over"} <= legends(controller)
    assert len(chart.people) == len(controller.outcome.cooperative.figures.people)

    first_row = QPoint(30, chart._pitch() + 5)
    assert "Courier 1" in chart.tip(QPointF(first_row))
    app.click(chart.viewport(), first_row)
    assert controller.hint.startswith("Courier 1") and "Driving" not in legends(controller)

    controller.panel.switch.buttons["Independent"].click()
    assert "Driving" in legends(controller) and "Hand-over" not in legends(controller)

    app.export(target := tmp_path / "plans.csv")
    rows = list(csv.DictReader(target.read_text(encoding="utf-8-sig").splitlines()))
    assert sum(row["action"] == "pickup" for row in rows) == 2 * controller.params.customers


def test_stop_keeps_the_best_plans_and_says_that_they_are_not_proven(app, controller):
    app.type_into(controller.form.parameters.fields["customers"], 400)
    app.until(lambda: controller.params.customers == 400)
    app.press("run")
    app.until(lambda: controller.outcome)
    app.press("stop")
    app.until(lambda: controller.state == "idle")
    assert len(controller.outcome.cooperative.figures.delivered) == 400
    assert controller.panel.remark.text().startswith("Not proven")
    assert controller.panel.saving.text() == "Not proven"
    assert controller.panel.change.text().startswith("The plans found differ by")

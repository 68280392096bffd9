"""The courier panel in the real window."""

import csv

import pytest
from PySide6.QtCore import QPoint, QPointF

from routelab.solvers import scenarios


@pytest.fixture
def desk(app):
    app.views.panels.setCurrentIndex(1 + [*scenarios.TITLES].index("courier"))
    desk = app.window.scenarios.shown
    app.until(lambda: desk.case)
    return desk


def legends(desk):
    return {part.legend for part in (*desk.layer.strokes, *desk.layer.marks)} - {""}


def test_the_example_shows_cooperation_on_the_map_in_the_timeline_and_in_the_export(
    app, desk, tmp_path
):
    app.press("run")
    app.until(lambda: desk.state == "idle" and desk.outcome)
    cells, chart = desk.panel.cells, desk.timeline.chart
    assert [cells["Proven", model].text() for model in desk.outcome.results] == ["optimal"] * 2
    assert int(cells["Vans", "cooperative"].text()) < int(cells["Vans", "independent"].text())
    assert {"Walking", "Riding back", "Hand-over"} <= legends(desk)
    assert len(chart.people) == len(desk.outcome.cooperative.figures.people)

    first_row = QPoint(30, chart._pitch() + 5)
    assert "Courier 1" in chart.tip(QPointF(first_row))
    app.click(chart.viewport(), first_row)
    assert desk.hint.startswith("Courier 1") and "Driving" not in legends(desk)

    desk.panel.switch.buttons["Independent"].click()
    assert "Driving" in legends(desk) and "Hand-over" not in legends(desk)

    app.export(target := tmp_path / "plans.csv")
    rows = list(csv.DictReader(target.read_text(encoding="utf-8-sig").splitlines()))
    assert sum(row["action"] == "pickup" for row in rows) == 2 * desk.params.customers


def test_stop_keeps_the_best_plans_and_says_that_they_are_not_proven(app, desk):
    app.type_into(desk.form.parameters.fields["customers"], 400)
    app.until(lambda: desk.params.customers == 400)
    app.press("run")
    app.until(lambda: desk.outcome)
    app.press("stop")
    app.until(lambda: desk.state == "idle")
    assert len(desk.outcome.cooperative.figures.delivered) == 400
    assert desk.panel.remark.text().startswith("Not proven")
    assert desk.panel.saving.text() == "Not proven"
    assert desk.panel.change.text().startswith("The plans found differ by")

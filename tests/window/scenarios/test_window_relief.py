"""The relief panel, worked as a user does."""

import csv

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from window_driver import cells

from routelab.app.window.scenarios.controller import Source
from routelab.instances.io.loading import Additions
from routelab.solvers.scenarios import TITLES
from routelab.solvers.scenarios.relief import SCENARIO


@pytest.fixture
def desk(app):
    app.views.panels.setCurrentIndex(1 + list(TITLES).index("relief"))
    desk = app.window.scenarios.shown
    app.type_into(desk.form.seconds, 0.1)
    app.until(lambda: desk.case and not desk.busy)
    return desk


def finish(app, desk):
    app.until(lambda: desk.state == "idle" and desk.outcome and desk.outcome.complete)


def simulate(app, desk):
    app.press("run")
    app.until(lambda: desk.time > desk.case.start)
    app.press("pause")
    finish(app, desk)


def click(app, desk, tool, place):
    desk.panel.news.tools.buttons[tool].click()
    x, y = app.views.map.picture.camera.pixels(np.array([place], float))[0]
    app.click(app.views.map, QPoint(round(x), round(y)))


def vehicles(desk):
    return [marks.places[0].tolist() for marks in desk.layer.marks if marks.texts]


def test_the_toolbar_plays_and_pauses_and_the_slider_moves_the_vehicles(app, desk, tmp_path):
    simulate(app, desk)
    held, places = desk.time, vehicles(desk)
    app.qtbot.wait(120)
    assert (desk.time, len(places)) == (held, 10)
    assert app.enabled("run") and not app.enabled("pause")

    desk.panel.slider.setValue(desk.panel.slider.maximum())
    facts = desk.outcome.facts()
    assert vehicles(desk) != places
    served, late, _, penalty = (cell.text() for cell in desk.panel.cells["All"])
    assert (served, late) == ("100/100", str(facts["late_sites"]))
    assert penalty == f"{facts['penalty']:,.0f}"
    assert len(cells(desk.log, "Event")) == len(desk.outcome.log)
    assert all(now.startswith("waits") for now in cells(desk.panel.vehicles, "Now"))

    app.export(tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == len(desk.outcome.log)


def test_clicks_add_news_at_the_time_shown_and_leave_the_past_alone(app, desk):
    simulate(app, desk)
    desk.seek(60.0)
    past = [event for event in desk.outcome.log if event.time < 60]
    click(app, desk, "Request", (50, 20))
    click(app, desk, "Close", (20, 50))
    click(app, desk, "Slow", (55, 55))
    finish(app, desk)
    assert [event for event in desk.outcome.log if event.time < 60] == past
    news = [e.kind for e in desk.outcome.log if e.time == 60 and e.vehicle < 0]
    assert news == ["request", "close", "slow", "plan"]
    assert desk.scene.places[-1] == pytest.approx([50, 20], abs=0.5)
    assert "cut off" in desk.panel.verdict.text()

    desk.seek(90.0)
    click(app, desk, "Reopen", (-4, -4))
    assert "No area" in app.views.banner.message
    click(app, desk, "Reopen", (20, 50))
    finish(app, desk)
    assert (desk.outcome.ledger.owed, desk.outcome.ledger.faults) == ({}, [])

    app.type_into(desk.form.parameters.fields["vehicles"], 12)
    app.until(lambda: desk.case.vehicles == 12)
    assert len(desk.case.requests) == 101
    desk.panel.news.forget.click()
    app.until(lambda: len(desk.case.requests) == 100)


def test_one_click_compares_and_one_plots_fleet_sizes(app, desk):
    desk.panel.compare.click()
    finish(app, desk)
    assert cells(desk.comparison, "Plan") == ["Heeds road news", "Ignores road news"]
    assert cells(desk.comparison, "Late sites")[0] == str(desk.outcome.facts()["late_sites"])
    desk.panel.sweep.click()
    finish(app, desk)
    late = dict(desk.fleets.points)
    assert desk.fleets.isVisible()
    assert late[7] > late[10] > late[17]


def test_a_stopped_run_is_taken_up_again(app, desk):
    app.type_into(desk.form.seconds, 1.5)
    app.until(lambda: not desk.busy)
    app.press("run")
    app.until(lambda: desk.outcome)
    app.press("stop")
    app.until(lambda: desk.state == "idle")
    begun = desk.outcome.log
    assert not desk.playing
    app.press("run")
    finish(app, desk)
    assert desk.outcome.log[: len(begun)] == begun


def test_a_stop_list_on_the_clock_takes_a_clicked_request(app, desk, tmp_path):
    (path := tmp_path / "camps.csv").write_text(
        "name,lat,lon,appears,level,delivery water,delivery food,pickup food,deadline\n"
        "Depot,43.7286,7.4151,,,,,,\n"
        "<b>School,43.7347,7.4206,8:00,A,120,,10,9:30\n"
        "Clinic,43.7409,7.4281,8:45,B,,30,,10:00\n"
    )
    desk.take(Source(SCENARIO.read(path, Additions()), str(path)))
    app.until(lambda: not desk.busy)
    assert desk.panel.clock.text() == "8:00"
    click(app, desk, "Request", desk.scene.places[:2].mean(axis=0))
    finish(app, desk)
    assert desk.case.instance.stops[-1].place == pytest.approx((7.41785, 43.73165), abs=1e-4)
    assert (len(desk.outcome.ledger.visits), desk.outcome.ledger.faults) == (3, [])


def test_the_log_shows_its_last_column_in_a_window_of_1280(app, desk):
    app.window.resize(1280, 720)
    simulate(app, desk)
    desk.panel.slider.setValue(desk.panel.slider.maximum())
    app.until(desk.log.verticalScrollBar().isVisible)
    assert desk.log.horizontalHeader().length() <= desk.log.viewport().width()


def test_the_measure_is_asked_for_and_goes_into_the_form(app, desk, tmp_path):
    (path := tmp_path / "orders.csv").write_text("id,x,y,kg,m3\ndepot,0,0,,\na,1,1,80,2\n")
    desk.take(Source(SCENARIO.read(path, Additions())))
    app.reply("Count in 'm3'")
    app.until(lambda: desk.case.commodities == ("m3",))
    assert (desk.params.measure, app.views.banner.message) == ("m3", "")

"""Today's routes, and what a plan saves against them, in the window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from table_kit import with_fleet
from window_driver import cells, dialog_of

from routelab.app.window.projects.contents import gathered, state_of
from routelab.app.window.projects.stamp import Work
from routelab.instances.editing.changes import without_stops

ORDERS = "id,x,y,demand,Route,Seq\na,10,0,1,Ann,1\nb,-10,0,1,Ann,2\nc,-11,0,1,Bob,1\nd,11,0,1,Bob,2"
FLEET = "Vehicle,Driver,Capacity,Fixed cost,Cost per km\nVan 1,Ann,2,5,1\nVan 2,Bob,2,5,1\n"


@pytest.fixture
def day(app):
    app.document.adopt("orders.csv", with_fleet(FLEET, ORDERS, depot="0,0").instance)
    app.settle()
    return app


def headline(app):
    app.until(lambda: app.window.savings.saving)
    return app.window.savings.strip.headline.text()


def names(app):
    return [run.trace.name for run in app.document.runs]


def test_a_run_is_compared_and_a_search_from_today_pays_for_each_move(day):
    savings = day.window.savings
    assert names(day) == ["Today's routes"]
    assert headline(day).startswith("Today's routes: cost 94.00")
    day.solve(200)
    assert "cost 40.00 less (43 %)" in headline(day)
    assert "2 orders change driver" in savings.strip.caveats.text()

    QTest.mouseClick(savings.strip.details, Qt.MouseButton.LeftButton)
    dialog = dialog_of(day)
    day.until(lambda: dialog.saving)
    assert cells(dialog.vehicles, "Vehicle and driver") == ["Van 1, Ann", "Van 2, Bob"]
    assert cells(dialog.totals, "Run 1")[0] == "54.00"
    day.type_into(dialog.price, 100)
    day.until(lambda: len(day.document.runs) == 3)
    day.finish()
    assert "same cost" in headline(day)
    day.press("continue")
    day.finish()
    assert "same cost" in headline(day)
    day.press("clear-runs")
    assert names(day) == ["Today's routes", "ruin-recreate from 2"]


def test_todays_routes_follow_an_edit_undo_and_a_project(day):
    document = day.document
    instance, plan = document.scene.instance, document.tours.plan()
    document.revise("delete a", *without_stops(instance, plan, [0]))
    day.settle()
    assert (names(day), document.tours.stops.tolist()) == (["Today's routes"], [0, 1, 2])
    day.press("undo")
    assert len(document.tours.stops) == 4
    project = gathered(Work(document, day.views.method, day.window.scenarios))
    for runs in (project.runs, ()):
        document.begin(state_of(replace(project, runs=runs), "day.routelab"))
        assert (names(day), document.shown) == (["Today's routes"], document.today)
    day.open("sample:forty")
    assert not (day.window.savings.strip.isVisible() or day.enabled("saving") or document.runs)

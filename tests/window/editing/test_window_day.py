"""The rules of a working day in the window: shown, typed, dragged and stepped through."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from day_kit import RULES, day_instance
from edit_driver import CTRL, changed, click, drag, fill, hold, key, on_map, release, routes
from PySide6.QtCore import QPointF, Qt
from window_driver import cells, dialog_of

from routelab.instances.model import Break, Depot, Instance, Stop, VehicleType
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Travel

HOUR = 3600.0
PLACES = [(0, 0), (30, 0), (30, 40), (0, 40), (-30, 0), (-30, -40), (30, -40)]
LUNCH = Break(duration=HOUR / 2, windows=((8.25 * HOUR, 8.25 * HOUR),), name="tea")


def day(**vehicle):
    """A unit of distance takes a minute. Stops 3 and 4 are a job, and stop 5 is optional."""
    own = [
        {
            "delivery": (2.0,),
            "opens": 8 * HOUR,
            "closes": 18 * HOUR,
            "gaps": ((8.5 * HOUR, 10 * HOUR),),
        },
        {"delivery": (1.0,), "closes": 9 * HOUR, "late_cost": 60 / HOUR},
        {"delivery": (1.0,)},
        {"pickup": (1.0,), "job": "j", "job_end": "pickup"},
        {"delivery": (1.0,), "job": "j", "job_end": "delivery"},
        {"delivery": (1.0,), "prize": 5.0},
    ]
    van = {"name": "van", "driver": "Ann", "trips": 3, "reload_time": HOUR / 4} | vehicle
    return Instance(
        name="day",
        depots=(Depot(id="yard", place=PLACES[0]),),
        stops=tuple(Stop(id=f"s{k}", place=PLACES[k + 1], **own[k]) for k in range(6)),
        fleet=(VehicleType(capacity=(3.0,), shift_start=8 * HOUR, **van),),
        travel=Travel(metric="euclidean", points=np.array(PLACES), speed=1 / 60),
        loads=("pallets",),
        units=Units(clock=True),
        leave="early",
    )


def show(app, instance, plan=None):
    plan = plan or Plan(
        (Route((Visit(0), Visit(1), Visit(2, reload=0))), Route((Visit(3), Visit(4))))
    )
    changed(app, lambda: app.document.adopt("sample:day", instance, plan, new=False))
    app.window.activateWindow()
    app.until(app.window.isActiveWindow)
    return app


def reloads(app):
    return [
        visit.stop
        for route in app.window.editor.plan.routes
        for visit in route.visits
        if visit.reload is not None
    ]


def test_the_map_has_reloads_an_open_start_jobs_breaks_and_declined_stops(app):
    picture = show(app, day(breaks=(LUNCH,))).views.map.picture
    assert picture.legs.pairs() == [(0, 1), (1, 2), (2, 0), (0, 3), (3, 0), (0, 4), (4, 5), (5, 0)]
    assert picture.bands.steps.tolist() == [8, 3, 0, 3, 0, 0, 3, 0]
    assert picture.declined.tolist() == [False] * 5 + [True]
    layer = app.views.map.picture.marked
    assert [leg for each in layer.strokes for leg in each.legs] == [(4, 5)]
    marks = {each.legend: each.places.tolist() for each in layer.marks}
    assert marks[""] == [[-30, 0]]  # the pickup
    assert (marks["Break"], marks["Late, at a cost"]) == ([[15, 0], [-15, 0]], [[30, 40]])
    assert show(app, day(open_start=True)).views.map.picture.legs.pairs()[:2] == [(1, 2), (2, 0)]


def test_the_tables_and_the_schedule_have_trips_pauses_and_the_parts_of_the_cost(app):
    views = show(app, day(breaks=(LUNCH,))).views
    assert cells(views.itinerary, "Activity")[:7] == [
        *("Start at depot yard", "Break (tea), 30 min", "Stop s0", "Stop s1"),
        *("Reload at depot yard", "Stop s2", "End at depot yard"),
    ]
    assert cells(views.itinerary, "Leaves")[:5] == ["8:00", "8:45", "10:00", "10:40", "11:45"]
    assert cells(views.stops, "Window")[0] == "8:00 \N{EN DASH} 8:30, 10:00 \N{EN DASH} 18:00"
    assert cells(views.stops, "Route") == ["1", "1", "1", "2", "2", "declined"]
    assert cells(views.stops, "Trip") == ["1", "1", "2", "1", "1", ""]
    assert cells(views.stops, "Late")[1] == "1 h 40"
    assert cells(views.stops, "Job")[3:5] == ["Pickup of j", "Delivery of j"]
    assert (cells(views.stops, "Driver")[0], cells(views.plan.routes, "Trips")) == (
        "Ann",
        ["2", "1"],
    )
    assert views.plan.parts.text() == "320 for distance, 5 for prizes forgone, 100 for lateness"
    assert "1 left out by choice" in views.plan.verdict.text() and views.plan.left_out.isHidden()

    app.press("schedule")
    app.click_row(views.plan.routes, 0)
    chart = views.schedule.chart
    assert {"Break", "Reload", "Late"} <= chart.keys(views.map.picture.theme).keys()
    rows = [chart._find(QPointF(5, 18 + 22 * row + 5))[1] for row in range(1, 6)]
    assert rows == [None, 0, 1, None, 2]
    assert "before trip 2" in chart._pause_tip(QPointF(5, 18 + 22 * 4 + 5))


def test_a_drag_takes_a_job_along_and_moves_a_reload_and_is_undone(app):
    show(app, day())
    hold(app, on_map(app, -30, -40), on_map(app, -20, -30), on_map(app, 15, 0))
    note = app.window.gestures.note
    app.until(lambda: "with stop s3 of the same job" in note.where.text())
    release(app, on_map(app, 15, 0))
    assert routes(app) == [[3, 4, 0, 1, 2]]
    key(app, Qt.Key.Key_Z, CTRL)
    assert (routes(app), reloads(app)) == ([[0, 1, 2], [3, 4]], [2])
    drag(app, on_map(app, 30, -40), on_map(app, 20, -30), on_map(app, 15, 0))
    assert (routes(app)[0], len(reloads(app))) == ([5, 0, 1, 2], 1)
    assert reloads(app) != [2] and app.document.figures.evaluation.feasible


def test_a_reload_is_added_and_removed_by_hand(app):
    show(app, day())
    click(app, on_map(app, 30, 0))
    assert not app.enabled("reload")
    for place, expected in (((30, 40), [1, 2]), ((0, 40), [1])):
        click(app, on_map(app, *place))
        app.press("reload")
        app.settle()
        assert reloads(app) == expected
    key(app, Qt.Key.Key_Z, CTRL)
    assert reloads(app) == [1, 2]


def test_every_rule_of_a_stop_can_be_typed(app):
    instance = day()
    show(app, replace(instance, fleet=(*instance.fleet, VehicleType(name="bike"))))
    app.window.changes.ask_stop(2)
    dialog = dialog_of(app)
    for texts, words in (
        ({"Closed during": "14:00-12:00"}, "does not end after it begins"),
        ({"Closed during": "12-14, 9:00-9:30", "Lateness, cost per hour": "36"}, "needs 'Closes'"),
        ({"Closes": "18", "Service by type": "bus = 5"}, "no name of a vehicle type"),
    ):
        fill(dialog, texts)
        dialog.apply.click()
        assert words in dialog.note.text()
    assert dialog.form.page == 1
    fill(dialog, {"Service by type": "bike = 5", "Released at": "9:00", "Prize": "7"})
    fill(dialog, {"Set-up": "2", "Group of alternatives": "g", "Allowed vehicles": "van"})
    new = changed(app, dialog.apply.click)
    assert new.stops[2] == replace(
        instance.stops[2],
        closes=18 * HOUR,
        gaps=((9 * HOUR, 9.5 * HOUR), (12 * HOUR, 14 * HOUR)),
        late_cost=0.01,
        service_by_type={"bike": 300},
        release=9 * HOUR,
        prize=7,
        setup=120,
        group="g",
        skills={"vehicle: van"},
    )
    assert ([v.skills for v in new.fleet], reloads(app)) == ([{"vehicle: van"}, set()], [2])


def test_every_rule_of_a_vehicle_can_be_typed_and_the_others_stay(app):
    old = show(app, day(breaks=(LUNCH,))).document.scene.instance.fleet[0]
    app.press("vehicle-types")
    dialog = dialog_of(app)
    fill(dialog, {"Most trips": "any", "A break of": "45", "Due after driving": "4 h 30"})
    fill(dialog, {"Overtime after": "8 h", "Overtime, extra per hour": "36", "Speed factor": "0.8"})
    fill(dialog, {"Longest driving": "9 h", "Starts at its first stop": "yes"})
    dialog.form.add_break.click()
    first, second = (form.lines for form in dialog.form.breaks)
    first["Length"].setText("20")
    second["Length"].setText("10")
    second["Starts within"].setText("15:00-16:00")
    assert changed(app, dialog.apply.click).fleet[0] == replace(
        old,
        trips=None,
        break_time=2700,
        break_after_driving=4.5 * HOUR,
        overtime_after=8 * HOUR,
        overtime_cost=0.01,
        speed_factor=0.8,
        max_driving=9 * HOUR,
        open_start=True,
        breaks=(
            replace(LUNCH, duration=1200),
            Break(duration=600, windows=((15 * HOUR, 16 * HOUR),)),
        ),
    )


def test_rush_hours_and_backhauls_are_set_and_taken_back(app):
    show(app, replace(day(), backhauls="last"))
    shown = ""
    for text in ("7:00-9:00=0.5, 22:00-2:00=1.2", ""):
        app.press("plan-settings")
        dialog = dialog_of(app)
        assert sorted(dialog.rush.text().split("; ")) == sorted(shown.split(", "))
        dialog.rush.setText("7:00-9:00=0.5; 8:00-10:00=0.5")
        dialog.apply.click()
        app.until(lambda dialog=dialog: "overlap" in dialog.note.text())
        dialog.rush.setText(shown := text)
        dialog.backhauls.choose("mixed")
        new = changed(app, dialog.apply.click)
        assert (new.backhauls, reloads(app)) == ("mixed", [2])
        assert (new.rush.speeds[0][:4] == (1, 1.2, 1, 0.5)) if text else new.rush is None


@pytest.mark.parametrize("seed", range(2))
def test_a_run_under_all_rules_is_stepped_through_and_other_methods_refuse(app, seed):
    instance = day_instance(seed, 12, set(RULES) - {"limits"})
    fleet = tuple(replace(vehicle, count=4, shift_end=inf) for vehicle in instance.fleet)
    changed(
        app, lambda: app.document.adopt("sample:all", replace(instance, fleet=fleet), new=False)
    )
    assert "reloads" in app.document.opened.refusals["savings"]
    app.press("overlay")
    app.press("inside")
    for action in ["step"] * 3 + ["step-move"] * 30 + ["step"] * 3:
        with app.qtbot.waitSignal(app.control.advanced, timeout=300_000):  # it may compile
            app.press(action)
        app.window.grab()
    app.press("stop")
    app.finish()
    assert not app.views.banner.message and app.document.figures.evaluation.feasible
    for tab in ("schedule", "stops", "itinerary"):
        app.press(tab)
        app.window.grab()

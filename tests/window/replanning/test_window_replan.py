"""The Replan dialog on the sample day, and the rest of the window once that day is under way."""

from datetime import datetime

import pytest
from edit_driver import changed, fill
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from replan_driver import ReplanDriver, click, drop, plan
from window_driver import cells, shown

import routelab
from routelab.app.window.addresses.instance_dialog import InstanceReviewDialog
from routelab.app.window.editing.dialogs import FleetDialog, NodeDialog
from routelab.app.window.planning.travel_dialog import TravelDialog
from routelab.app.window.replanning.changes_dialog import ChangesDialog
from routelab.app.window.replanning.dialog import ReplanDialog
from routelab.app.window.replanning.outlook import usual_time
from routelab.instances.editing.moves import Into
from routelab.instances.library.samples import day as sample
from routelab.instances.model.under_way import whereabouts
from routelab.widgets.common.scene import Selection

HOUR = 3600
NOW = 9.25 * HOUR


@pytest.fixture
def morning(launch):
    app = launch("sample:day")
    plan(app, 60)
    return app


def starts(app):
    """Return the route's number and the start of each visit, by its stop's id."""
    figures = app.document.figures
    return {
        figures.scene.instance.stops[stop].id: (number, round(start))
        for number, route in zip(figures.drawing.numbers, figures.evaluation.routes, strict=True)
        for stop, start in zip(route.stops.tolist(), route.start.tolist(), strict=True)
    }


def before(visits, time):
    return {name: visit for name, visit in visits.items() if visit[1] < time}


def busiest(app):
    """Return the index of the route with the most visits before now, and its vehicle's name."""
    routes = app.document.figures.evaluation.routes
    index = max(range(len(routes)), key=lambda k: (routes[k].start < NOW).sum())
    return index, app.document.scene.instance.fleet[routes[index].vehicle_type].name


def test_a_day_is_replanned_twice_undone_and_saved(morning, tmp_path):
    app, document = morning, morning.document
    planned, (route, van) = starts(app), busiest(app)
    number, first = (
        document.drawing.numbers[route],
        int(document.tours.stops[document.tours.bounds[route]]),
    )
    instance, evaluation = document.scene.instance, document.figures.evaluation
    assert usual_time(instance, evaluation, datetime(2027, 1, 4, 9, 15, 40)) == NOW
    assert usual_time(instance, evaluation, datetime(2027, 1, 4, 23)) < NOW

    document.select(Selection(stop=first))
    user = ReplanDriver(app, "soon", "mark-failed")
    click(user.dialog.go)
    assert user.dialog.note.text().startswith("The time: 'soon' is not a time")
    app.type_into(user.dialog.time, "9:15")
    QTest.keyClicks(user.vehicle(van).late, "40")
    user.settle()
    status = cells(user.dialog.stops.table, "Status")
    assert status.count("Failed (marked)") == 1
    assert status.count("Done") == len(before(planned, NOW)) - 1
    assert user.vehicle(van).where.text().startswith(("At ", "Driving to", "Reloading"))
    changes = user.confirm()
    assert changes.ticks[number].isChecked()
    changes.reject()
    once = starts(app)
    assert before(once, NOW) == before(planned, NOW) and document.figures.evaluation.feasible
    assert all(start >= NOW + 2400 for k, start in once.values() if k == number and start >= NOW)
    assert [run.trace.name for run in document.runs] == ["before 9:15", "replanned at 9:15"]
    for table in (app.views.stops, app.views.itinerary):
        assert cells(table, "Status").count("Failed") == 1

    user = ReplanDriver(app, "9:00")
    user.settle()
    assert "planned again at 9:15" in user.dialog.note.text()
    app.type_into(user.dialog.time, "11")
    click(user.vehicle(van).out)
    user.confirm().reject()
    twice = starts(app)
    assert before(twice, 11 * HOUR) == before(once, 11 * HOUR)
    assert all(start < 11 * HOUR for k, start in twice.values() if k == number)
    for action, expected in (("undo", once), ("undo", planned), ("redo", once)):
        changed(app, lambda action=action: app.press(action))
        assert starts(app) == expected

    app.press("save-as")
    app.answer_dialog(tmp_path / "day.routelab")
    app.until(lambda: not app.window.projects.unsaved and not app.window.projects.saving)
    changed(app, lambda: app.window.open(str(tmp_path / "day.routelab")))
    assert starts(app) == once and document.scene.instance.now == NOW
    app.press("driver-changes")
    changes, asked = shown(app, ChangesDialog), []
    app.until(lambda: changes.ticks)
    app.window.printer.show = lambda url: True
    app.window.replanner.print_wanted.connect(asked.append)
    for other, tick in changes.ticks.items():
        if tick.isChecked() and other != number:
            click(tick)
    with app.qtbot.waitSignal(app.window.printer.printed, timeout=30_000):
        click(changes.print)
    assert asked == [[number]]


def test_orders_by_hand_and_the_doubts_of_a_file(morning, tmp_path):
    app, known = morning, morning.document.scene.instance.stops[1]
    (tmp_path / "late.csv").write_text(
        "Order no,Name,Street,Town,Pallets,Weight (kg)\n"
        f"{known.id},Again,5 Elm Street,Millbrook,1,10\n"
        "X2,Lost,1 Nowhere Lane,Millbrook,1,10\n"
    )
    (tmp_path / "bad.csv").write_text(
        "Name,Latitude,Longitude,Pallets\nA,54.8,2.0,1\nB,548,2.0,1\n"
    )
    user = ReplanDriver(app, "9:15")
    orders = user.dialog.orders
    drop(user.dialog, tmp_path / "bad.csv")
    user.settle()
    assert "bad.csv" in user.dialog.note.text() and not orders.added
    drop(user.dialog, tmp_path / "late.csv")
    app.reply("only the others")
    review = shown(app, InstanceReviewDialog)
    assert [case.keys for case in review.review.cases] == [(60,)]
    review.reject()
    assert "Not planned" in orders.list.item(0).text()
    app.click_row(orders.list, 0)
    click(orders.remove)
    app.until(lambda: not orders.added)

    click(orders.by_hand)
    form = shown(app, NodeDialog)
    fill(form, {"Name": "By phone", "Address": "{1}, {0}".format(*known.place)})
    click(form.apply)
    app.until(lambda: orders.added)
    user.confirm().reject()
    figures = app.document.figures
    assert figures.scene.instance.stops[-1].name == "By phone" and figures.evaluation.feasible
    assert starts(app)[figures.scene.instance.stops[-1].id][1] > NOW


def test_edits_and_runs_change_only_the_future(morning):
    app, document, banner = morning, morning.document, morning.views.banner
    app.views.method.limit.setCurrentText("until stopped")
    click(ReplanDriver(app, "9:15").dialog.go)
    app.until(lambda: app.control.state == "running" and app.iterations)
    app.press("stop")
    shown(app, ChangesDialog).reject()
    app.settle()
    app.views.method.limit.setCurrentText("iterations")
    day, visits, (route, _) = document.scene.instance, starts(app), busiest(app)
    past, where = before(visits, NOW), whereabouts(day)
    done, carried = next(k for k, s in enumerate(day.stops) if s.status), next(iter(where.carrier))
    free = next(k for k in range(len(day.stops)) if k not in where.served_by | where.carrier)

    def refused(do, words):
        banner.hide()
        do()
        app.until(lambda: banner.message)
        assert words in banner.message and starts(app) == visits

    document.select(Selection(stop=done))
    refused(lambda: app.press("off-plan"), "is under way, and can change only after stop")
    refused(lambda: app.press("delete-stops"), "which must therefore stay")
    refused(lambda: app.window.editor.move(Into(route, 0), [free]), "is under way")
    refused(lambda: app.window.changes.relocate(done + 1, day.stops[free].place), "must stay")
    app.window.editor.move(Into(route), [free])
    app.settle()
    assert document.drawing.route_of[free] == route and before(starts(app), NOW) == past

    app.window.changes.ask_stop(carried)
    fill(dialog := shown(app, NodeDialog), {"Id": "renamed"})
    assert carried in whereabouts(changed(app, lambda: click(dialog.apply))).carrier

    app.press("vehicle-types")
    dialog, kind = shown(app, FleetDialog), where.served_by[done]
    dialog.types.setCurrentRow(kind)
    app.until(lambda: dialog.form.lines["Name"].text() == day.fleet[kind].name)
    click(dialog.add)
    copy = changed(app, lambda: click(dialog.apply)).fleet[-1]
    assert (copy.past, copy.route) == (None, 0)

    app.press("travel")
    (dialog := shown(app, TravelDialog)).sources.setCurrentRow(0)
    assert changed(app, lambda: click(dialog.apply)).travel.streets is None

    for action in ("run", "continue"):
        origin = document.shown.trace.number
        app.press(action)
        app.finish()
        assert document.shown.trace.name.endswith(f"from {origin}")
        assert before(starts(app), NOW) == past and document.figures.evaluation.feasible
    assert app.enabled("driver-changes")


def test_a_day_can_be_replanned_from_todays_routes(morning):
    morning.document.show_run(0)
    morning.settle()
    ReplanDriver(morning, "9:15").confirm().reject()
    assert [run.trace.name for run in morning.document.runs] == ["before 9:15", "replanned at 9:15"]
    assert not morning.window.savings.strip.isVisible()


def test_late_orders_that_are_dropped_on_the_window_join_the_plan(launch, settings, tmp_path):
    monday, late, tuesday, *_ = map(str, sample.write_files(tmp_path))
    given = {
        "depot": sample.DEPOT,
        "fleet": tmp_path / sample.FLEET,
        "roads": tmp_path / sample.MAP,
    }
    routelab.write_site(site := tmp_path / "town.site.toml", routelab.read(monday, **given))
    settings.setValue("site", str(site))
    app = launch(monday)  # which has today's routes
    app.settle()
    drop(app.window, late)
    click(shown(app, QMessageBox).defaultButton())
    dialog = shown(app, ReplanDialog)
    app.until(lambda: len(dialog.orders.added) == 3)
    assert app.document.scene.instance.name == "monday"
    dialog.reject()
    drop(app.window, tuesday)
    app.until(lambda: app.document.scene.instance.name == "tuesday")


def test_a_replanned_day_is_recovered_with_a_sheet_for_the_van_that_stays(morning, launch):
    routes = morning.document.figures.evaluation.routes
    fleet = morning.document.scene.instance.fleet
    at = next(k for k, route in enumerate(routes) if not fleet[route.vehicle_type].skills)
    number, user = morning.document.drawing.numbers[at], ReplanDriver(morning, "6:00")
    click(user.vehicle(fleet[routes[at].vehicle_type].name).out)
    user.confirm().reject()
    replanned = starts(morning)
    morning.window.quit()

    app = launch()
    app.window.projects.offer_recovery()
    changed(app, lambda: click(shown(app, QMessageBox).defaultButton()))
    assert starts(app) == replanned and app.document.scene.instance.now == 6 * HOUR
    app.press("driver-changes")
    changes = shown(app, ChangesDialog)
    app.until(lambda: changes.ticks)
    assert number not in app.document.drawing.numbers and changes.ticks[number].isChecked()

"""The dialogs for unserved stops and for the plan's settings, and the price of balance."""

import threading
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget
from window_driver import PATIENCE, cells

from routelab.app.window.common.tasks import Tasks
from routelab.app.window.document import opening
from routelab.app.window.planning import remedies_dialog
from routelab.app.window.planning.plan_settings import PlanSettingsDialog
from routelab.app.window.planning.remedies_dialog import RemediesDialog
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Travel

FIRST_ONLY = Plan((Route((Visit(0),)),))


def orders(*amounts, count=1, capacity=30):
    return Instance(
        name="orders",
        depots=(Depot(id="home"),),
        stops=tuple(Stop(id=f"<b>{k}", delivery=(amount,)) for k, amount in enumerate(amounts)),
        fleet=(VehicleType(count=count, capacity=(capacity,)),),
        travel=Travel(metric="euclidean", points=np.arange(len(amounts) + 1)[:, None] * [1, 0]),
        loads=("<i>kg",),
    )


@pytest.fixture
def show(qapp, qtbot):
    """Return a function that opens a dialog, and returns it with a list of what it emits."""
    parent = QWidget()
    qtbot.addWidget(parent)
    parent.resize(1366, 768)
    tasks = Tasks(parent)

    def open_dialog(kind, instance, plan):
        dialog, emitted = kind(parent, tasks, instance, plan), []
        dialog.changed.connect(lambda *changed: emitted.append(changed))
        dialog.open()
        return dialog, emitted

    open_dialog.settle = lambda: qtbot.waitUntil(lambda: tasks.idle, timeout=PATIENCE)
    yield open_dialog
    tasks.close()


def test_remedies_are_applied_one_after_another_until_every_stop_is_served(show, qtbot):
    dialog, emitted = show(RemediesDialog, orders(28, 5, 6), FIRST_ONLY)
    show.settle()
    assert cells(dialog.table, "Stop") == ["<b>1", "", "", "<b>2", "", ""]
    assert cells(dialog.table, "Remedy")[2].startswith("Allow a second trip, which would serve 2 ")
    assert cells(dialog.table, "Why")[0].startswith("Crowded out by the capacity: it needs 5")
    assert dialog.remedy.text() == "Raise the capacity (<i>kg) from 30 to 33."
    assert {each.textFormat() for each in dialog.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
    dialog.table.selectRow(1)
    dialog.apply.click()
    show.settle()
    assert dialog.note.text().startswith("Applied: Add 1 vehicle. 1 stop not served.")
    assert cells(dialog.table, "Remedy") == ["Give it to route 2; no limit has to change."]
    with qtbot.waitSignal(dialog.accepted, timeout=PATIENCE):
        dialog.apply.click()
    judged = evaluate(*emitted[-1])
    assert (len(emitted), judged.vehicles, judged.unserved, judged.feasible) == (2, 2, (), True)


def test_before_any_run_an_order_is_split_and_the_plan_stays_empty(show):
    instance = orders(5, 106, 1, count=None)
    stops = (*instance.stops[:2], replace(instance.stops[2], excluded="It has no place."))
    dialog, emitted = show(RemediesDialog, replace(instance, stops=stops), Plan())
    show.settle()
    assert cells(dialog.table, "Remedy")[2] == "Split it into 4 stops of up to 27 (<i>kg)."
    dialog.table.selectRow(2)
    dialog.apply.click()
    show.settle()
    [(changed, plan)] = emitted
    assert (len(changed.stops), plan) == (6, Plan())
    assert cells(dialog.table, "Why") == ["It has no place."]
    assert dialog.apply.text() == "Change the stop..."


def test_cancel_keeps_the_remedies_found_so_far(show, qtbot, monkeypatch):
    cases, found_one, go_on = remedies_dialog.cases, threading.Event(), threading.Event()

    def slowly(*arguments):
        for case in cases(*arguments):
            yield case
            found_one.set()
            go_on.wait(PATIENCE / 1000)

    monkeypatch.setattr(remedies_dialog, "cases", slowly)
    dialog, emitted = show(RemediesDialog, orders(28, 5, 6), FIRST_ONLY)
    qtbot.waitUntil(found_one.is_set, timeout=PATIENCE)
    assert dialog.bar.isVisible()
    dialog.cancel.click()
    go_on.set()
    show.settle()
    assert (dialog.note.text(), dialog.cancel.text()) == ("Cancelled, with 1 stop listed.", "Close")
    assert (cells(dialog.table, "Stop"), emitted) == (["<b>1", "", ""], [])


@pytest.mark.parametrize(("typed", "capacity"), [("40,5", 40.5), ("", inf), ("27", 27)])
def test_settings_change_the_instance_and_keep_the_plan_even_if_it_breaks(show, typed, capacity):
    dialog, emitted = show(PlanSettingsDialog, orders(28, 5), FIRST_ONLY)
    assert [field.text() for field in dialog.fields[0]] == ["1", "30"]
    dialog.fields[0][0].setText("")
    dialog.fields[0][1].setText(typed)
    dialog.leave.setCurrentText("Early")
    dialog.balance.setCurrentText("By duration")
    dialog.apply.click()
    show.settle()
    [(instance, plan)] = emitted
    assert instance.fleet == (VehicleType(count=None, capacity=(capacity,)),)
    assert (instance.leave, instance.balance) == ("early", "duration")
    assert plan.routes == FIRST_ONLY.routes


@pytest.mark.parametrize(
    ("field", "typed", "words"),
    [
        (0, "2.5", "the number of vehicles is '2.5'; use a whole number"),
        (1, "-1", "the capacity (<i>kg) is '-1'"),
        (1, "nan", "is 'nan'; use a number"),
        (1, "a lot", "is 'a lot'; use a number"),
        (1, "1,200", "write 1200 or 1.200"),
    ],
)
def test_a_bad_setting_is_named_and_the_dialog_stays(show, field, typed, words):
    dialog, emitted = show(PlanSettingsDialog, orders(5), None)
    dialog.fields[0][field].setText(typed)
    dialog.apply.click()
    assert words in dialog.note.text()
    assert (dialog.isVisible(), emitted) == (True, [])


def test_settings_that_were_not_touched_change_nothing(show):
    dialog, emitted = show(PlanSettingsDialog, orders(5, capacity=10 / 3), None)
    dialog.apply.click()
    assert (dialog.isVisible(), emitted) == (False, [])


def test_the_window_shows_the_price_of_balance(launch, monkeypatch):
    instance = orders(*[1] * 10, count=2, capacity=9).with_rules(balance="stops")
    monkeypatch.setattr(opening.formats, "read_instance", lambda *_, **__: instance)
    app = launch()
    app.solve(1_500)
    price = "Balanced: 5 and 5 stops instead of 9 and 1, for 8 (36 %) more distance"
    assert price in app.window.status.line.text()
    assert app.document.shown.trace.about[-1] == price + "."

"""The import dialog, on its own."""

import threading
from math import inf

import openpyxl
import pytest
from import_driver import ImportDriver
from PySide6.QtCore import QEvent, QPoint, Qt, QThread
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit, QMenu, QWidget
from window_driver import cells

from routelab.app.window.common.tasks import Tasks
from routelab.app.window.importing import preview, whereabouts
from routelab.app.window.importing.dialog import ImportDialog
from routelab.instances.io import tables
from routelab.widgets.common.theme import LIGHT

STOPS = """id,lat,lon,demand,service (min)
a,43.73,7.41,4,5
b,43.74,7.43,6,10
c,43.75,7.42,3,5
"""
CLEAN = """id,lat,lon,demand,type
yard,43.735,7.42,,depot
a,43.73,7.41,4,
b,43.74,7.43,6,
"""
BAD = CLEAN + "c,north,7.42,3,\nd,43.75,7.44,many,\n"
DEPOT = "43.735, 7.42"


@pytest.fixture
def host(qapp):
    window = QWidget()
    window.tasks = Tasks(window)
    window.setStyleSheet(LIGHT.style_sheet())
    window.show()
    yield window
    window.tasks.close()
    assert not [thread for thread in window.findChildren(QThread) if thread.isRunning()]
    window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def write(tmp_path):
    def write(text, name="stops.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.fixture
def start(host, qtbot, settings):
    def start(path=None, text=None, *, wait=True):
        dialog = ImportDialog(host, host.tasks, settings, path and str(path), text)
        dialog.open()
        user = ImportDriver(dialog, qtbot)
        if wait:
            user.settle()
        return user

    return start


def ids(instance):
    return [stop.id for stop in instance.stops]


def test_a_clean_file_needs_one_click(start, write):
    user = start(write(CLEAN))
    assert user.status.startswith("2 stops")
    instance = user.confirm()
    assert ids(instance) == ["a", "b"]
    assert instance.depots[0].place == (7.42, 43.735)


def test_pasted_text_is_read_like_a_file(start):
    assert ids(start(text=CLEAN.replace(",", "\t")).confirm()) == ["a", "b"]


@pytest.mark.parametrize(("text", "cause"), [("", "empty"), ("id,lat,lon\n", "no rows")])
def test_what_cannot_be_read_is_named_and_the_template_is_still_offered(
    start, write, tmp_path, text, cause
):
    user = start(write(text))
    assert cause in user.status and not user.dialog.confirm.isEnabled()
    user.give_file(user.dialog.template, tmp_path / "mine")
    user.until(lambda: "Saved mine.xlsx" in user.dialog.banner.message)
    assert start(tmp_path / "mine.xlsx").confirm().stops


def test_a_missing_depot_is_asked_for_and_a_click_on_the_map_sets_it(start, write):
    user = start(write(STOPS))
    assert "depot" in user.status and not user.dialog.confirm.isEnabled()
    user.click_map(7.425, 43.745)
    assert not user.map.picking
    assert user.confirm().depots[0].place == pytest.approx((7.425, 43.745), abs=2e-4)


def test_a_click_on_a_stop_goes_to_its_row(start, write):
    user = start(write(CLEAN))
    user.click_map(7.43, 43.74)
    assert user.sheet.currentIndex().data() == "b"


def test_a_row_becomes_the_depot_through_its_menu(start, write):
    user = start(write(STOPS))
    user.sheet.customContextMenuRequested.emit(QPoint(10, user.sheet.rowViewportPosition(1) + 5))
    menu = user.sheet.findChild(QMenu)
    menu.actions()[1].trigger()
    menu.hide()
    instance = user.confirm()
    assert (ids(instance), instance.depots[0].place) == (["a", "c"], (7.43, 43.74))


def test_import_takes_in_what_was_typed_a_moment_before(start, write):
    user = start(write(STOPS))
    (capacity,) = user.form.capacities.values()
    form = user.form
    typed = {form.depot: DEPOT, capacity: "12,5", form.vehicles: "3", form.speed: "45"}
    for field, text in (typed | {form.detour: "1.5"}).items():
        QTest.keyClicks(field, text)
    instance = user.confirm()
    assert [(van.count, van.capacity) for van in instance.fleet] == [(3, (12.5,))]
    assert instance.travel.source == "Straight lines, 45 km/h, detour 1.5"


def test_each_load_has_a_capacity_of_its_own(start):
    user = start(text="id,lat,lon,weight,volume\na,43.73,7.41,4,1\nb,43.74,7.43,6,2\n")
    user.type_into(user.form.depot, DEPOT)
    user.type_into(user.form.capacities["volume"], "9")
    assert user.confirm().fleet[0].capacity == (inf, 9)


@pytest.mark.parametrize(
    ("text", "words"),
    [("lots", "above zero"), ("0", "above zero"), ("2.5", "whole"), ("1,000", "two ways")],
)
def test_a_number_that_cannot_be_read_holds_up_the_import(start, write, text, words):
    user = start(write(CLEAN))
    QTest.keyClicks(user.form.vehicles, text)
    user.click(user.dialog.confirm)
    assert words in user.status and not user.instances
    user.type_into(user.form.vehicles, "2")
    assert not user.instances
    assert user.confirm().fleet[0].count == 2


def test_swapped_coordinates_show_and_a_picked_depot_is_swapped_with_them(start, write):
    user = start(write(STOPS.replace("lat,lon", "lon,lat")))
    assert user.dialog.side.caption.text().startswith("7.42° N, 43.74° E")
    user.click_map(43.745, 7.425)
    user.click(user.dialog.side.swap)
    assert user.dialog.side.caption.text().startswith("43.74° N, 7.42° E")
    instance = user.confirm()
    assert instance.stops[0].place == (7.41, 43.73)
    assert instance.depots[0].place == pytest.approx((7.425, 43.745), abs=2e-4)


def test_a_place_is_told_by_the_nearest_city_where_the_system_lists_any(monkeypatch, write):
    zones = "# a comment\nMC\t+4342+00723\tEurope/Monaco\nEC\t-001300-0783000\tAmerica/San_X\tz\n"
    folder = write(zones, "zone.tab").parent
    monkeypatch.setattr(whereabouts, "_cities", whereabouts._cities.__wrapped__)
    monkeypatch.setattr("zoneinfo.TZPATH", [folder / "absent", folder])
    assert whereabouts.whereabouts(7.42, 43.74) == "43.74° N, 7.42° E, near Monaco"
    # One degree of latitude is 111 km.
    assert whereabouts.whereabouts(-78.5, -1.217) == "1.22° S, 78.50° W, 110 km from San X"
    monkeypatch.setattr("zoneinfo.TZPATH", [])
    assert whereabouts.whereabouts(7.42, 43.74) == "43.74° N, 7.42° E"


def test_an_unused_column_is_named_and_can_be_given_a_role_and_a_unit(start, write):
    user = start(write(STOPS.replace("service (min)", "zzz")))
    assert any("for sheets and exports only: zzz" in line for line in user.dialog.notes.lines)
    role, unit = user.lists("zzz")
    user.select(role, "Service time")
    user.select(unit, "hours")
    assert not any("zzz" in line for line in user.dialog.notes.lines)
    user.type_into(user.form.depot, DEPOT)
    assert user.confirm().stops[1].service == 36_000


def test_an_ambiguous_reading_must_be_answered_and_the_answer_shows_over_its_column(start, write):
    text = "id,lat,lon,service time\na,43.73,7.41,180\nb,43.74,7.43,300\n"
    user = start(write(text))
    user.type_into(user.form.depot, DEPOT)
    assert (user.status, user.dialog.confirm.isEnabled()) == ("Answer 1 question.", False)
    user.answer("Seconds")
    assert not user.dialog.notes.questions.questions
    assert user.lists("service time")[1].currentText() == "seconds"
    assert user.confirm().stops[1].service == 300


def test_a_rule_is_let_go_for_one_file_and_can_be_taken_back(start, write):
    path = write("id,lat,lon,service (min),closes\ndepot,43.73,7.41,20,\nb,43.74,7.43,5,18:00\n")
    user = start(path)
    user.answer("Plan without this rule")
    assert any(line.startswith("Let go: a loading time") for line in user.dialog.notes.lines)
    user.click(user.dialog.notes.again)
    assert not user.dialog.confirm.isEnabled()
    user.answer("Plan without this rule")
    assert len(user.confirm().let_go) == 1
    assert start(path).status == "Answer 1 question."


def test_a_swapped_row_is_mended_by_one_button(start, write):
    user = start(write(STOPS.replace("43.74,7.43", "7.43,43.74")))
    user.type_into(user.form.depot, DEPOT)
    user.click(user.dialog.bad_rows.swap)
    assert user.confirm().stops[1].place == (7.43, 43.74)


def test_a_column_that_the_fleet_shares_shows_as_a_skill(start, write):
    user = start(write("id,lat,lon,Chilled\ndepot,43.73,7.41,\nb,43.74,7.43,yes\n"))
    user.give_file(user.form.tables["fleet"], write("name,Chilled\nA,no\nB,yes\n", "fleet.csv"))
    user.dialog.table_bar.show_kind("stops")
    assert user.lists("Chilled")[0].currentText() == "Skills needed"
    assert [kind.skills for kind in user.confirm().fleet] == [set(), {"chilled"}]


def test_all_bad_rows_are_named_and_each_is_fixed_or_left_out(start, write):
    path = write(BAD)
    user = start(path)
    bad = user.dialog.bad_rows
    named = zip(*(cells(bad.table, title) for title in ("Row", "Column", "Value")), strict=True)
    assert list(named) == [("5", "lat", "north"), ("6", "demand", "many")]
    assert not user.dialog.confirm.isEnabled()
    user.click(bad.fix)
    user.type_into(user.sheet.viewport().findChild(QLineEdit), "43.76")
    user.until(lambda: cells(bad.table, "Row") == ["6"])
    user.click(bad.leave)
    instance = user.confirm()
    assert (ids(instance), instance.stops[2].place) == (["a", "b", "c"], (7.42, 43.76))
    assert path.read_text() == BAD


def test_bad_rows_are_left_out_together_and_can_be_taken_in_again(start, write):
    user = start(write(BAD))
    user.click(user.dialog.bad_rows.leave_all)
    assert user.status.startswith("2 stops")
    user.tick(3)
    assert cells(user.dialog.bad_rows.table, "Value") == ["north"]


def test_depots_and_fleet_come_from_tables_and_a_bad_file_changes_nothing(start, write):
    user = start(write(STOPS))
    user.give_file(user.form.tables["depots"], write("", "none.csv"))
    assert "none.csv" in user.dialog.banner.message
    depots = write("name,lat,lon\nEast,43.74,7.44\nWest,43.72,7.40\n", "depots.csv")
    user.give_file(user.form.tables["depots"], depots)
    user.tick(1)
    user.type_into(user.form.vehicles, "9")
    user.give_file(user.form.tables["fleet"], write("name,count,capacity\nVan,2,8\n", "vans.csv"))
    instance = user.confirm()
    assert [depot.place for depot in instance.depots] == [(7.44, 43.74)]
    assert [(van.count, van.capacity) for van in instance.fleet] == [(2, (8,))]


def test_a_table_can_be_dropped(start, write):
    user = start(write(STOPS))
    user.give_file(user.form.tables["depots"], write("name,lat,lon\nE,43.7,7.4\n", "depots.csv"))
    user.click(user.form.tables["depots"])
    assert "depot" in user.status and user.dialog.table_bar.kind == "stops"


def test_another_sheet_can_be_chosen(start, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in {"Monday": CLEAN, "Tuesday": CLEAN.replace("\nb,", "\nz,")}.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "week.xlsx")
    user = start(tmp_path / "week.xlsx")
    user.select(user.dialog.table_bar.sheet, "Sheet: Tuesday")
    assert ids(user.confirm()) == ["a", "z"]


def test_a_guessed_code_page_can_be_corrected(start, write):
    user = start(write(CLEAN.replace("\nb,", "\nЖ,"), encoding="cp1251"))
    user.select(user.dialog.table_bar.encoding, "Cyrillic")
    assert ids(user.confirm()) == ["a", "Ж"]


def test_merging_is_offered_only_for_orders_at_one_address(start, write):
    assert not start(write(CLEAN)).form.merge.isVisible()
    user = start(write(CLEAN + "c,43.74,7.43,1,\n"))
    user.click(user.form.merge)
    assert [stop.delivery for stop in user.confirm().stops] == [(4,), (7,)]


def test_a_list_without_coordinates_is_taken_if_a_matrix_will_follow(start):
    user = start(text="id,demand,type\nyard,,depot\na,4,\nb,6,\n")
    assert not user.dialog.confirm.isEnabled()
    user.click(user.form.matrix)
    assert user.dialog.matrix_follows
    assert [(stop.id, stop.excluded) for stop in user.confirm().stops] == [("a", ""), ("b", "")]


def test_the_next_file_with_the_same_header_needs_one_click(start, write):
    odd = STOPS.replace("service (min)", "zzz")
    user = start(write(odd))
    user.select(user.lists("zzz")[0], "Pickup")
    user.give_file(user.form.tables["depots"], write("name,lat,lon\nE,43.7,7.4\n", "depots.csv"))
    user.type_into(user.form.vehicles, "2")
    user.confirm()
    later = write(odd.replace("\nb,", "\nz,"), "later.csv")
    instance = start(later).confirm()
    assert (ids(instance), instance.depots[0].place) == (["a", "z", "c"], (7.4, 43.7))
    assert (instance.fleet[0].count, sum(instance.stops[1].pickup)) == (2, 10)
    assert not start(write(STOPS, "other.csv")).dialog.forget.isVisible()
    user = start(later)
    user.click(user.dialog.forget)
    assert (user.lists("zzz")[0].currentText(), user.form.vehicles.text()) == ("Not used", "")
    assert not start(later).dialog.forget.isVisible()


@pytest.mark.parametrize("junk", ["", "{", "[1]", '{"depot": 3}', 7, ["a", "b"]])
def test_damaged_settings_are_passed_over(start, write, settings, junk):
    start(write(CLEAN)).confirm()
    assert settings.allKeys()
    for key in settings.allKeys():
        settings.setValue(key, junk)
    assert ids(start(write(CLEAN)).confirm()) == ["a", "b"]


def test_users_text_stays_text(start, write):
    markup = "<b>bold</b> & <img src=x>"
    user = start(write(f"id,lat,lon,{markup}\na,{markup},7.41,1\nb,43.7,7.4,1\nc,43.8,7.4,1\n"))
    labels = [label for label in user.dialog.findChildren(QLabel) if markup in label.text()]
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    model, role = user.sheet.model(), Qt.ItemDataRole.ToolTipRole
    for tip in (
        model.index(0, 1).data(role),
        model.headerData(3, Qt.Orientation.Horizontal, role),
        user.dialog.bad_rows.table.model().index(0, 0).data(role),
    ):
        assert "&lt;b&gt;bold" in tip and "<img" not in tip


def test_building_is_off_the_windows_thread_and_changes_meanwhile_are_one_build(
    start, write, monkeypatch
):
    gate, threads = threading.Event(), []

    def held(*arguments, **options):
        threads.append(threading.current_thread())
        gate.wait(30)
        return tables.build(*arguments, **options)

    monkeypatch.setattr(preview, "build", held)
    user = start(write(CLEAN), wait=False)
    user.until(lambda: threads)
    user.form.vehicles.setFocus()
    for digit in "123":
        QTest.keyClicks(user.form.vehicles, digit + "\r")
    gate.set()
    assert user.confirm().fleet[0].count == 123
    assert len(threads) == 2 and threading.main_thread() not in threads


def test_cancelling_while_it_reads_imports_nothing(start, write, host, settings):
    user = start(write(CLEAN), wait=False)
    user.dialog.confirm.click()
    user.dialog.cancel.click()
    user.until(lambda: host.tasks.idle and not host.findChildren(ImportDialog))
    assert not user.instances and not settings.allKeys()


def test_it_fits_a_small_screen_with_much_to_say(start, write):
    header = ",".join(f"{'long name ' * 9}{k}" for k in range(300))
    rows = "".join(f"s{k},north,7.4,{'x,' * 299}x\n" for k in range(40))
    user = start(write(f"id,lat,lon,{header}\n{rows}"))
    assert user.dialog.width() <= 1366 and user.dialog.height() <= 720
    assert len(user.sheet.columns.lists) < 20


def test_the_monaco_workbook_with_its_depot_file(start, data):
    user = start(data / "stop-lists" / "dkrouting_monaco_customers.xlsx")
    user.give_file(user.form.tables["depots"], data / "stop-lists" / "dkrouting_monaco_depots.csv")
    (capacity,) = user.form.capacities.values()
    user.type_into(capacity, "60")
    assert any("Unload" in line for line in user.dialog.notes.lines)
    instance = user.confirm()
    assert [depot.place for depot in instance.depots] == [(7.4189527, 43.7382085)]
    assert instance.fleet[0].capacity == (60,)


def test_trips_rush_hours_and_backhauls_are_typed_and_remembered(start, write):
    text = "id,lat,lon,delivery,pickup\na,43.73,7.42,2,0\nb,43.74,7.43,0,3\n"
    user = start(write(text))
    user.type_into(user.form.depot, DEPOT)
    user.type_into(user.form.trips, "3")
    user.click(user.form.backhauls)
    user.type_into(user.form.rush, "mornings")
    assert "FROM-TO=FACTOR" in user.status and not user.dialog.confirm.isEnabled()
    user.type_into(user.form.rush, "7:00-9:00=0.6")
    for instance in (user.confirm(), start(write(text)).confirm()):
        assert (instance.fleet[0].trips, instance.backhauls) == (3, "last")
        assert (instance.rush.times[:2], instance.rush.speeds[0][1]) == ((25200, 32400), 0.6)

"""The Travel dialog on its own, with a loopback server and a map of one street."""

import json
from math import inf

import pytest
from osrm_stand_in import StandIn, metres, town
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.tasks import Tasks
from routelab.app.window.planning.travel_dialog import TravelDialog
from routelab.app.window.planning.travel_review import GAP, KEEP, LATITUDE, LONGITUDE, STOP
from routelab.instances.io.formats import read_instance
from routelab.instances.io.tables import Choices, read_stops

A, B, C = (7.01, 0.01), (7.03, 0.01), (7.02, 0.05)
SEA, OCEAN = (7.12, 0.05), (7.2, 0.05)
STREET = """<osm version="0.6">
<node id="1" lon="7.0" lat="0.01"/><node id="2" lon="7.1" lat="0.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


class TravelUser:
    """Opens dialogs, presses their buttons, and keeps what they hand over."""

    def __init__(self, qtbot, settings):
        self.qtbot, self.settings, self.changes = qtbot, settings, []
        self.parent = QWidget()
        self.tasks = Tasks(self.parent)

    def open(self, instance, roads=None, source=None):
        dialog = TravelDialog(self.parent, self.tasks, self.settings, instance, roads)
        dialog.changed.connect(self.changes.append)
        if source is not None:
            dialog.sources.setCurrentRow(source)
        dialog.open()
        return dialog

    def press(self, button):
        assert button.isVisible() and button.isEnabled()
        button.click()
        self.settle()

    def settle(self):
        self.qtbot.waitUntil(lambda: self.tasks.idle, timeout=30_000)


@pytest.fixture
def user(qapp, qtbot, settings):
    user = TravelUser(qtbot, settings)
    yield user
    user.tasks.close()
    user.parent.deleteLater()


@pytest.fixture
def server():
    with StandIn() as stand_in:
        yield stand_in


def test_straight_lines_take_a_speed_and_a_detour(user):
    dialog = user.open(town(A, B))
    assert (dialog.lines.speed.value(), dialog.lines.detour.value()) == pytest.approx((30, 1.3))
    dialog.lines.speed.setValue(36)
    dialog.lines.detour.setValue(2)
    user.press(dialog.apply)
    [changed] = user.changes
    assert changed.travel.source == "Straight lines, 36 km/h, detour 2"
    assert changed.travel.duration(0, 1) == pytest.approx(2 * metres(A, B) / 10, rel=1e-4)


def test_a_bad_matrix_is_shown_in_place_and_a_good_one_is_remembered(user, tmp_path):
    path = tmp_path / "<b>legs.csv"
    path.write_text("0,3\n4,far\n")
    dialog = user.open(town(A, B), source=1)
    dialog.matrices.files["distance"].edit.setText(str(path))
    dialog.matrices.units["distance"].choose("km")
    user.press(dialog.apply)
    assert "<b>legs.csv: row 2, column 2 is 'far'" in dialog.note.text()
    assert dialog.note.textFormat() == Qt.TextFormat.PlainText and not user.changes
    path.write_text("0,3\n4,0\n")
    user.press(dialog.apply)
    assert "driven at 30 km/h" in dialog.review.notes.toPlainText() and not user.changes
    user.press(dialog.apply)
    assert user.changes[0].travel.distance(1, 0) == 4000
    again = user.open(town(A, B))
    assert again.matrices.isVisible() and again.matrices.files["distance"].path == str(path)
    assert again.matrices.units["distance"].currentData() == "km"


def test_it_opens_on_a_map_whose_speeds_can_be_edited(user, tmp_path):
    path = tmp_path / "street.osm"
    path.write_text(STREET)
    dialog = user.open(town(A, B), str(path))
    dialog.roads.speeds["residential"].setValue(18)
    user.press(dialog.apply)
    assert user.changes[0].travel.duration(0, 1) == pytest.approx(metres(A, B) / 5, rel=0.01)
    again = user.open(town(A, B))
    assert again.roads.speeds["residential"].value() == 18
    user.press(again.roads.reset)
    assert again.roads.speeds["residential"].value() == 25


def test_far_stops_are_corrected_kept_or_left_out(user, server):
    dialog = user.open(town(A, SEA, OCEAN, B, (7.3, 0.05)), server.url)
    user.press(dialog.apply)
    table = dialog.review.table
    shown = [(table.item(k, STOP).text(), table.item(k, GAP).text()) for k in range(3)]
    assert shown == [("Stop s1", "2.2 km"), ("Stop s2", "11.1 km"), ("Stop s4", "22.2 km")]
    table.item(0, KEEP).setCheckState(Qt.CheckState.Checked)
    table.item(1, LATITUDE).setText("95")
    user.press(dialog.apply)
    assert "Stop s2: '95' is no latitude" in dialog.note.text()
    table.item(1, LATITUDE).setText("0,05")
    table.item(1, LONGITUDE).setText("7.02")
    user.press(dialog.apply)
    assert (table.rowCount(), dialog.review.kept(), user.changes) == (2, [0], [])
    user.press(dialog.apply)
    [changed] = user.changes
    assert [bool(stop.excluded) for stop in changed.stops] == [False, False, False, True]
    assert changed.stops[1].place == C and "22.2 km" in changed.stops[3].excluded
    assert changed.travel.distance(0, [1, 2, 4]).tolist() == [
        metres(A, (7.1, 0.05)),
        metres(A, C),
        inf,
    ]
    assert "s4" in " ".join(changed.notes)

    user.press(user.open(changed, source=0).apply)
    back = user.changes[1]
    assert not back.notes and not any(stop.excluded for stop in back.stops)
    assert back.travel.streets is None and tuple(back.travel.points[2]) == C


def test_swapped_coordinates_are_offered_the_swap(user, server):
    dialog = user.open(town(A[::-1], B[::-1], C[::-1]), server.url)
    assert not dialog.swap.isVisible()
    user.press(dialog.apply)
    assert "seem to be swapped" in dialog.note.text()
    user.press(dialog.swap)
    assert [stop.place for stop in user.changes[0].stops] == [B, C]


@pytest.mark.parametrize("close", [False, True])
def test_cancel_or_closing_ends_the_work_and_changes_nothing(user, server, close):
    server.script = ["hang"]
    dialog = user.open(town(A, B), server.url.replace("//", "//me:secret@"))
    dialog.apply.click()
    user.qtbot.waitUntil(lambda: bool(server.requests) and "Asking" in dialog.note.text())
    assert dialog.bar.isVisible() and not dialog.apply.isEnabled()
    dialog.close() if close else dialog.cancel.click()
    assert dialog.isVisible() is not close
    user.settle()
    assert not user.changes and user.settings.value("travel/server") == server.url
    if not close:
        user.press(dialog.apply)
        assert user.changes[0].travel.distance(0, 1) == metres(A, B)


def test_a_plane_is_told_why_it_gets_no_roads_and_damaged_settings_are_ignored(user):
    for key, value in (("source", "server"), ("far", "nan"), ("speeds/motorway", ["a", "b"])):
        user.settings.setValue(f"travel/{key}", value)
    dialog = user.open(read_instance("sample:random"))
    assert dialog.lines.isVisible() and dialog.roads.far == 1000
    dialog.sources.setCurrentRow(2)
    assert "latitude and longitude" in dialog.note.text() and not dialog.apply.isEnabled()


def test_the_notes_of_a_matrix_name_no_flag_of_the_command_line(user, tmp_path):
    path = tmp_path / "legs.csv"
    path.write_text("0,3000,3000\n3000,0,3000\n3000,3000,0\n")
    dialog = user.open(town(A, B, C), source=1)
    dialog.matrices.files["distance"].edit.setText(str(path))
    user.press(dialog.apply)
    assert dialog.review.notes.toPlainText().startswith("legs.csv: ")
    assert "If not, give the unit." in dialog.review.notes.toPlainText()
    user.press(dialog.apply)
    assert "--" not in "".join(user.changes[0].notes)


def choose(dialog, value):
    [question] = dialog.questions.questions
    [answer] = (its for its in question.answers if its.value == value)
    dialog.questions.button(question, answer).click()


def test_the_questions_of_a_matrix_are_asked_until_back_takes_the_answers_back(user, tmp_path):
    path = tmp_path / "seconds.csv"
    path.write_text("0,4,9\n4,0,9\n9,9,0\n")
    dialog = user.open(town(A, B, C), source=1)
    dialog.matrices.files["time"].edit.setText(str(path))
    for unit in ("h", "min"):
        user.press(dialog.apply)
        assert dialog.questions.isVisible() and not dialog.apply.isEnabled()
        choose(dialog, f"durations={unit}")
        user.press(dialog.apply)
        assert dialog.review.isVisible() and not user.changes
        user.press(dialog.back if unit == "h" else dialog.apply)
    assert user.changes[0].travel.duration(0, 1) == 240


def test_a_stop_that_a_saved_reply_moved_far_can_be_kept(user, tmp_path):
    places = [A, B, (7.1, 0.05)]
    waypoints = [
        {"location": p, "distance": gap} for p, gap in zip(places, (0, 0, 2224), strict=True)
    ]
    legs = [[metres(a, b) for b in places] for a in places]
    path = tmp_path / "reply.json"
    path.write_text(json.dumps({"code": "Ok", "sources": waypoints, "distances": legs}))
    dialog = user.open(town(A, B, SEA), source=1)
    dialog.matrices.files["distance"].edit.setText(str(path))
    user.press(dialog.apply)
    assert dialog.review.table.item(0, GAP).text() == "2.2 km"
    user.press(dialog.review.keep_all)
    user.press(dialog.apply)
    [changed] = user.changes
    assert not changed.stops[1].excluded and changed.travel.distance(0, 2) == legs[0][2]


def test_other_legs_ask_before_they_undo_a_rule_of_a_request(user, tmp_path):
    request = {
        "vehicles": [{"id": 1, "start": A, "end": A, "speed_factor": 0.5}],
        "jobs": [{"id": 2, "location": B}],
    }
    (tmp_path / "request.json").write_text(json.dumps(request))
    (tmp_path / "metres.csv").write_text("0,2500\n2500,0\n")
    dialog = user.open(read_instance(tmp_path / "request.json"), source=1)
    dialog.matrices.files["distance"].edit.setText(str(tmp_path / "metres.csv"))
    user.press(dialog.apply)
    choose(dialog, "tied-to-legs")
    while not user.changes:
        user.press(dialog.apply)
    assert "speed_factor" in user.changes[0].let_go[0]


def test_a_profile_gets_its_own_times_and_the_usual_legs_stay(user, tmp_path):
    (tmp_path / "stops.csv").write_text(f"id,lat,lon\na,{B[1]},{B[0]}\n")
    (tmp_path / "fleet.csv").write_text("name,profile\nVan,car\nBike,bike\n")
    (tmp_path / "seconds.csv").write_text("0,900\n900,0\n")
    fleet, let_go = str(tmp_path / "fleet.csv"), frozenset({"profiles"})
    choices = Choices(depot=f"{A[1]},{A[0]}", fleet=fleet, let_go=let_go)
    instance = read_stops(tmp_path / "stops.csv", choices)
    dialog = user.open(instance, source=1)
    dialog.matrices.profiles["bike"]["time"].edit.setText(str(tmp_path / "seconds.csv"))
    dialog.matrices.units["time"].choose("s")
    user.press(dialog.apply)
    if not user.changes:
        user.press(dialog.apply)
    [changed] = user.changes
    assert changed.travel.of("bike").duration(0, 1) == 900
    assert changed.travel.duration(0, 1) == instance.travel.duration(0, 1)
    assert instance.let_go and not changed.let_go

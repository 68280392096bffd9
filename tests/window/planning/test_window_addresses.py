"""From a list of addresses to a plan on roads, on a map of two villages with the same streets."""

from dataclasses import replace
from math import isfinite

import numpy as np
import pytest
from import_driver import ImportDriver
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from window_driver import cells, shown

from routelab.app.window.addresses.dialog import ReviewDialog
from routelab.app.window.addresses.source import remember_map
from routelab.app.window.addresses.source_field import ServerDialog
from routelab.app.window.editing.dialogs import NodeDialog
from routelab.app.window.importing.dialog import ImportDialog
from routelab.app.window.planning.travel_dialog import TravelDialog
from routelab.instances.addresses import geocoders
from routelab.instances.addresses.matches import Candidate, Match
from routelab.instances.editing.placing import with_places
from routelab.instances.errors import InputError
from routelab.instances.io.tables import Choices, read_stops
from routelab.instances.mercator import project
from routelab.instances.roads import prepared
from routelab.instances.roads.offline import with_roads

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier
VILLAGES = {"Altdorf": 11.50, "Neudorf": 11.56}
STREETS = {"Hauptstraße": 49.980, "Kirchweg": 49.983}
ORDERS = """Name,Address,Crates
Baker,"Hauptstr. 3, Altdorf",1
Butcher,"kirchweg 5, neudorf",2
Florist,Kirchweg 2,1
Grocer,Neudorf,3
Tailor,"Zeppelinallee 9, Nirgendwo",1
Florist,Kirchweg 2,2
Smith,"Unknown Lane 1",1
"""


def house(village, street, number):
    return round(VILLAGES[village] + 0.001 * number, 6), round(STREETS[street] + 0.0001, 6)


@pytest.fixture
def villages(tmp_path):
    nodes, ways = {}, []

    def tags(pairs):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())

    def node(place, pairs=None):
        return nodes.setdefault(place, (len(nodes) + 1, tags(pairs or {})))[0]

    def way(name, *places):
        refs = "".join(f'<nd ref="{node(place)}"/>' for place in places)
        kind = tags({"highway": "residential", "name": name})
        ways.append(f'<way id="{len(ways) + 1}">{refs}{kind}</way>')

    for village, west in VILLAGES.items():
        node((west + 0.003, 49.9815), {"place": "village", "name": village})
        way(f"{village}er Gasse", *((west, north) for north in STREETS.values()))
        for street, north in STREETS.items():
            way(street, (west, north), (west + 0.007, north))
            for number in range(1, 7):
                address = {"addr:street": street, "addr:housenumber": number, "addr:city": village}
                node(house(village, street, number), address)
    way("Landstraße", (11.507, 49.980), (11.53, 49.975), (11.56, 49.980))
    lines = [
        f'<node id="{k}" lon="{x}" lat="{y}">{its}</node>' for (x, y), (k, its) in nodes.items()
    ]
    path = tmp_path / "villages.osm"
    path.write_text(f'<osm version="0.6">{"".join(lines + ways)}</osm>', encoding="utf-8")
    return path


def open_list(app, tmp_path, text=ORDERS):
    (path := tmp_path / "orders.csv").write_text(text, encoding="utf-8")
    app.window.files.open(str(path))
    return importing(app)


def importing(app):
    user = ImportDriver(shown(app, ImportDialog), app.qtbot)
    user.settle()
    return user


def drop(widget, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    for kind in (QDragEnterEvent, QDropEvent):
        how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0)
        QApplication.sendEvent(widget, kind(QPointF(50, 50), *how))


def click_place(app, view, place):
    ((x, y),) = view.camera.pixels(project(np.array(place)))
    app.click(view, QPoint(round(x), round(y)))


def number_of(review, village):
    return next(k for k, its in enumerate(review.map.candidates) if village in its.label)


def on_roads(app):
    app.until(lambda: app.document.scene.instance.travel.streets)
    app.settle()
    return app.document.scene.instance


def test_a_list_of_addresses_gets_from_open_to_a_plan(app, villages, tmp_path):
    (path := tmp_path / "only-addresses.csv").write_text(ORDERS, encoding="utf-8")
    app.press("open")
    app.answer_dialog(path)
    user = importing(app)
    assert "choose a map" in user.status
    user.give_file(user.dialog.side.source.choose, villages)
    user.until(lambda: user.map.lettering)
    user.type_into(user.form.depot, "Hauptstrasse 1, Altdorf")
    assert user.dialog.addresses.words.text() == "8 addresses: 3 at the house, 5 for you to place."

    user.click(user.dialog.addresses.review)
    dialog = shown(app, ReviewDialog)
    review = dialog.review
    assert cells(review.table, "Stop") == ["Florist", "Grocer", "Tailor", "Smith"]
    assert review.advice.text().startswith("Fits 2 places")
    QTest.keyClick(review.table, str(1 + number_of(review, "Altdorf")))
    assert review.case.who == "Grocer"
    QTest.keyClick(review.table, Key.Key_Z, CONTROL)
    assert review.case.who == "Florist" and not review.picks
    app.click(review.map, review.map.discs()[number_of(review, "Neudorf")].toPoint())
    click_place(app, review.map, (11.565, 49.9802))
    for pasted in ("11.503, 49.983", "49.983, 11.503"):
        assert review.case.who == "Tailor"
        QGuiApplication.clipboard().setText(pasted)
        QTest.keyClick(review.table, Key.Key_V, CONTROL)
    assert dialog.note.text().startswith("1 stop without a place")
    user.click(dialog.finish)

    user.confirm()
    instance = on_roads(app)
    baker, butcher, florist, grocer, tailor, again, smith = instance.stops
    assert instance.depots[0].place == pytest.approx(house("Altdorf", "Hauptstraße", 1))
    assert baker.place == pytest.approx(house("Altdorf", "Hauptstraße", 3))
    assert butcher.place == pytest.approx(house("Neudorf", "Kirchweg", 5))
    assert florist.place == again.place == pytest.approx(house("Neudorf", "Kirchweg", 2))
    assert grocer.place == pytest.approx((11.565, 49.9802), abs=1e-4)
    assert tailor.place == (11.503, 49.983)
    assert "Unknown Lane 1" in smith.excluded
    app.solve(50)
    assert [left.stop for left in app.document.figures.evaluation.unserved] == [6]
    exact = ["at the house"] * 2 + ["placed by hand"] * 4 + ["not placed"]
    assert cells(app.views.stops, "Place") == exact

    app.click(app.views.plan.left_out.place, QPoint(8, 8))  # the rest can be placed later
    dialog = shown(app, ReviewDialog)
    app.until(lambda: dialog.source.region and not dialog.busy)
    app.type_into(dialog.review.field, "Kirchweg 6, Altdorf")
    app.until(lambda: dialog.review.map.candidates and "6" in dialog.review.map.candidates[0].label)
    QTest.keyClick(dialog.review.table, "1")
    app.click(dialog.finish, QPoint(8, 8))
    app.until(lambda: app.document.scene.instance.stops[6].place)
    placed = app.document.scene.instance
    assert not [note for note in placed.notes if "not placed" in note]
    assert not placed.stops[6].excluded and 300 < placed.travel.distance(0, 7) < 1200
    app.settle()
    app.press("undo")
    assert app.document.scene.instance is instance


def test_the_last_map_is_used_only_for_a_list_that_it_covers(app, villages, tmp_path, settings):
    remember_map(settings, villages)
    for text, covered in (
        (ORDERS.replace("Kirchweg 2", '"Kirchweg 2, Altdorf"'), True),
        ('Name,Address\nA,"Seeweg 1, Kiel"\nB,"Hauptstraße 2, Kiel"\n', False),
        ("Name,Lat,Lon\nDepot,49.98,11.5\nA,49.983,11.56\n", True),
        ("Name,Lat,Lon\nDepot,54.3,10.1\nA,54.31,10.12\n", False),
    ):
        user = open_list(app, tmp_path, text)
        assert bool(user.dialog.draft.source.region) == covered, text
        user.dialog.reject()


def test_a_choice_ends_with_its_address_and_a_depot_is_never_guessed(app, villages, tmp_path):
    user = open_list(app, tmp_path)
    drop(user.dialog, villages)
    user.settle()
    user.type_into(user.form.depot, "Hauptstraße 1")
    assert "Review addresses" in user.status and not user.dialog.confirm.isEnabled()
    user.click(user.dialog.addresses.review)
    review = shown(app, ReviewDialog).review
    QTest.keyClick(review.table, str(1 + number_of(review, "Neudorf")))
    QTest.keyClick(review.table, Key.Key_Escape)
    user.settle()
    depot = user.dialog.draft.preview.outcome.instance.depots[0]
    assert depot.place == pytest.approx(house("Neudorf", "Hauptstraße", 1))
    user.type_into(user.form.depot, "Kirchweg 1, Altdorf")
    assert user.confirm().depots[0].place == pytest.approx(house("Altdorf", "Kirchweg", 1))


def test_a_map_can_be_cancelled_and_a_bad_one_is_refused(app, villages, tmp_path, monkeypatch):
    user = open_list(app, tmp_path)
    (bad := tmp_path / "bad.osm").write_text("no map")
    drop(user.dialog, bad)
    user.settle()
    assert "bad.osm" in user.dialog.banner.message

    def endless(path, watch):
        while True:
            watch("Reading the map", 0.5)

    monkeypatch.setattr(prepared, "open_map", endless)
    drop(user.dialog, villages)
    field = user.dialog.side.source
    user.until(lambda: field.bar.value() == 500)
    user.click(field.cancel)
    assert not field.bar.isVisible() and "choose a map" in user.status


def test_a_server_is_asked_only_when_chosen_and_keeps_no_password(
    app, tmp_path, settings, monkeypatch
):
    class Server:
        def find(self, addresses, watch):
            return [Match((Candidate("x", (11.5, 49.98), "street"),)) for _ in addresses]

    asked, url = [], "http://me:secret@127.0.0.1:8080/search?key=secret"
    monkeypatch.setattr(geocoders, "geocoder_for", lambda url, watch: asked.append(url) or Server())
    user = open_list(app, tmp_path)
    user.click(user.dialog.side.source.server)
    user.type_into(shown(app, ServerDialog).url, url)
    assert user.dialog.side.source.sent.text() == "Addresses are sent to 127.0.0.1:8080."
    user.type_into(user.form.depot, "Yard 1")
    assert {stop.found_as for stop in user.confirm().stops} == {"street"}
    assert not [key for key in settings.allKeys() if "secret" in str(settings.value(key))]
    app.settle()
    open_list(app, tmp_path).dialog.reject()
    assert asked == [url]


def test_travel_looks_addresses_up_and_the_stop_dialog_takes_them(app, villages, tmp_path):
    rows = 'Depot,49.98,11.5,\nA,49.983,11.56,\nB,,,"Kirchweg 4, Altdorf"\nC,,,Kirchweg 2\n'
    open_list(app, tmp_path, "Name,Lat,Lon,Address\n" + rows).confirm()
    app.settle()
    app.window.files.open(str(villages))
    shown(app, TravelDialog).apply.click()
    dialog = shown(app, ReviewDialog)
    instance = on_roads(app)
    assert instance.stops[1].found_as == "house" and isfinite(instance.travel.distance(0, 2))
    assert "fits 2 places" in instance.stops[2].excluded
    dialog.reject()

    def retyped(stop, text, village=""):
        before = app.document.scene.instance
        app.window.changes.ask_stop(stop)
        fields = shown(app, NodeDialog)
        app.type_into(fields.form.lines["Address"], text)
        if village:
            review = shown(app, ReviewDialog).review
            QTest.keyClick(review.candidates, str(1 + number_of(review, village)))
            fields.apply.click()
        app.until(lambda: app.document.scene.instance is not before)
        app.settle()
        new = app.document.scene.instance.stops[stop]
        return new.address, pytest.approx(new.place), new.found_as, new.excluded

    exact, twice = "Kirchweg 3, Neudorf", "Hauptstr. 2"
    assert retyped(2, exact) == (exact, house("Neudorf", "Kirchweg", 3), "house", "")
    assert retyped(2, "49.98, 11.504") == (exact, (11.504, 49.98), "by hand", "")
    assert retyped(0, twice, "Altdorf") == (
        twice,
        house("Altdorf", "Hauptstraße", 2),
        "by hand",
        "",
    )
    app.window.changes.relocate(2, (11.502, 49.98))
    app.until(lambda: app.document.scene.instance.stops[1].found_as == "by hand")


def test_stops_placed_together_get_the_legs_of_every_vehicle(villages, tmp_path):
    (path := tmp_path / "stops.csv").write_text(
        "Name,Lat,Lon\nDepot,49.98,11.5\nA,49.98,11.56\nB,,\nC,,\n"
    )
    instance = read_stops(path, Choices())
    fleet = tuple(replace(instance.fleet[0], profile=name) for name in ("van", "bike"))
    instance = with_roads(instance.with_fleet(fleet), villages)
    near, far = (Candidate("", place, "by hand") for place in ((11.504, 49.98), (11.7, 49.98)))
    with pytest.raises(InputError, match="the place of C cannot be served"):
        with_places(instance, {1: near, 2: far})
    placed = with_places(instance, {1: near, 2: near})
    for kind in placed.fleet:
        assert placed.travel.of(kind.legs).distance(0, [2, 3]) == pytest.approx(286, abs=2)


def test_a_job_is_served_once_both_ends_have_a_place(tmp_path):
    rows = "Depot,49.98,11.5,,,\nA,49.99,11.5,,,1\nP,,,J,2,\nD,,,J,,2\nX,,,,,1\n"
    (path := tmp_path / "jobs.csv").write_text("Name,Lat,Lon,Job,Pickup,Delivery\n" + rows)
    instance, there = read_stops(path, Choices()), Candidate("", (11.51, 49.98), "by hand")
    closed = replace(instance.stops[3], excluded="Closed today.")
    half = with_places(replace(instance, stops=(*instance.stops[:3], closed)), {1: there, 3: there})
    assert [bool(stop.excluded) for stop in half.stops] == [False, True, True, True]
    whole = with_places(half, {2: there})
    assert [stop.excluded for stop in whole.stops] == ["", "", "", "Closed today."]
    assert whole.travel.distance(0, 2) == whole.travel.distance(0, 3) > 500

"""The background of tiles, against a server on this computer."""

import math
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from xml.etree import ElementTree

import pytest
from planner_bench import at, bench_fixture, open_bench_fixture, town  # noqa: F401
from PySide6.QtCore import QBuffer, QPointF
from PySide6.QtGui import QColor, QImage, QPainter

from routelab.app.window.map import tiles_server
from routelab.app.window.map.pictures import write_picture
from routelab.app.window.map.tiles import Source
from routelab.app.window.map.tiles_dialog import TileDialog
from routelab.app.window.map.tiles_server import TileServer, address_fault
from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.widgets.map.ground import tiles_in_view
from routelab.widgets.map.tiling import Tile

DAY = 86_400
CREDIT = "Tiles by <b>us</b> & friends"
LANDMARK = (5.5, 3.5)
TILE = Tile(3, 4, 2)


def tile_position(zoom, longitude, latitude):
    """The usual formula for slippy maps, in tiles from the north-west."""
    north = math.log(math.tan(math.pi / 4 + math.radians(latitude) / 2))
    return (longitude + 180) / 360 * 2**zoom, (1 - north / math.pi) / 2 * 2**zoom


class Handler(BaseHTTPRequestHandler):
    """Serves green tiles, with a red square on the landmark."""

    def do_GET(self):
        server = self.server
        tile = Tile(*map(int, self.path.partition(".")[0].split("/")[1:]))
        server.asked.append((tile, self.headers))
        image, buffer = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
        image.fill(QColor("lime"))
        x, y = tile_position(tile.zoom, *at(*LANDMARK))
        with QPainter(image) as painter:
            left, top = round(256 * (x - tile.x)) - 3, round(256 * (y - tile.y)) - 3
            painter.fillRect(left, top, 6, 6, QColor("red"))
        image.save(buffer, "PNG")
        unchanged = self.headers.get("If-None-Match") == "one"
        self.send_response(304 if unchanged else server.status)
        for header in server.extra.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(b"" if unchanged else server.body or buffer.data().data())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.extra, server.status, server.body = [], {}, 200, b""
        server.url = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png?key=secret"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def wait_for_tiles(bench):
    bench.qtbot.wait(300)
    bench.rest()


@pytest.fixture
def tiled(bench, server):
    bench.views.tiles.choose(Source(server.url, CREDIT))
    bench.show(town())
    return bench


def turn_on(bench):
    bench.views.show_tiles(True)
    bench.until(lambda: not bench.views.tiles._settled.isActive())
    bench.rest()


def test_nothing_is_fetched_until_the_tiles_are_turned_on_or_for_a_plane(tiled, server):
    tiled.qtbot.wait(300)
    assert tiled.map.picture.credit == ""
    tiled.show(generator.uniform(5, 1))
    turn_on(tiled)
    assert not server.asked and tiled.map.picture.tiles is None
    assert "latitude and longitude" in tiled.views.banner.message
    tiled.show(town())
    tiled.until(lambda: server.asked)


def test_only_the_tiles_in_view_are_fetched_once_each_and_by_name(tiled, server):
    turn_on(tiled)
    camera, asked = tiled.map.picture.camera, [tile for tile, _ in server.asked]
    assert len(asked) == len(set(asked)) > 1
    corners = [camera.pixels(tile.corners()) for tile in asked]
    assert all((low < (camera.width, camera.height)).all() for low, _ in corners)
    assert all((high > 0).all() for _, high in corners)
    assert {headers["User-Agent"].split("/")[0] for _, headers in server.asked} == {"Routelab"}
    image = tiled.map.grab().toImage()
    for x, y in ((1, 1), (image.width() - 2, 1), (1, image.height() - 40)):  # above the scale
        assert image.pixelColor(x, y).hue() == 120


def test_views_that_a_zoom_passes_through_are_not_fetched(tiled, server):
    turn_on(tiled)
    server.asked.clear()
    for _ in range(5):
        tiled.map.zoom_out()
    seen = set(tiles_in_view(tiled.map.picture.camera))
    tiled.until(lambda: seen <= set(tiled.map.picture.tiles.images))
    assert {tile for tile, _ in server.asked} == seen


def test_tiles_line_up_with_the_stops_and_go_when_turned_off(tiled):
    turn_on(tiled)
    assert tiled.colour(*LANDMARK).hue() == 0
    image = tiled.map.grab().toImage()
    for shift in (QPointF(7, 0), QPointF(-7, 0), QPointF(0, 7), QPointF(0, -7)):
        point = (tiled.pixel(*LANDMARK) + shift) * image.devicePixelRatio()
        assert image.pixelColor(point.toPoint()).hue() == 120
    tiled.views.show_tiles(False)
    assert tiled.colour(*LANDMARK) == QColor("white") and tiled.map.picture.credit == ""


def test_exported_pictures_have_the_tiles_and_their_credit(tiled, tmp_path):
    turn_on(tiled)
    for name in ("map.png", "map.svg"):
        write_picture(str(tmp_path / name), tiled.map.picture, "", 96)
    point = (3 * tiled.pixel(*LANDMARK)).toPoint()
    assert QImage(str(tmp_path / "map.png")).pixelColor(point).hue() == 0
    root = ElementTree.parse(tmp_path / "map.svg").getroot()
    assert CREDIT in "".join(root.itertext()) and root.findall(".//{*}image")


@pytest.mark.parametrize("status", [403, 429, 500])
def test_a_refusal_is_said_once_and_the_server_is_left_alone(tiled, server, status):
    server.status = status
    turn_on(tiled)
    tiled.map.zoom_in()
    wait_for_tiles(tiled)
    assert len(server.asked) == 1 == len(tiled.said)
    assert f"HTTP {status}" in tiled.views.banner.message
    assert "secret" not in tiled.views.banner.message


def test_offline_is_said_once_and_old_tiles_still_show(tiled, server):
    server.extra = {"Cache-Control": "max-age=0"}
    turn_on(tiled)
    server.shutdown()
    server.server_close()
    tiled.views.show_tiles(False)
    turn_on(tiled)
    assert "offline" in tiled.views.banner.message
    tiled.views.banner.hide()  # which gives the map its size, and so its zoom level, back
    wait_for_tiles(tiled)
    assert len(tiled.said) == 1
    assert tiled.colour(*LANDMARK).hue() == 0


@pytest.mark.parametrize(
    ("headers", "lifetime"),
    [
        ({}, 7 * DAY),
        ({"Cache-Control": "public, max-age=3600"}, 3600),
        ({"Cache-Control": "max-age=3600", "Age": "3000"}, 600),
        ({"Expires": 2 * DAY}, 2 * DAY),
        ({"Expires": "soon"}, 7 * DAY),
    ],
)
def test_a_tile_is_kept_as_the_headers_say_or_for_a_week(server, monkeypatch, headers, lifetime):
    now = time.time()
    dated = {k: formatdate(now + v, usegmt=True) for k, v in headers.items() if isinstance(v, int)}
    server.extra = headers | dated
    for later, requests in ((0, 1), (lifetime - 60, 1), (lifetime + 60, 2)):
        monkeypatch.setattr(tiles_server.time, "time", lambda later=later: now + later)
        assert TileServer(server.url).fetch(TILE).width() == 256
        assert len(server.asked) == requests


def test_an_expired_tile_is_sent_again_only_if_it_has_changed(server):
    server.extra = {"Cache-Control": "no-cache", "ETag": "one"}
    assert [TileServer(server.url).fetch(TILE).width() for _ in range(3)] == [256] * 3
    assert [headers["If-None-Match"] for _, headers in server.asked] == [None, "one", "one"]


def test_a_tile_that_may_not_be_stored_is_not(server):
    server.extra = {"Cache-Control": "no-store"}
    TileServer(server.url).fetch(TILE)
    assert TileServer(server.url).kept(TILE) is None


def test_a_page_in_place_of_a_tile_is_named_and_not_kept(server):
    server.body = b"<html>Log in to this network</html>"
    with pytest.raises(InputError, match="not a picture"):
        TileServer(server.url).fetch(TILE)
    assert TileServer(server.url).kept(TILE) is None


def test_a_damaged_or_unwritable_cache_does_no_harm(server, tmp_path, monkeypatch):
    TileServer(server.url).fetch(TILE)
    (file,) = filter(Path.is_file, (tmp_path / "cache" / "tiles").rglob("*"))
    assert b"secret" not in file.read_bytes()
    for damaged in (file.read_bytes()[:80], b"", b"7\n"):
        file.write_bytes(damaged)
        assert TileServer(server.url).fetch(TILE).width() == 256
    monkeypatch.setenv("ROUTELAB_CACHE", str(file))
    assert TileServer(server.url).fetch(TILE).width() == 256


@pytest.mark.parametrize(
    ("url", "fault"),
    [
        ("", "must begin with"),
        ("localhost/{z}/{x}/{y}.png", "must begin with"),
        ("http://[localhost/{z}/{x}/{y}.png", "not a web address"),
        ("http://localhost/{z}/{x}.png", "lacks {y}"),
        ("http://localhost/{z}/{x}/{y}.png?key={apikey}", "Replace {apikey}"),
    ],
)
def test_an_address_that_cannot_work_is_refused_with_the_cause(url, fault):
    assert fault in address_fault(url)


def test_the_dialog_wants_an_address_and_a_credit_and_the_choices_are_remembered(
    open_bench, server
):
    first = open_bench()
    first.views.ask_tile_url()
    dialog = first.window.findChild(TileDialog)
    dialog.url.setText(f" {server.url} ")
    dialog.credit.setText("")
    assert not dialog.ok.isEnabled() and "credit" in dialog.fault.text()
    dialog.credit.setText(CREDIT)
    dialog.ok.click()
    assert not open_bench().views.tiles.on
    first.views.show_tiles(True)
    tiles = open_bench().views.tiles
    assert (tiles.on, tiles.source) == (True, Source(server.url, CREDIT))

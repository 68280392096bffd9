"""The map says where one is: names, the scale, lanes, and each vehicle's own roads."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from planner_bench import Blocks, at, bench_fixture, open_bench_fixture, town  # noqa: F401
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from routelab.app.window.map.pictures import write_picture
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.streets import Towns
from routelab.widgets.map.ground import Tiles
from routelab.widgets.map.layer import Layer, Strokes
from routelab.widgets.map.tiling import Tile


def named_blocks():
    streets = Blocks()
    names = tuple(f"<b>{k - 20}. {kind}" for kind in ("Street", "Avenue") for k in range(51))
    towns = Towns(names=("Östby",), places=np.array([at(4, 2)]), rank=np.array([2], np.int8))
    streets.lines = streets.lines._replace(names=names, name_of=np.arange(102), towns=towns)
    return streets


class NorthFirst(Blocks):
    credit = "Paths by the club"

    def paths(self, legs, watch=None):
        ends = [(self.corners[a], self.corners[b]) for a, b in legs]
        return [np.array([at(*a), at(a[0], b[1]), at(*b)]) for a, b in ends]


def route_at(bench, point):
    return bench.map.picture.find(point.x(), point.y())[1]


def test_names_are_laid_out_when_the_camera_rests_and_not_over_tiles(bench):
    bench.show(town(named_blocks()))
    view = bench.map
    bench.until(lambda: view.lettering)
    fitted = view.lettering
    assert {"Östby", "<b>3. Street", "<b>5. Avenue"} <= {name.text for name in fitted.names}
    gaps = fitted.spines(fitted.camera)[:, :, None] - view.picture.pixels
    assert np.hypot(*gaps.T).min() > 10
    view.zoom_in()
    assert view.panning and view.lettering is fitted
    bench.until(lambda: view.lettering.camera == view.picture.camera)
    tiles = Tiles({Tile(0, 0, 0): QImage(8, 8, QImage.Format.Format_RGB32)}, "Tiles")
    view.set_tiles(tiles)
    bench.until(lambda: not view.lettering.names)


def test_a_name_gives_way_to_what_is_written_later(bench):
    bench.show(town(named_blocks()))
    bench.until(lambda: bench.map.lettering)
    lettering = bench.map.lettering
    name = lettering.names[0]

    def inked(taken):
        image = QImage(bench.map.size(), QImage.Format.Format_RGB32)
        image.fill("white")
        with QPainter(image) as painter:
            lettering.paint(painter, lettering.camera, taken)
        row = (image.pixelColor(round(name.x) + k, round(name.y)) for k in range(-15, 15))
        return any(colour.lightness() < 200 for colour in row)

    assert inked([]) and not inked([QRectF(name.x, name.y, 4, 4)])


def test_a_picture_has_the_names_as_text_and_a_true_scale(bench, tmp_path):
    bench.show(town(named_blocks()))
    write_picture(str(tmp_path / "map.svg"), bench.map.picture, "", 96)
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "map.svg").getroot().itertext()}
    assert {"Östby", "<b>3. Street"} <= texts and texts & {"50 m", "100 m", "200 m"}
    block = bench.pixel(5, 3).x() - bench.pixel(4, 3).x()
    assert block * bench.map.picture.camera.metres == pytest.approx(111.2, abs=0.1)


def test_routes_on_one_road_lie_side_by_side_and_each_can_be_picked(bench):
    bench.show(town(Blocks()))
    bench.plan([0], [1])
    bench.rest()
    for _ in range(2):
        middle = bench.pixel(3, 0)  # both drive east here, so their lanes are to the south
        picked = [route_at(bench, middle + QPointF(0, down)) for down in (1, 4)]
        assert picked == bench.document.drawing.keys.tolist()
        bench.map.zoom_out()


def test_each_vehicle_type_is_drawn_on_its_own_roads(bench):
    instance = town(Blocks())
    travel = replace(
        instance.travel, profiles={"bike": replace(instance.travel, streets=NorthFirst())}
    )
    fleet = (*instance.fleet, replace(instance.fleet[0], profile="bike"))
    bench.show(replace(instance, travel=travel, fleet=fleet))
    plan = Plan((Route((Visit(0),)), Route((Visit(1), Visit(2)), vehicle_type=1)))
    bench.document.add_run("by hand", (), Tours.of(plan))
    bench.settle()
    bench.rest()
    van, bike = bench.document.drawing.keys.tolist()
    found = [route_at(bench, bench.pixel(*corner)) for corner in ((4, 1), (0, 4), (8, 3))]
    assert found == [van, bike, None]
    assert NorthFirst.credit in bench.map.picture.credit
    band = Layer(strokes=[Strokes(legs=[(0, 2)], ink="text")])
    assert replace(bench.map.picture, layer=band).driven.drives()[-1] == (0, 2, 1)

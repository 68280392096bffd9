"""Travel on the scenarios' tabs, in the real window."""

import numpy as np
import pytest
from road_kit import drawn, osm, place, saved

from routelab.app.window.addresses.cases import by_hand
from routelab.app.window.addresses.instance_dialog import InstanceReviewDialog
from routelab.app.window.planning.travel_dialog import TravelDialog
from routelab.instances.mercator import project, unproject
from routelab.solvers.scenarios import TITLES

TOWN = osm(["ab highway=footway", "ad", "de", "eb", "ef", "fc"])


@pytest.fixture
def town(launch, tmp_path, monkeypatch):
    """A window whose Plan tab has two stops on straight lines, and the map of their streets."""
    spots = {"depot": (0, 0), "b": (300, 0), "c": (600, 0)}
    rows = [f"{name},{place(*at)[1]:.9f},{place(*at)[0]:.9f}" for name, at in spots.items()]
    (tmp_path / "stops.csv").write_text("\n".join(["id,lat,lon", *rows]))
    return launch(tmp_path / "stops.csv"), saved(tmp_path, TOWN)


def shown(app, name):
    app.press(name)
    controller = app.window.scenarios.shown
    app.until(lambda: controller.case and not controller.busy)
    return controller


def apply_travel(app, controller):
    app.until(lambda: any(each.isVisible() for each in app.window.findChildren(TravelDialog)))
    [dialog] = [each for each in app.window.findChildren(TravelDialog) if each.isVisible()]
    dialog.apply.click()
    app.until(lambda: controller.case.instance.travel.streets and not controller.busy)


@pytest.mark.parametrize("name", TITLES)
def test_a_map_that_is_opened_on_a_tab_gives_it_roads_and_leaves_the_plan_alone(town, name):
    app, roads = town
    controller = shown(app, name)
    assert app.enabled("travel")
    app.press("open")
    app.answer_dialog(roads)
    apply_travel(app, controller)
    assert controller.case.instance.travel.distance(0, 1) == pytest.approx(1_100, abs=1)
    assert "Roads of town.osm" in controller.status
    assert "OpenStreetMap" in app.views.map.picture.credit
    assert app.document.scene.instance.travel.streets is None

    controller.form.seconds.setValue(0.2 if name != "courier" else 10)
    app.press("run")
    app.until(lambda: controller.outcome and controller.state == "idle")
    if name == "relief":
        app.press("pause")
        controller.seek(controller.end)
    view = app.views.map
    app.until(
        lambda: view.picture.paths.known and not view.picture.paths.missing(view.picture.driven)
    )
    corners = {
        at for path in view.picture.paths.of(view.picture.driven) for at in drawn(unproject(path))
    }
    assert ((0, 400) in corners) == (name != "courier")  # a courier takes the footway


def test_other_legs_keep_reliefs_news_and_a_click_makes_a_site_on_the_streets(town):
    app, roads = town
    controller = shown(app, "relief")
    controller.form.opened.click()
    app.until(lambda: controller.source and not controller.busy)
    controller.panel.news.tools.buttons["Request"].click()
    controller.pointed(*project(np.array(place(0, 200)))[0])
    app.until(lambda: controller.state == "idle")
    app.window.scenarios.ask_travel(str(roads))
    apply_travel(app, controller)
    controller.pointed(*project(np.array(place(600, 200)))[0])
    app.until(lambda: len(controller.case.requests) == 4 and controller.state == "idle")
    assert controller.case.instance.travel.distance(0, [3, 4]) == pytest.approx([200, 1_200], abs=1)

    controller.pointed(*project(np.array(place(0, 9_000)))[0])
    app.until(lambda: "from the nearest road" in app.views.banner.message)
    assert len(controller.case.requests) == 4


def test_a_table_that_the_courier_reads_itself_asks_for_a_map_for_its_addresses(app, tmp_path):
    houses = {k: f"addr:street=Long+Street addr:housenumber={n}" for k, n in (("a", 1), ("e", 2))}
    roads = saved(tmp_path, osm(["ad", "de name=Long+Street"], marked=houses))
    rows = ["id,address,pickup time", "depot,Long Street 1,", "x,Long Street 2,10:00", "y,Zzz 9,"]
    (tmp_path / "pickups.csv").write_text("\n".join(rows))
    controller = shown(app, "courier")
    app.window.scenarios.open(str(tmp_path / "pickups.csv"))
    app.until(lambda: "to look them up in" in app.views.banner.message)
    app.answer_dialog(roads)
    app.until(lambda: controller.source and not controller.busy)
    assert controller.case.instance.travel.distance(0, 1) == pytest.approx(700, abs=1)
    assert [stop.id for stop in controller.case.left_out] == ["y"]

    app.press("addresses")
    [dialog] = app.window.findChildren(InstanceReviewDialog)
    app.until(lambda: not dialog.busy and dialog.source.finder)
    app.settle()
    dialog.review.picks[1] = by_hand(place(0, 300))
    dialog.finish.click()
    app.until(lambda: not controller.case.left_out)
    assert controller.case.instance.travel.distance(0, 2) == pytest.approx(300, abs=1)

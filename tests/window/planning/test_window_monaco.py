"""A planner's whole job in the real window: workbook, depot, map, plan and exports."""

import json
from itertools import pairwise

import geojson
import gpxpy
import numpy as np
from import_driver import ImportDriver
from raw_ways import raw
from window_driver import shown

from routelab.app.window.importing.dialog import ImportDialog
from routelab.app.window.planning.travel_dialog import TravelDialog


def test_a_workbook_becomes_a_plan_that_keeps_to_the_one_way_streets(app, data, tmp_path):
    lists, roads = data / "stop-lists", data / "osm" / "monaco.osm.pbf"
    app.press("open")
    app.answer_dialog(lists / "dkrouting_monaco_customers.xlsx")
    user = ImportDriver(shown(app, ImportDialog), app.qtbot)
    user.settle()
    user.give_file(user.form.tables["depots"], lists / "dkrouting_monaco_depots.csv")
    user.type_into(*user.form.capacities.values(), "60")
    user.confirm()
    app.settle()
    app.press("open")
    app.answer_dialog(roads)
    travel = shown(app, TravelDialog)
    travel.apply.click()
    app.until(lambda: travel.apply.text() == "Use these legs")  # one stop is far from a road
    travel.apply.click()
    app.until(lambda: app.document.scene.instance.travel.streets)
    app.solve()
    for name in ("plan.geojson", "plan.gpx", "plan.csv"):
        app.export(tmp_path / name)

    text = (tmp_path / "plan.geojson").read_text("utf-8")
    assert geojson.loads(text).is_valid
    shapes = [feature["geometry"] for feature in json.loads(text)["features"]]
    lines = [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]
    assert len(lines) == len(gpxpy.parse((tmp_path / "plan.gpx").read_text("utf-8")).tracks) > 1
    allowed = set(raw(roads)[0])
    steps = [
        step
        for line in lines
        for step in pairwise(map(tuple, np.rint(np.array(line) * 1e7).astype(int).tolist()))
    ]
    # The other steps begin or end within a street, where a stop is.
    along = [step for step in steps if step in allowed or step[::-1] in allowed]
    assert len(along) > 0.7 * len(steps) > 500
    assert set(along) <= allowed
    assert sum(step[::-1] not in allowed for step in along) > 100

    distance = app.document.figures.evaluation.distance
    app.window.files.open(str(tmp_path / "plan.csv"))
    app.until(lambda: len(app.document.runs) == 2)
    app.settle()
    assert app.document.figures.evaluation.distance == distance

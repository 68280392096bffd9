"""The main job, from a file to exports that `routelab check` agrees with."""

import csv
import json
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage
from window_driver import cells

from routelab.app import cli
from routelab.solvers import registry
from routelab.widgets.common.text import number


def run_pause_change_stop_and_export(app, source, folder, capsys):
    app.search()
    paused_at = app.pause()
    search = registry.find("search", registry.DEFAULT_SEARCH)
    parameter = next(p for p in search.parameters if p.kind == "float")
    app.type_into(app.views.method.forms[search.name].fields[parameter.name], parameter.high)
    app.until(lambda: app.views.convergence.canvas.cost.marks)
    ((mark, _),) = app.views.convergence.canvas.cost.marks
    assert mark.text == f"{parameter.label} = {parameter.high:g}"
    assert mark.iterations == paused_at == app.iterations
    app.press("run")
    app.until(lambda: app.iterations > paused_at)
    app.press("stop")
    app.finish()
    for suffix in ("csv", "geojson", "sol", "vroom.json", "png", "svg"):
        app.export(folder / f"plan.{suffix}")

    capsys.readouterr()
    assert cli.main(["check", source, str(folder / "plan.sol"), "--json"]) == 0
    checked = json.loads(capsys.readouterr().out)
    assert checked["feasible"] and not checked["unserved"]
    assert app.views.plan.cost.figure.text() == number(checked["cost"])
    assert app.views.plan.vehicles.figure.text() == str(checked["vehicles"])

    reply = json.loads((folder / "plan.vroom.json").read_text("utf-8"))
    assert reply["summary"]["routes"] == checked["vehicles"]

    features = json.loads((folder / "plan.geojson").read_text("utf-8"))["features"]
    lines = [f["properties"] for f in features if f["geometry"]["type"] == "LineString"]
    assert len(lines) == checked["vehicles"]
    assert sum(line["distance"] for line in lines) == pytest.approx(checked["distance"])

    with (folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    shown = dict(zip(cells(app.views.stops, "Stop"), cells(app.views.stops, "Route"), strict=True))
    assert len(rows) == checked["stops"]
    assert {row["stop"]: row["route"] for row in rows} == shown
    lengths = {row["route"]: float(row["route_distance"]) for row in rows}
    assert sum(lengths.values()) == pytest.approx(checked["distance"])

    caption = f"distance {number(checked['distance'])}"
    assert caption in "".join(ElementTree.parse(folder / "plan.svg").getroot().itertext())
    image = QImage(str(folder / "plan.png"))
    assert image.width() == 3 * app.views.map.width()
    picture = app.views.map.picture
    x, y = 3 * picture.pixels[0]
    assert image.pixelColor(round(x), round(y)).name() == picture.theme.text


def test_an_ortec_plan_is_exported_as_check_finds_it(app, data, tmp_path, capsys):
    path = data / "ortec" / "ORTEC-VRPTW-ASYM-27232d73-d1-n208-k20.txt"
    app.press("open")
    app.answer_dialog(path)
    app.settle()
    assert app.window.windowTitle() == f"{path.name} - Routelab"

    run_pause_change_stop_and_export(app, str(path), tmp_path, capsys)

    target = app.views.convergence.canvas.cost.target
    assert target.isVisible()
    assert target.value() == float(path.with_suffix(".sol").read_text().split()[-1])


def test_a_sample_plan_is_exported_as_check_finds_it(launch, tmp_path, capsys):
    run_pause_change_stop_and_export(launch("sample:town"), "sample:town", tmp_path, capsys)

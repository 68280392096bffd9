"""The window's exports spare its inputs, and say what the plan leaves out."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog

import routelab

STOPS = "id,lat,lon,weight\na,50.01,8.01,1\nb,50.02,8.0,1\nc,,,1\n"
FLEET = "name,count,capacity\nvan,2,10\n"


@pytest.fixture
def planned(app, tmp_path):
    """A stop list with a fleet and a rule let go, and a plan that visits the placeless c."""
    for name, text in {"s.csv": STOPS, "fleet.csv": FLEET, "p.sol": "Route #1: 1 3 2\n"}.items():
        (tmp_path / name).write_text(text)
    instance = routelab.read(tmp_path / "s.csv", depot=(50, 8), fleet=tmp_path / "fleet.csv")
    app.document.adopt(str(tmp_path / "s.csv"), replace(instance, let_go=("breaks (column 'B')",)))
    app.settle()
    app.document.open_plan(str(tmp_path / "p.sol"))
    app.until(lambda: app.document.figures is not None)
    return app


def test_an_opened_plan_does_not_serve_a_stop_without_coordinates(planned):
    assert planned.document.figures.reasons == {2: "It has no coordinates."}
    assert planned.document.plan.totals.unserved == 1


def test_an_export_spares_the_fleet_and_replaces_the_opened_plan(planned, tmp_path):
    for name in ("fleet.csv", "p.sol"):
        planned.window.files.export(str(tmp_path / name))
        planned.until(lambda: planned.window.tasks.idle)
    assert (tmp_path / "fleet.csv").read_text() == FLEET
    assert "Cost" in (tmp_path / "p.sol").read_text()


def test_a_project_is_not_saved_over_an_input(planned, tmp_path):
    (link := tmp_path / "work.routelab").symlink_to(tmp_path / "fleet.csv")
    planned.window.projects.save_as()
    dialog = planned.window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(link))
    dialog.reject()
    planned.until(lambda: "would overwrite" in planned.views.banner.message)
    assert (tmp_path / "fleet.csv").read_text() == FLEET


def test_a_picture_names_what_was_let_go(planned, tmp_path):
    planned.window.files.export(str(tmp_path / "map.svg"))
    planned.until((tmp_path / "map.svg").exists)
    assert "this plan may break: breaks (column 'B')" in (tmp_path / "map.svg").read_text("utf-8")

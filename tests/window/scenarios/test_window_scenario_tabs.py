"""What every scenario's tab owes the rest of the window."""

import pytest

from routelab.solvers.scenarios import TITLES
from routelab.widgets.map.layer import NO_LAYER


@pytest.mark.parametrize("name", TITLES)
def test_a_scenario_borrows_the_map_and_a_bad_file_loses_nothing(solved, name, tmp_path):
    app, view = solved, solved.views.map
    drawing = app.document.drawing
    app.press(name)
    controller = app.window.scenarios.shown
    app.until(lambda: controller.case and not controller.busy)
    case = controller.case
    assert view.picture.scene is controller.scene
    assert app.enabled("run") and not (app.enabled("plan-settings") or app.enabled("export-csv"))

    (tmp_path / "empty.csv").touch()
    app.press("open")
    app.answer_dialog(tmp_path / "empty.csv")
    app.until(lambda: "empty.csv: the file is empty" in app.views.banner.message)
    assert controller.case is case

    app.press("help")
    assert app.window.help.page.toPlainText().startswith(controller.scenario.title)
    app.press("plan")
    assert (view.picture.drawing, view.picture.layer) == (drawing, NO_LAYER)
    assert app.enabled("travel") and app.enabled("export-pdf")

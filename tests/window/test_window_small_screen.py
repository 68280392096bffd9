"""Everything can be reached on a screen of 960 x 540 points, which is full HD at 200 %."""

from itertools import pairwise

import pytest
from clipping import clipped
from import_driver import ImportDriver
from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QScreen
from window_driver import dialog_of

SCREEN = QSize(960, 540)
STOPS = """\
name,lat,lon,demand,window,street
Depot,43.73,7.42,,,
a,43.74,7.41,5,8:00-12:00,High Street
a,43.74,7.43,900,12:00-9:00,
b,,,1,,
c,43.72,7.42,ask,,
"""


@pytest.fixture
def app(launch, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda screen: SCREEN)
    return launch()


def test_a_list_with_bad_rows_and_notes_is_imported_and_planned(app, tmp_path):
    (tmp_path / "list.csv").write_text(STOPS)
    app.window.planner.import_file(str(tmp_path / "list.csv"))
    user = ImportDriver(dialog_of(app), app.qtbot)
    user.settle()
    assert clipped(user.dialog, SCREEN - QSize(0, 40)) == []
    user.click(user.dialog.bad_rows.leave_all)
    user.dialog.confirm.click()
    app.until(lambda: app.document.scene.instance.name == "list")
    app.solve()
    assert app.views.plan.left_out.isVisible()
    assert clipped(app.window, SCREEN) == []


def test_the_pseudocode_does_not_push_the_window_off_the_screen(app):
    app.solve()
    app.press("inside")
    assert clipped(app.window, SCREEN) == []
    app.press("inside")
    assert app.views.panels.isVisible()


def test_the_comparison_with_least_energy_fits(app):
    app.press("compare-energy")
    assert clipped(dialog_of(app), SCREEN) == []


def test_a_lesson_can_be_read(app):
    app.press("lesson-tabu-and-guided")
    app.until(lambda: app.control.phase == "searching")
    app.press("next-page")
    assert clipped(app.window, SCREEN) == []


def test_the_labels_of_a_narrow_plot_do_not_run_together(app):
    app.solve()
    plot = app.views.convergence.canvas.vehicles.plot
    plot.setXRange(0.001, 0.0118)
    picture = app.window.grab()
    with QPainter(picture) as painter:
        *_, labels = plot.getAxis("bottom").generateDrawSpecs(painter)
    boxes = [box for box, _, text in labels if text]
    assert boxes and all(a.right() + 3 < b.left() for a, b in pairwise(boxes))

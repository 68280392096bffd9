"""A planner's two mornings and a breakdown, by mouse and keys, judged from the exported tables."""

from pathlib import Path

import pytest
from exported_day import Day, check_replanning, check_rules, rows_of
from import_driver import ImportDriver
from pypdf import PdfReader
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QProgressDialog, QWidget
from replan_driver import ReplanDriver, click, drop, plan
from window_driver import PATIENCE, shown

from routelab.app.window.importing.dialog import ImportDialog
from routelab.instances.library.samples import day as sample
from routelab.solvers.running.settings import Settings

NOW, ITERATIONS = 9 * 3600 + 15 * 60, 150


class Witness(QObject):
    """Lists every click, key and drop, and every dialog that asks for something."""

    SEEN = (QEvent.Type.MouseButtonPress, QEvent.Type.KeyPress, QEvent.Type.Drop)

    def __enter__(self):
        self.actions, self.dialogs = [], []
        QApplication.instance().installEventFilter(self)
        return self

    def __exit__(self, *_):
        QApplication.instance().removeEventFilter(self)

    def eventFilter(self, target, event):
        if event.type() in self.SEEN and isinstance(target, QWidget):
            self.actions.append(event.type().name)
        elif event.type() == QEvent.Type.Show and isinstance(target, QDialog):
            self.dialogs += [] if isinstance(target, QProgressDialog) else [target.windowTitle()]
        return False


@pytest.fixture(params=["sample", "wholesaler"])
def files(request, tmp_path):
    """The folder with the orders and the fleet, the map, and the depot."""
    if request.param == "sample":
        sample.write_files(folder := tmp_path / "files")
        return folder, folder / sample.MAP, sample.DEPOT
    data = request.getfixturevalue("data")
    return data / "wholesaler", data / "osm" / "krems.osm.gz", "48.411048,15.611893"


def opened(app, name):
    app.until(lambda: app.document.scene.instance.name == name and not app.document.busy)
    app.settle()


def printed(app, press):
    """Return the text of the sheets that the viewer is given."""
    app.window.printer.show = lambda url: True
    with app.qtbot.waitSignal(app.window.printer.printed, timeout=PATIENCE) as signal:
        press()
    return "".join(page.extract_text() for page in PdfReader(Path(*signal.args)).pages)


def exported(app, path):
    app.export(path)
    return Day(path)


def test_monday_tuesday_and_the_breakdown(launch, files, tmp_path):
    folder, roads, depot = files
    monday, tuesday, late, fleet = (
        folder / f"{name}.csv" for name in ("monday", "tuesday", "monday-late-orders", "fleet")
    )
    app = launch()
    drop(app.window, monday, fleet, roads)
    importer = ImportDriver(shown(app, ImportDialog), app.qtbot)
    importer.settle()
    importer.type_into(importer.form.depot, depot)
    importer.confirm()
    opened(app, "monday")
    plan(app, ITERATIONS)
    morning = exported(app, tmp_path / "morning.csv")
    check_rules(morning, [monday], fleet)
    assert not morning.unserved
    click(app.window.sites.button)
    app.answer_dialog(tmp_path / "depot.site.toml")
    app.until(lambda: app.window.sites.path)

    next_day = launch()
    next_day.views.method.restore(Settings(iterations=ITERATIONS))
    with Witness() as witness:
        drop(next_day.window, tuesday)
        opened(next_day, "tuesday")
        next_day.press("run")
        next_day.finish()
        sheets = printed(next_day, lambda: next_day.press("print"))
    assert witness.actions == ["Drop", "MouseButtonPress", "MouseButtonPress"]
    assert not witness.dialogs
    check_rules(day := exported(next_day, tmp_path / "tuesday-plan.csv"), [tuesday], fleet)
    assert not day.unserved
    assert all(row["travel"].startswith("Roads") for row in day.visits.values())
    assert all(row["name"] in sheets for row in day.visits.values())

    van = next(name for name in morning.routes if "Van" in name and morning.carries(name, NOW))
    user = ReplanDriver(app, "9:15")
    click(user.vehicle(van).out)
    drop(user.dialog, late)
    changes = user.confirm()
    wanted = {number for number, tick in changes.ticks.items() if tick.isChecked()}
    sheets = printed(app, lambda: QTest.keyClick(changes, Qt.Key.Key_Return))
    replanned = exported(app, tmp_path / "replanned.csv")
    check_rules(replanned, [monday, late], fleet)
    check_replanning(morning, replanned, NOW, van)
    assert {row["Order no"] for row in rows_of(late)} <= replanned.visits.keys()
    assert not replanned.unserved
    for first, *_ in filter(None, replanned.routes.values()):
        assert (first["driver"] in sheets) == (int(first["route"]) in wanted)

"""What the launch leaves for later, and what it does about faults that Qt keeps quiet."""

import subprocess
import sys

from PySide6.QtCore import QSettings, QTimer

from routelab.app.window.shell.launch import faults_told, store

FRESH = """
import sys
from PySide6.QtCore import QSettings
from routelab.app.window.shell.launch import make_application
from routelab.app.window.shell.main_window import MainWindow

application = make_application()
window = MainWindow(QSettings(sys.argv[1], QSettings.Format.IniFormat))
print("pyqtgraph" in sys.modules)
window.kernels.prepare = lambda: None
window.preloader.loaded.connect(window.quit)
window.show()
application.exec()
print("pyqtgraph" in sys.modules)
"""


def test_the_window_opens_without_the_plotting_library_and_then_loads_it(qapp, tmp_path):
    command = [sys.executable, "-P", "-c", FRESH, str(tmp_path / "settings.ini")]
    child = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert child.stdout.split() == ["False", "True"]
    assert "Traceback" not in child.stderr


def test_an_error_in_a_slot_is_told(qtbot, capfd):
    told, before = [], sys.excepthook
    with faults_told(told.append):
        for _ in range(2):
            QTimer.singleShot(0, lambda: 1 / 0)
        qtbot.waitUntil(lambda: len(told) == 2)
    assert "ZeroDivisionError" in told[0]
    assert "Traceback" in capfd.readouterr().err
    assert sys.excepthook is before


def test_settings_that_cannot_be_written_are_named(qapp, tmp_path, capsys):
    (tmp_path / "file").touch()
    for folder, fails in (("folder", False), ("file", True)):
        settings = QSettings(str(tmp_path / folder / "settings.ini"), QSettings.Format.IniFormat)
        settings.setValue("scheme", "dark")
        store(settings)
        assert ("settings.ini: the window's settings cannot" in capsys.readouterr().err) == fails

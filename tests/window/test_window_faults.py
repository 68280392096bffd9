"""Whatever goes wrong in a thread or a file, the window and its plan stay."""

import errno
import os
import sys

from PySide6.QtWidgets import QFileDialog

from routelab.app.window.map import pictures
from routelab.solvers import jit
from routelab.solvers.running.run import Run


def test_a_method_that_exits_and_then_fails_to_end_keeps_its_plan(app, monkeypatch):
    stop = Run.stop
    app.search()
    with monkeypatch.context() as patch:
        patch.setattr(Run, "stop", lambda run: (stop(run), sys.exit(4)))
        patch.setattr(Run, "advance", lambda run, single=False: sys.exit(3))
        app.finish()
    assert "its best plan is kept" in app.views.banner.message
    assert "SystemExit" in app.views.banner.message
    assert app.document.shown.snapshot.phase == "finished"
    assert app.document.shown.best.totals.unserved == 0


def test_a_fault_of_the_system_in_a_task_names_its_file(app, tmp_path):
    told = []
    app.window.tasks.call(lambda task: (tmp_path / "gone").read_bytes(), None, told.append)
    app.until(lambda: told)
    assert told == [f"{tmp_path / 'gone'}: no such file or directory"]


def test_no_failed_export_touches_the_old_file_or_the_plan(solved, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    def refused(name, cause):
        (path := tmp_path / name).write_bytes(b"old")
        solved.window.files.export(str(path))
        solved.until(lambda: name in solved.views.banner.message)
        assert solved.views.banner.message == f"{path}: cannot be written: {cause}"
        assert path.read_bytes() == b"old"

    monkeypatch.setattr(os, "fsync", full)
    for suffix in ("csv", "svg", "png"):
        refused(f"plän 1.{suffix}", "no space left on device")
    monkeypatch.setattr(pictures, "_PNG_SCALE", 0)  # the null image that Qt gives without memory
    refused("map.png", "there is not enough memory")
    assert "Exporting" not in solved.window.status.waiting_for.text()
    assert solved.document.shown.best.totals.unserved == 0


def test_a_suggested_name_is_one_that_every_system_allows(app):
    app.window.files.ask_export("csv", 'North/South 8:30 "A"', lambda path: None)
    (dialog,) = app.window.findChildren(QFileDialog)
    assert os.path.basename(dialog.selectedFiles()[0]) == "North-South 8-30 -A-.csv"  # noqa: PTH119
    dialog.reject()


def test_a_cache_that_cannot_be_written_is_told(launch, monkeypatch):
    monkeypatch.setattr(jit, "cache_trouble", lambda: "/cache cannot be written")
    app = launch()
    app.until(lambda: app.views.banner.message == "/cache cannot be written.")

"""A file's questions are asked when it is opened, and the rules that were let go stay in view."""

import json

import pytest
from asking_reader import BREAKS, LET_GO, ROUNDING, asking_file
from clipping import clipped
from window_driver import Driver, dialog_of

from routelab.app.window.common.question_dialog import QuestionDialog
from routelab.app.window.shell.main_window import MainWindow


@pytest.fixture
def file(tmp_path, monkeypatch):
    return asking_file(tmp_path, monkeypatch)


@pytest.fixture
def started_on(qapp, qtbot, kernels, settings):
    """Return a function that starts a window, and does not wait for it to have an instance."""
    windows = []

    def start(file, **options):
        windows.append(MainWindow(settings, str(file), **options))
        windows[-1].show()
        return Driver(windows[-1], qtbot)

    yield start
    for window in windows:
        window.quit()
        window.deleteLater()


def test_questions_are_asked_until_the_file_opens_as_answered(app, file):
    app.window.open(str(file))
    dialog = app.asked()
    assert not dialog.go_on.isEnabled()
    assert not clipped(dialog)
    app.reply("Exact")
    assert app.document.opened.name == "clustered"
    app.reply(LET_GO)
    app.until(lambda: app.document.opened.name == file.name)
    instance = app.document.scene.instance
    assert (instance.travel.rounding, instance.let_go) == ("exact", (str(BREAKS),))
    assert app.window.files.recent == [str(file)]


def test_a_request_with_an_unmet_rule_opens_only_without_it_and_says_so(app, tmp_path):
    vehicle = {"id": 1, "start_index": 0, "end_index": 0}
    vehicle["max_distance"] = 5_000  # but the request has no distances
    request = {"vehicles": [vehicle], "jobs": [{"id": 1, "location_index": 1}]}
    request["matrices"] = {"car": {"durations": [[0, 600], [600, 0]]}}
    (file := tmp_path / "request.json").write_text(json.dumps(request))
    app.window.open(str(file))
    app.reply(LET_GO)
    app.until(lambda: "distance" in app.views.let_go.message)
    assert app.document.opened.name == file.name


def test_cancel_leaves_open_what_was_open_and_forgets_the_answers(app, file):
    opened = app.document.opened
    app.window.open(str(file))
    app.reply("Rounded")
    app.asked().reject()
    assert app.document.opened is opened
    assert (app.document.busy, app.views.banner.message, app.views.let_go.message) == ("", "", "")
    app.window.open(str(file))
    assert app.asked().questions.questions == (ROUNDING,)


def test_rules_that_were_let_go_show_through_runs_edits_undo_and_a_project(app, file, tmp_path):
    app.window.open(str(file))
    app.reply("Rounded")
    app.reply(LET_GO)
    app.until(lambda: app.views.let_go.isVisible())
    app.solve(5)
    assert app.views.let_go.height() < app.views.map.height() / 5
    app.document.change_rules(lambda old: old.with_rules(split=True))
    app.settle()
    assert "drivers' breaks (vehicle <b>1</b>)" in app.views.let_go.message
    app.window.projects.save_as()
    app.answer_dialog(project := tmp_path / "kept.routelab")
    app.until(lambda: app.window.projects.origin.path)
    app.open("sample:town-5")
    assert not app.views.let_go.isVisible()
    app.press("undo")
    assert app.views.let_go.isVisible()
    app.press("redo")
    app.window.open(str(project))
    app.until(lambda: app.document.opened.name == project.name)
    assert str(BREAKS) in app.views.let_go.message


def test_the_file_of_the_command_line_is_asked_about_and_then_started(started_on, file):
    app = started_on(file, start=True)
    app.reply("Exact")
    app.reply(LET_GO)
    app.until(lambda: app.iterations)
    assert app.document.opened.name == file.name


def test_cancel_on_the_file_of_the_command_line_opens_a_sample_and_starts_nothing(started_on, file):
    app = started_on(file, start=True)
    app.asked().reject()
    app.settle()
    app.qtbot.wait(50)
    assert (app.document.opened.name, app.control.state) == ("clustered", "idle")


def test_a_stop_list_of_the_command_line_has_only_its_preview(started_on, tmp_path, monkeypatch):
    app = started_on(asking_file(tmp_path, monkeypatch, "asks.csv"))
    app.settle()
    app.until(lambda: app.window.tasks.idle)
    assert not isinstance(dialog_of(app), QuestionDialog)
    assert not app.views.banner.message

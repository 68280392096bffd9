"""The views of an experiment's results, driven as a user would."""

import csv
import threading
from dataclasses import replace

import pytest
from made_results import FAILED, NASTY, made, study
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QLabel, QWidget

from routelab.app.window.common.tasks import Tasks
from routelab.app.window.lab.analysis import AnalysisPanel
from routelab.app.window.lab.answers import VIEWS
from routelab.instances.errors import InputError
from routelab.solvers.experiments.manifest import Key
from routelab.widgets.common.theme import DARK, apply_theme

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot):
        self.qtbot, self.owner = qtbot, QWidget()
        self.tasks = Tasks(self.owner)
        self.panel, self.picked, self.wanted, self.errors = AnalysisPanel(self.tasks), [], [], []
        self.panel.run_picked.connect(lambda results, key: self.picked.append(key))
        self.panel.advice_wanted.connect(lambda results, *advice: self.wanted.append(advice))
        self.panel.failed.connect(self.errors.append)
        self.panel.resize(1200, 620)
        self.panel.show()

    def look(self, name=None, results=None):
        if results:
            self.panel.show_results(results)
        if name:
            self.panel.names.setCurrentRow(list(VIEWS).index(name))
        self.qtbot.waitUntil(lambda: self.panel.current and self.tasks.idle, timeout=30_000)
        self.panel.grab()
        return self.panel.pages.currentWidget()

    def choose(self, choice, value):
        choice.setCurrentIndex(choice.findData(value))
        return self.look()

    def click_row(self, table, number):
        place = table.visualRect(table.model().index(number, 1)).center()
        self.qtbot.mouseClick(table.viewport(), LEFT, pos=place)

    def click_run(self, plot, key):
        self.qtbot.mouseClick(
            plot.view.viewport(), LEFT, pos=plot.position(plot.keys.index(key)).toPoint()
        )


@pytest.fixture
def user(qapp, qtbot):
    made_user = User(qtbot)
    qtbot.addWidget(made_user.panel)
    yield made_user
    made_user.tasks.close()
    assert not made_user.errors


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    return study(tmp_path_factory.mktemp("grid"))


def until_seed(results, last):
    return results.with_runs({key: run for key, run in results.runs.items() if key.seed <= last})


@pytest.mark.parametrize(
    ("cells", "empty"),
    [
        ({("a", "m"): [100]}, {"Failed runs", "Heat map", "Which is better"}),
        ({("a", "m"): [FAILED]}, set(VIEWS) - {"Failed runs"}),
        ({("a", "m"): [0, 0], ("a", "n"): [0, FAILED], ("b", "m"): [FAILED]}, {"Heat map"}),
    ],
)
def test_every_view_shows_what_there_is_or_says_why_not(user, tmp_path, cells, empty):
    user.panel.show_results(made(tmp_path, cells))
    assert {name for name in VIEWS if user.look(name) is user.panel.waiting} == empty
    apply_theme(user.panel, replace(DARK, scale=1.35))
    user.panel.bar.instance.setCurrentIndex(user.panel.bar.instance.count() - 1)
    for name in VIEWS:
        assert user.look(name) is not user.panel.waiting or user.panel.waiting.text().endswith(".")
    user.panel.show_results(None)
    assert user.look().text().startswith("Run an experiment")


def test_a_row_opens_its_best_run_once_and_arrow_keys_open_nothing(user, tmp_path):
    table = user.look("By instance", made(tmp_path, {("a", "m"): [9, 7, 8], ("a", "n"): [5, 6, 7]}))
    user.click_row(table, 0)
    user.qtbot.keyClick(table, Qt.Key.Key_Down)
    assert user.picked == [("a", "m", 2)]
    user.qtbot.keyClick(table, Qt.Key.Key_Return)
    runs = user.look("Every run")
    runs.horizontalHeader().setSortIndicator(5, Qt.SortOrder.DescendingOrder)
    user.click_row(runs, 0)
    assert user.picked[1:] == [("a", "n", 1), ("a", "m", 1)]


@pytest.mark.parametrize("name", ["Box plots", "Time to target"])
def test_a_dot_opens_its_run(user, tmp_path, name):
    cells = {("a", "m"): [{1: 150, 50: 110}, {1: 150, 9: 120}], ("a", "n"): [{1: 150, 20: 100}]}
    user.look("Time to target", made(tmp_path, cells))
    user.choose(user.panel.bar.target, "excess")
    user.panel.bar.excess.setValue(25)
    plot = user.look(name)
    user.click_run(plot, Key("a", "m", 2))
    user.qtbot.mouseClick(plot.view.viewport(), LEFT, pos=QPoint(400, 3))
    assert user.picked == [("a", "m", 2)]


def test_a_cell_opens_its_best_run_on_the_chosen_instance(user, grid):
    user.look("Heat map", grid)
    plot, method = user.choose(user.panel.bar.instance, "R1"), "ruin (removed=30, heat=0.1)"
    size = plot.view.size()  # the third column of three, and the upper row of two
    place = QPoint(size.width() * 9 // 10, size.height() // 5)
    user.qtbot.mouseClick(plot.view.viewport(), LEFT, pos=place)
    _, seed = min((grid.runs["R1", method, seed].cost, seed) for seed in range(1, 13))
    assert user.picked == [("R1", method, seed)]


def test_updates_keep_the_zoom_the_scroll_position_and_the_chosen_row(user, grid):
    table = user.look("Every run", until_seed(grid, 5))
    table.verticalScrollBar().setValue(40)
    user.click_row(table, 45)
    user.look(results=until_seed(grid, 8))
    assert table.verticalScrollBar().value() == 40
    assert [table.summary.best[table.chosen]] == user.picked

    user.look("Convergence")
    plot = user.choose(user.panel.bar.instance, "C2")
    plot.box.setRange(xRange=(0, 0.5), yRange=(1, 2), padding=0)
    plot.box.sigRangeChangedManually.emit([True, True])
    user.look(results=grid)
    assert plot.box.viewRange() == [[0, 0.5], [1, 2]]
    assert user.panel.bar.instance.currentData() == "C2"
    user.choose(user.panel.bar.instance, "C1")
    assert plot.box.viewRange()[1][1] > 20


def test_the_button_asks_for_the_advice_that_is_shown(user, tmp_path):
    lucky, stuck = {1: 200, 6: 100}, {1: 200}
    cells = {("a", "m"): [lucky] * 30, ("b", "m"): [lucky] * 2 + [stuck] * 28}
    view, bar = user.look("Restarts", made(tmp_path, cells)), user.panel.bar
    user.choose(bar.target, "cost")
    assert not view.button.isEnabled()
    assert view.sentence.text().startswith("No run has reached the target on a")
    bar.cost.setValue(150)
    bar.accuracy.buttons["99.9 %"].click()
    user.look()
    user.click_row(view.table, 1)
    view.button.click()
    instance, advice = user.wanted.pop()
    assert (instance, advice.restarts, advice.iterations) == ("b", 101, 6)
    assert view.sentence.text() == advice.sentence

    user.look("Time budget")
    bar.budget.setValue(3)
    view = user.choose(bar.instance, "b")
    view.button.click()
    assert [(name, advice.restarts) for name, advice in user.wanted] == [("b", 5)]


def test_names_stay_text_in_cells_tooltips_labels_and_copies(user, tmp_path, qapp):
    results = study(tmp_path, [NASTY], seeds=2, family=NASTY)
    table = user.look("By instance", results)
    assert table.model().index(0, 0).data() == NASTY
    tip = table.model().index(0, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert NASTY in QTextDocumentFragment.fromHtml(tip).toPlainText()
    user.panel.bar.copy.menu().actions()[0].trigger()
    user.look()
    assert list(csv.reader(qapp.clipboard().text().splitlines()))[1][0] == f"'{NASTY}"
    plot = user.look("Heat map")
    plot.view.scene().sigMouseMoved.emit(plot.position(0))
    assert QTextDocumentFragment.fromHtml(plot.view.toolTip()).toPlainText().count(NASTY) == 2
    assert NASTY in user.look("Which is better").toPlainText()
    assert NASTY in user.look("Restarts").sentence.text()
    labels = [each for each in user.panel.findChildren(QLabel) if NASTY in each.text()]
    assert {each.textFormat() for each in labels} == {Qt.TextFormat.PlainText}


def test_only_the_view_in_front_is_computed_and_on_another_thread(user, grid, monkeypatch):
    calls = []
    for name, view in VIEWS.items():

        def answer(*asked, name=name, real=view.answer):
            calls.append((name, threading.current_thread() is threading.main_thread()))
            return real(*asked)

        monkeypatch.setitem(VIEWS, name, view._replace(answer=answer))
    user.panel.hide()
    user.panel.show_results(until_seed(grid, 1))
    assert user.tasks.idle
    user.panel.show()
    for last in range(2, 13):
        user.panel.show_results(until_seed(grid, last))
    user.look()
    assert calls == [("By class", False)] * 2
    assert user.panel.overview.text().startswith("252 runs")


def test_a_fault_is_reported_once_and_another_experiment_replaces_the_last(user, grid, monkeypatch):
    def broken(*_):
        raise InputError("it broke")

    monkeypatch.setitem(VIEWS, "Box plots", VIEWS["Box plots"]._replace(answer=broken))
    user.look("By class", grid)
    assert user.look("Box plots").text() == "it broke"
    user.look("By class")
    assert user.look("Box plots").text() == user.errors.pop() == "it broke"
    user.look("By class")
    user.panel.show_results(made(grid.folder, {("a", "m"): [1]}))
    assert user.panel.pages.currentWidget() is user.panel.waiting
    assert [row[1] for row in user.look().summary.rows] == ["m"]

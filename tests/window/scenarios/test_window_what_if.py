"""Asking what if, and taking an answer."""

from clipping import clipped
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from window_driver import cells, shown

from routelab.app.window.review.what_if_dialog import WhatIfDialog


def click(button):
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def test_an_answer_stands_beside_today_and_can_be_used_and_undone(solved):
    app, before, runs = solved, solved.document.scene.instance, list(solved.document.runs)
    app.press("what-if")
    dialog = shown(app, WhatIfDialog)
    dialog.seconds.setValue(0.05)
    click(dialog.questions.buttons["capacity"])  # while the day as it is is being planned
    app.until(lambda: not dialog.busy)
    assert cells(dialog.table, "What if") == ["As it is", "10 % more capacity"]
    assert not dialog.questions.buttons["longer"].isEnabled()
    assert "clock" in dialog.questions.reasons["longer"].text()
    assert dialog.cards[1].isVisible() and not clipped(dialog)

    dialog.seconds.setValue(600)
    click(dialog.questions.all)
    click(dialog.cancel)
    assert not dialog.busy and len(dialog.answers) == 2

    answer = dialog.answers[1]
    click(dialog.adopt)
    app.until(lambda: app.document.scene.instance is answer.instance)
    app.settle()
    assert app.document.figures.evaluation.distance == answer.outcome.distance
    app.press("undo")
    assert app.document.scene.instance is before and app.document.runs == runs

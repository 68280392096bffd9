"""The list of questions that the dialogs share."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from routelab.instances.questions import Answer, Question
from routelab.widgets.common.question_list import QuestionList
from routelab.widgets.common.theme import LIGHT

MINUTES, SECONDS = Answer("Minutes", "unit", "service=min"), Answer("Seconds", "unit", "service=s")
LET_GO = Answer("Plan without <b>this</b> & that", "let-go", "breaks")
UNIT = Question("What is 600 in the column '<i>Service</i>'?", (MINUTES, SECONDS))
RULE = Question("The plan cannot honour breaks. " * 20, (LET_GO,))


@pytest.fixture
def asked(qapp, qtbot):
    qtbot.addWidget(asked := QuestionList(LIGHT))
    asked.ask([UNIT, RULE])
    asked.show()
    return asked


def test_nothing_is_chosen_until_the_user_chooses(asked):
    heard = []
    asked.answered.connect(heard.append)
    assert (asked.answers, asked.complete) == ((), False)
    asked.button(RULE, LET_GO).click()
    asked.button(RULE, LET_GO).click()
    assert (asked.answers, asked.complete) == ((LET_GO,), False)
    asked.button(UNIT, SECONDS).click()
    asked.button(UNIT, MINUTES).click()
    assert (asked.answers, asked.complete) == ((MINUTES, LET_GO), True)
    assert heard == [LET_GO, SECONDS, MINUTES]


def test_a_question_keeps_its_answer_for_as_long_as_it_is_asked(asked):
    asked.button(UNIT, SECONDS).click()
    for questions in ([UNIT, RULE], [UNIT], [RULE, UNIT, UNIT]):
        asked.ask(questions)
        assert asked.answers == (SECONDS,)
    assert asked.questions == (RULE, UNIT)
    asked.ask([RULE])
    asked.ask([UNIT])
    assert asked.answers == ()


def test_words_are_plain_text_that_wraps_and_a_click_on_them_chooses(asked, qtbot):
    labels = {label.text(): label for label in asked.findChildren(QLabel)}
    assert {label.textFormat() for label in labels.values()} == {Qt.TextFormat.PlainText}
    assert asked.minimumSizeHint().width() < 100
    asked.answered.connect(lambda: asked.ask([RULE]))  # as a dialog that reads the file again does
    qtbot.mouseClick(labels[LET_GO.label], Qt.MouseButton.LeftButton)
    assert (asked.answers, asked.complete) == ((LET_GO,), True)

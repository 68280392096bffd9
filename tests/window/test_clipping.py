"""The check for clipped text finds each kind of fault, and only while it is there."""

import pytest
from clipping import clipped
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton, QScrollArea, QTabBar, QWidget

from routelab.widgets.common.controls import Line, label

WORDS = "A few words that need their room"


def holding(kind, method):
    part = kind()
    getattr(part, method)(WORDS)
    return part


PARTS = {
    "label": lambda: label(WORDS),
    "wrapped label": lambda: label(WORDS, wrap=True),
    "button": lambda: QPushButton(WORDS),
    "line": lambda: holding(Line, "setText"),
    "list": lambda: holding(QComboBox, "addItem"),
    "placeholder": lambda: holding(QLineEdit, "setPlaceholderText"),
    "tabs": lambda: holding(QTabBar, "addTab"),
}


@pytest.fixture
def frame(qapp, qtbot):
    frame = QWidget()
    qtbot.addWidget(frame)
    frame.resize(600, 100)
    return frame


@pytest.mark.parametrize("kind", PARTS)
def test_text_without_room_is_found(frame, kind):
    part = PARTS[kind]()
    part.setParent(frame)
    part.resize(500, 40)
    frame.show()
    assert clipped(frame) == []
    part.resize(50, 40)
    (fault,) = clipped(frame)
    assert "needs a" in fault


def test_text_past_an_edge_is_found_unless_it_can_be_scrolled_to(frame):
    area, body = QScrollArea(frame), QWidget()
    body.resize(500, 400)
    button = QPushButton(WORDS, body)
    button.move(0, 300)
    area.setWidget(body)
    area.resize(600, 100)
    frame.show()
    assert clipped(frame) == []
    button.move(450, 300)
    assert clipped(frame) == [f"QPushButton {WORDS!r} reaches past the edge of its QWidget"]


def test_a_window_larger_than_the_screen_is_found(frame):
    frame.show()
    assert clipped(frame, QSize(500, 500)) == ["QWidget '' is 600 x 100, larger than the screen"]

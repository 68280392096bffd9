"""How a window comes onto the screen, and stays within it."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

FRAME = QSize(16, 48)
"""Room for the title bar and the borders, which Qt cannot tell before a window is shown."""


def open_at(window: QWidget, width: int, height: int) -> None:
    """Size a window so that all of it is on the screen. A main window may be maximised for that."""
    wanted, room = QSize(width, height), window.screen().availableSize()
    fitting = wanted.boundedTo(room - FRAME)
    if isinstance(window, QMainWindow) and fitting != wanted:
        window.resize(wanted.boundedTo(room))
        window.setWindowState(Qt.WindowState.WindowMaximized)
    else:
        window.resize(fitting)


def bring_forward(window: QWidget) -> None:
    """Show a window on top of the others, as large as it was."""
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()


def give_back_room(hidden: QWidget) -> None:
    """Update the layouts around a widget that was just hidden.

    Qt updates them one event at a time, and a widget shown meanwhile would make the window grow.
    """
    outer = hidden.parentWidget()
    while outer is not None:
        QApplication.sendPostedEvents(outer, QEvent.Type.LayoutRequest)
        outer = outer.parentWidget()

"""Import the plotting library once the window is in use, without holding the window up.

pyqtgraph would be a sixth of the launch. Half of that goes into Qt's classes, which PySide makes on
first use and pyqtgraph uses all of. They are made here on the window's thread, a few at a time, so
that it never meets one that another thread has half made. The rest is plain Python.
"""

import sys
import time
from importlib import import_module

from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.tasks import Tasks
from routelab.widgets.common.controls import timer

_LIBRARY = "pyqtgraph"
_SLICE = 0.008  # seconds


class Preloader(QObject):
    """Imports pyqtgraph ahead of use. If that fails, the first plot reports the error itself."""

    loaded = Signal()

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.done = _LIBRARY in sys.modules
        self._tasks, self._begun = tasks, self.done
        self._classes = ((part, name) for part in (QtCore, QtGui, QtWidgets) for name in dir(part))
        self._idle = timer(self, self._make_some, 1)

    def begin(self) -> None:
        """Begin, unless that has happened."""
        if not self._begun:
            self._begun = True
            self._idle.start()

    def _make_some(self) -> None:
        due = time.perf_counter() + _SLICE
        for part, name in self._classes:
            getattr(part, name)
            if time.perf_counter() > due:
                self._idle.start()
                return
        self._tasks.call(lambda task: import_module(_LIBRARY), self._take, self._end)

    def _take(self, _: object) -> None:
        self.done = True
        self.loaded.emit()

    def _end(self, _: object) -> None:
        self.done = True

"""A user's code, run on a thread that takes turns with its host.

Only one of the two runs at a time, so a run stays repeatable. The thread lets a recipe be plain
code without a `yield`, and lets the host give up on code that never comes back.
"""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable, Generator
from pathlib import Path
from queue import Empty, SimpleQueue
from types import FrameType

from routelab.instances.errors import InputError
from routelab.solvers.method import Report

PATIENCE = 5.0  # seconds without a sign of life
_LOOKS = 20  # for one in that time
_DISMISSALS = 100  # that a bare `except` may swallow before its thread is put to sleep
_FAREWELL = 0.2  # seconds for the code's `finally` blocks


class _Dismissed(BaseException):
    """Unwinds the user's code when the run is over."""


class Guest:
    """`work` runs the code of `file`. Whatever goes wrong in it becomes an InputError."""

    def __init__(self, work: Callable[[], object], file: Path) -> None:
        self._work, self._file = work, file
        self._thread = threading.Thread(target=self._live, name="recipe", daemon=True)
        self._to_host: SimpleQueue[Report | InputError | None] = SimpleQueue()
        self._to_guest: SimpleQueue[None] = SimpleQueue()
        self._signs = self._dismissals = 0
        self._over = False

    def turns(self, silence: str, patience: float = 1.0) -> Generator[Report, None, None]:
        """For the host: run the code, and yield what it hands over.

        After `patience` times `PATIENCE` without a sign of life, `silence` is the error's cause.
        """
        self._thread.start()
        try:
            while (news := self._wait(silence, patience * PATIENCE)) is not None:
                if isinstance(news, InputError):
                    raise news
                yield news
                self._to_guest.put(None)
        finally:
            self._dismiss()

    def check_in(self) -> None:
        """For the guest: give a sign of life, and leave if the run is over."""
        self._signs += 1
        if self._over:
            self._dismissals += 1
            if self._dismissals > _DISMISSALS:
                threading.Event().wait()
            raise _Dismissed

    def hand_over(self, report: Report) -> None:
        """For the guest: end its turn, and wait for the next."""
        self._to_host.put(report)
        self._to_guest.get()
        self.check_in()

    def _live(self) -> None:
        try:
            self._work()
            self._to_host.put(None)
        except BaseException as error:  # sys.exit too
            self._to_host.put(_blame(error, self._file))

    def _wait(self, silence: str, seconds: float) -> Report | InputError | None:
        silent = 0
        while silent < _LOOKS:
            signs = self._signs
            try:
                return self._to_host.get(timeout=seconds / _LOOKS)
            except Empty:
                silent = silent + 1 if self._signs == signs else 0
        frame = sys._current_frames().get(self._thread.ident or 0)
        line = _line([*traceback.walk_stack(frame)] if frame else [], self._file)
        return InputError(f"{silence} for {seconds:g} s", self._file, line)

    def _dismiss(self) -> None:
        self._over = True
        self._to_guest.put(None)
        if self._thread is threading.current_thread():  # the garbage collector's doing
            return
        self._thread.join(_FAREWELL)
        if self._thread.is_alive():
            ident = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(_Dismissed))
            self._thread.join(_FAREWELL)


def _blame(error: BaseException, file: Path) -> InputError:
    line = _line([*traceback.walk_tb(error.__traceback__)][::-1], file)
    if isinstance(error, InputError):
        cause = str(error)
    elif isinstance(error, SyntaxError) and error.filename == str(file):
        cause, line = f"{type(error).__name__}: {error.msg}", error.lineno
    elif isinstance(error, SystemExit):
        cause = "a recipe may not exit the program; use return to end the search"
    else:
        said = traceback.TracebackException.from_exception(error).format_exception_only()
        cause = " ".join("".join(said).split())[:500]
    blamed = InputError(cause, file, line)
    blamed.__cause__ = error
    return blamed


def _line(innermost_first: list[tuple[FrameType, int]], file: Path) -> int | None:
    lines = (line for frame, line in innermost_first if frame.f_code.co_filename == str(file))
    return next(lines, None)

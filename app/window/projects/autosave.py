"""A copy of unsaved work, which stays on disk only if the window ends without asking about it."""

import json
import os
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs
from PySide6.QtCore import QLockFile, QObject, Signal

from routelab.app.window.common.tasks import message
from routelab.app.window.projects.stamp import Stamp, Work
from routelab.instances.errors import InputError
from routelab.instances.io.files import write_atomically
from routelab.instances.io.formats import PROJECT_SUFFIX
from routelab.instances.streets import Watch, unwatched
from routelab.widgets.common.controls import timer

INTERVAL_MS = 15_000
_REST_PER_WORK = 20  # so that a large project takes little from a search


def folder() -> Path:
    """Return where the copies are kept."""
    root = os.environ.get("ROUTELAB_CONFIG") or platformdirs.user_state_dir("routelab", False)
    return Path(root) / "recovery"


class Origin(NamedTuple):
    """What the work was opened from, and its project's file, or "" if it has none."""

    source: str
    path: str


class Copy:
    """An autosaved project, a file with its `Origin`, and a lock that ends with the process."""

    def __init__(self, file: Path) -> None:
        self.file, self._note = file, file.with_suffix(".json")
        self.lock = QLockFile(str(file.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)  # a lock is never stale by its age alone

    @classmethod
    def abandoned(cls) -> "Copy | None":
        """Return the latest copy that no window has, locked."""
        dated = []
        for file in folder().glob(f"*{PROJECT_SUFFIX}"):
            with suppress(OSError):
                dated.append((file.stat().st_mtime, file))
        copies = (cls(file) for _, file in sorted(dated, reverse=True))
        return next((copy for copy in copies if copy.lock.tryLock(0) and copy.file.exists()), None)

    @property
    def origin(self) -> Origin:
        try:
            note = json.loads(self._note.read_bytes())
            return Origin(str(note["source"]), str(note["path"]))
        except (OSError, ValueError, LookupError, TypeError):
            return Origin("sample:Recovered", "")

    def prepare(self, origin: Origin) -> None:
        """Lock the copy and record its origin. A copy of another origin is deleted first."""
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            if not (self.lock.isLocked() or self.lock.tryLock(0)):
                raise InputError("cannot be written", self.file.parent)
            if origin != self.origin:
                self.file.unlink(missing_ok=True)
                write_atomically(self._note, json.dumps(origin._asdict()).encode())
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", self.file.parent) from error

    def remove(self) -> None:
        for file in (self.file, self._note):
            with suppress(OSError):
                file.unlink()
        self.lock.unlock()


class Autosave(QObject):
    """Writes the `Copy` at intervals, in the background. It is not touched during a write."""

    failed = Signal(str)

    def __init__(
        self, work: Work, origin: Callable[[], Origin], unsaved: Callable[[], bool]
    ) -> None:
        super().__init__(work.document)
        self.copy = Copy(folder() / f"{uuid.uuid4().hex}{PROJECT_SUFFIX}")
        self._work, self._origin, self._unsaved = work, origin, unsaved
        self._written: Stamp | None = None
        self._recovered: Copy | None = None
        self._writing = self._complained = False
        self._rest_until = 0.0
        self.timer = timer(self, self.update, INTERVAL_MS, repeat=True)
        self.timer.start()

    def update(self) -> None:
        """Write the copy if there is new unsaved work."""
        self.tidy()
        if self._writing or not self._unsaved():
            return
        if (stamp := Stamp.of(self._work)) == self._written or time.time() < self._rest_until:
            return
        write, began = self._writer(), time.time()

        def end(message: str | None) -> None:
            self._writing, self._written = False, None if message else stamp
            self._rest_until = began + _REST_PER_WORK * (time.time() - began)
            if message and not self._complained:
                self._complained = True
                self.failed.emit(f"Autosave has failed. {message}")
            self.tidy()

        self._writing = True
        self._work.document.tasks.call(lambda task: write(task.watch), end, end)

    def tidy(self) -> None:
        """Remove the copy if it is of no more use."""
        if self._writing:
            return
        if self._recovered:
            self.copy.remove()
            self.copy, self._recovered, self._written = self._recovered, None, None
        if self.copy.lock.isLocked() and not self._unsaved():
            self.copy.remove()
            self._written = None

    def take_over(self, copy: Copy) -> None:
        """Go on with the copy that has been recovered, which stays until the work is saved."""
        self._recovered = copy
        self.tidy()

    def close(self, *, keep: bool) -> None:
        """Leave an up-to-date copy behind, or none. Every task must have ended."""
        self._writing = False
        self.tidy()
        if not keep:
            self.copy.remove()
        elif Stamp.of(self._work) != self._written:
            try:
                self._writer()(unwatched)
            except Exception as error:  # the window closes whatever happens
                print(f"routelab: no copy for recovery: {message(error)}", file=sys.stderr)
        self.copy.lock.unlock()

    def _writer(self) -> Callable[[Watch], None]:
        from routelab.app.window.projects import contents

        copy, origin = self.copy, self._origin()
        project = contents.gathered(self._work)

        def write(watch: Watch) -> None:
            from routelab.solvers.project import archive

            copy.prepare(origin)
            archive.write(copy.file, project, watch)

        return write

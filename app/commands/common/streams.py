"""Standard output and error, which may be missing, closed, full or in a narrow code page."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO, cast


class OutputError(Exception):
    """Standard output takes no more. It is no OSError, so nobody takes it for a file's."""

    def __init__(self, error: OSError) -> None:
        super().__init__(f"standard output cannot be written: {(error.strerror or '').lower()}")
        self.closed_pipe = error.errno in (errno.EPIPE, errno.EINVAL)  # the second is Windows'


class _Guarded:
    """A stream whose first fault ends its use. Only that of a `vital` one is raised."""

    def __init__(self, stream: TextIO, *, vital: bool) -> None:
        self._stream, self._vital = stream, vital

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guard():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python flushes once more at exit, and would complain again.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._vital:
                raise OutputError(error) from error


@contextmanager
def guarded() -> Iterator[None]:
    """Let any text be printed, and let no remark on standard error cost a result."""
    with ExitStack() as stack:

        def guard(stream: TextIO | None, *, vital: bool) -> TextIO:
            if stream is None:  # as under pythonw
                stream = stack.enter_context(Path(os.devnull).open("w", encoding="utf-8"))
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
            return cast(TextIO, _Guarded(stream, vital=vital))

        stack.enter_context(redirect_stdout(guard(sys.stdout, vital=True)))
        stack.enter_context(redirect_stderr(guard(sys.stderr, vital=False)))
        yield

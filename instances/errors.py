"""The one error that bad input raises."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

# A message may quote a file, in which an id or a key can have any length.
_LONG_WORD = re.compile(r"(?<!\S)(\S{40})\S{260,}(\S{20})")
_LONG_LINE = re.compile(r"^(.{600}).{1000,}(.{300})$", re.MULTILINE)


class InputError(ValueError):
    """Input that Routelab cannot use. Its text is the whole message for the user.

    `hint` names the options of the command line that would help. It ends the text, in brackets.
    The window has fields instead of options, and shows `without_hint`.
    """

    def __init__(
        self,
        cause: str,
        file: str | PathLike[str] | None = None,
        line: int | None = None,
        *,
        hint: str = "",
    ) -> None:
        if len(cause) > 300:
            cause = _LONG_LINE.sub(r"\1 ... \2", _LONG_WORD.sub(r"\1...\2", cause))
        self.cause, self.line, self.hint = cause, line, hint
        self.place_in(file)

    def place_in(self, file: str | PathLike[str] | None) -> None:
        """Make the message begin with this file."""
        self.file = file
        line = f"line {self.line}" if self.line else ""
        place = ", ".join(filter(None, [str(file or ""), line]))
        self.without_hint = f"{place}: {self.cause}" if place else self.cause
        self.args = (f"{self.without_hint} ({self.hint})" if self.hint else self.without_hint,)


@contextmanager
def blaming(file: str | PathLike[str]) -> Iterator[None]:
    """Add the file's name to an InputError."""
    try:
        yield
    except InputError as error:
        error.place_in(file)
        raise


def of_system(error: OSError) -> InputError:
    """Return a fault that the operating system reports, with its file if it has one."""
    cause = error.strerror or str(error)
    return InputError(cause[:1].lower() + cause[1:], error.filename and str(error.filename))

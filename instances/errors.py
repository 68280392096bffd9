"""The one error that bad input raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class InputError(ValueError):
    """Input that Routelab cannot use. Its text is the whole message for the user."""

    def __init__(
        self, cause: str, file: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.cause, self.file, self.line = cause, file, line
        place = ", ".join(filter(None, [str(file or ""), f"line {line}" if line else ""]))
        super().__init__(f"{place}: {cause}" if place else cause)


@contextmanager
def blaming(file: str | PathLike[str]) -> Iterator[None]:
    """Add the file's name to an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, file, error.line) from None

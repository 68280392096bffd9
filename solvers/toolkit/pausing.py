"""Work that pauses now and then, and returns a result: a generator that yields nothing of note."""

from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Y = TypeVar("Y")


def at_each_pause(
    work: Generator[Any, None, T], between: Callable[[], Iterable[Y]]
) -> Generator[Y, None, T]:
    """Do the work, yield what `between` gives whenever it pauses, and return its result."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result
        yield from between()


def outcome(work: Generator[Any, None, T]) -> T:
    """Do the work without a pause, and return its result."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        result: T = end.value
    return result

"""Lines and numbers of a text file. Each error names its line; the caller adds the file."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from math import inf, nan
from typing import NamedTuple

from routelab.instances.errors import InputError
from routelab.instances.limits import MAX_NUMBER, MAX_STOPS
from routelab.instances.questions import UnmetRule
from routelab.instances.wording import counted, figure, listed, quoted

_LINE = re.compile(r"^.*", re.MULTILINE)
_NUMBER = re.compile(r"[-+]?[\d.]++(?:[eE][-+]?\d++)?")


class Line(NamedTuple):
    """A line of a file, or a part of one. Lines count from 1."""

    at: int
    text: str

    def error(self, cause: str) -> InputError:
        """Return the error to raise for a fault in this line."""
        return InputError(cause, line=self.at)

    def words(self, *names: str) -> list[str]:
        """Return the words of a line that must have one for each of the names."""
        if len(words := self.text.split()) != len(names):
            needed = f"{counted(len(names), 'number')} ({', '.join(names)})"
            raise self.error(f"this line needs {needed}; found {quoted(' '.join(words))}")
        return words

    def place(self, x: str, y: str) -> tuple[float, float]:
        """Return two coordinates."""
        return self.number(x, "x"), self.number(y, "y")

    def number(self, word: str, what: str) -> float:
        """Return a finite number of either sign."""
        value = self._parse(word, what)
        if not abs(value) <= MAX_NUMBER:
            raise self.error(f"{what} is {quoted(word)}; the largest number is {MAX_NUMBER:g}")
        return value

    def amount(self, word: str, what: str) -> float:
        """Return a finite number that is not negative."""
        if (value := self.number(word, what)) < 0:
            raise self.error(f"{what} is {quoted(word)}; it must not be negative")
        return value

    def limit(self, word: str, what: str) -> float:
        """Return a number that is not negative. A huge one means no limit."""
        return inf if self._parse(word, what) >= MAX_NUMBER else self.amount(word, what)

    def whole(self, word: str, what: str) -> int:
        """Return a whole number that is not negative."""
        if not (value := self.amount(word, what)).is_integer():
            raise self.error(f"{what} is {quoted(word)}; it must be a whole number")
        return int(value)

    def window(self, first: str, last: str) -> tuple[float, float]:
        """Return when a node opens and closes."""
        opens, closes = self.amount(first, "the opening time"), self.limit(last, "the closing time")
        if closes < opens:
            raise self.error(
                f"the time window closes at {figure(closes)}, before it opens at {figure(opens)}"
            )
        return opens, closes

    def cost(self) -> tuple[float, float]:
        """Return the cost that this text states, and half a unit of its last digit."""
        cost = self.amount(self.text, "the cost")
        digits, _, power = self.text.lower().replace("\N{MINUS SIGN}", "-").partition("e")
        decimals = len(digits.partition(".")[2]) - float(power or 0)
        return cost, 0.5 * 10.0 ** -max(0.0, decimals)

    def _parse(self, word: str, what: str) -> float:
        try:
            value = float(word.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = nan
        if value != value:
            hint = "; write a decimal point and no separators" if re.search(r"\d,\d", word) else ""
            raise self.error(f"{what} is {quoted(word)}, which is not a number{hint}")
        return value


def lines(text: str) -> Iterator[Line]:
    """Yield each line that is neither blank nor a comment, as it is."""
    for at, match in enumerate(_LINE.finditer(text), 1):
        line = match.group()
        if (content := line.lstrip()) and not content.startswith("#"):
            yield Line(at, line)


def first_rows(head: str, count: int) -> list[list[str]]:
    """Return the words of the first lines, up to the first line that is not all numbers."""
    rows = (line.text.split() for line in islice(lines(head), count))
    return list(takewhile(lambda words: all(map(_NUMBER.fullmatch, words)), rows))


def take(rest: Iterator[Line], count: int, noun: str) -> list[Line]:
    """Return the lines of as many customers, or other things, as the file has announced."""
    if count > MAX_STOPS:
        raise InputError(f"{counted(count, noun)} are over the limit of {MAX_STOPS:,}")
    if len(found := list(islice(rest, count))) < count:
        raise InputError(f"the file ends after {len(found):,} of its {counted(count, noun)}")
    return found


def check_end(rest: Iterator[Line]) -> None:
    """Refuse a line after the last that the file has announced."""
    if (line := next(rest, None)) and line.text.strip().upper() != "EOF":
        raise line.error(f"{quoted(line.text.strip())} is one row more than the first line states")


def unknown_rules(keys: Iterable[str]) -> list[UnmetRule]:
    """Return one rule that stands for the keys that no reader knows, if there are any."""
    source = listed(keys)
    return [UnmetRule("unknown-keys", "unknown keys, which may be rules", source)] if source else []

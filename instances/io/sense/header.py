"""Whether a row can be a table's header, or is data. A stop taken for the header would be lost.

A header has words where the rows under it have numbers, times or places. A row that is filled
like its neighbours is one of them.
"""

from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from routelab.instances.errors import InputError
from routelab.instances.questions import Answer, Question
from routelab.instances.wording import listed, quoted

KEY, NONE, WITH_ABOVE = "header", "none", "+above"
"""`--answer header=` takes a row's number, that number with WITH_ABOVE, or NONE."""
TITLE_ROWS = 40
"""The header is among so many filled rows."""
_SAMPLE = 12  # rows under a row, with which it is compared


class Content(Enum):
    """What a cell holds. A NAME is a usual name of a column, and DEPOT a word for a depot."""

    BLANK = auto()
    TEXT = auto()
    NAME = auto()
    DEPOT = auto()
    VALUE = auto()
    PLACE = auto()


_DATA = (Content.VALUE, Content.PLACE)
_WORDS = (Content.TEXT, Content.NAME, Content.DEPOT)


class Outline(NamedTuple):
    """A filled row, with the content of each cell."""

    number: int
    cells: Sequence[str]
    contents: Sequence[Content]

    def columns(self, *contents: Content) -> set[int]:
        """Return the columns that hold one of these."""
        return {at for at, content in enumerate(self.contents) if content in contents}

    @property
    def filled(self) -> int:
        """How many cells hold something."""
        return len(self.columns(*_DATA, *_WORDS))


class Start(NamedTuple):
    """`at` is the index of the header, or of the first row if the table is not `headed`.

    `above` has the numbers of earlier rows that belong to the table all the same.
    """

    at: int
    headed: bool
    above: tuple[int, ...] = ()
    questions: tuple[Question, ...] = ()


def find_start(rows: Sequence[Outline], answer: str = "") -> Start:
    """Return where the table starts, given the first filled rows and the user's answer, if any."""
    if answer:
        return _chosen(rows, answer)
    names = [_usual_names(rows, at) for at in range(min(len(rows), TITLE_ROWS))]
    if max(names) > 1:
        return _under_names(rows, names)
    at = _first_full(rows)
    row, data = rows[at], _data_columns(rows[at + 1 :])
    titles = [row.cells[k] for k in row.columns(Content.TEXT, Content.NAME) & data]
    if not row.columns(*_DATA):
        if titles and len(set(titles)) == len(titles):
            return Start(at, True)
        if _repeats_below(rows, at) or row.columns(Content.DEPOT):
            return _headerless(rows, at)
        if names[at] and not titles:
            return Start(at, True)
        if data and not titles and not row.columns(Content.BLANK) >= data:
            return _headerless(rows, at)
    elif row.columns(Content.PLACE) or not titles:
        return _headerless(rows, at)
    if len(rows) == at + 1:
        return Start(at, True)
    text = f"Row {row.number} ({_sample(row)}) may name the columns, or be data like the others."
    answers = (
        Answer("It is data, and there is no header", "answer", f"{KEY}={NONE}"),
        _header_answer("It is the header", row),
    )
    return _headerless(rows, at)._replace(questions=(Question(text, answers),))


def _chosen(rows: Sequence[Outline], answer: str) -> Start:
    if answer.lower() == NONE:
        return _headerless(rows, _first_full(rows))
    numbers = [str(row.number) for row in rows]
    if (number := answer.removesuffix(WITH_ABOVE)) not in numbers:
        raise InputError(
            f"the header cannot be {quoted(answer)}; give {NONE!r}, or the number of a row near "
            "the top that holds something"
        )
    at = numbers.index(number)
    above = _like_the_table(rows, at) if answer.endswith(WITH_ABOVE) else []
    return Start(at, True, tuple(row.number for row in above))


def _usual_names(rows: Sequence[Outline], at: int) -> int:
    """Return how many different usual names a row has, or 0 if it is data."""
    row = rows[at]
    if row.columns(Content.PLACE):
        return 0
    names, values = row.columns(Content.NAME), row.columns(Content.VALUE)
    data = _data_columns(rows[at + 1 :]) if names or row.columns(Content.DEPOT) else set()
    heads_data = bool(row.columns(Content.NAME, Content.TEXT) & data)
    if heads_data:
        names |= row.columns(Content.DEPOT)
    count = len({row.cells[k].casefold() for k in names})
    return count if not values or (heads_data and (count > len(values) or not values & data)) else 0


def _under_names(rows: Sequence[Outline], names: Sequence[int]) -> Start:
    """Take the row with the most usual names, and ask if data would be left above it."""
    at = names.index(max(names))
    if not _data_columns(rows[at + 1 :]):  # in a table of words alone, Van and Depot are cells too
        at = next(k for k, count in enumerate(names) if count and rows[k].filled >= rows[at].filled)
    header = rows[at]
    leave_out = _header_answer("Leave out what is above it", header)
    rivals = [k for k in range(at - 1) if names[k] > 1 and _is_data(rows[k + 1], rows[k])]
    if rivals:
        other = rows[rivals[0]]
        text = (
            f"There are two tables, under row {other.number} ({_sample(other)}) and under row "
            f"{header.number} ({_sample(header)}). Only one can be read from a sheet."
        )
        answers = [_header_answer(f"Read from row {its.number}", its) for its in (header, other)]
        return Start(at, True, questions=(Question(text, tuple(answers)),))
    if above := _like_the_table(rows, at):
        numbers = listed(str(row.number) for row in above)
        text = (
            f"The header is in row {header.number}, but there is data like the table's above it, "
            f"in row{'s' if len(above) > 1 else ''} {numbers} ({_sample(above[0])})."
        )
        keep = _header_answer("Read it with the rest", header, WITH_ABOVE)
        kept = tuple(row.number for row in above)
        return Start(at, True, kept, (Question(text, (keep, leave_out)),))
    return Start(at, True)


def _is_data(row: Outline, header: Outline) -> bool:
    return len(row.columns(*_DATA) & header.columns(*_WORDS)) > 1


def _like_the_table(rows: Sequence[Outline], at: int) -> list[Outline]:
    """Return the rows above a header that are filled like those under it."""
    below = rows[at + 1 : at + 1 + _SAMPLE]
    places = {k for row in below for k in row.columns(Content.PLACE)}
    if places:
        return [row for row in rows[:at] if row.columns(Content.PLACE) & places]
    shapes = [(row.columns(*_DATA), row.columns(*_WORDS)) for row in below]
    return [
        row
        for row in rows[:at]
        if row.columns(*_DATA)
        and (row.columns(*_DATA), row.columns(*_WORDS)) in shapes
        and not any(cell.endswith(":") for cell in row.cells)
        and (row.filled > 2 or row.number + 1 == rows[at].number)
    ]


def _first_full(rows: Sequence[Outline]) -> int:
    """Return the index of the first row that is no title: one about as wide as the table."""
    usual = Counter(row.filled for row in rows).most_common(1)[0][0]
    at = next(k for k, row in enumerate(rows) if row.filled >= min(usual, 2))
    for k in range(at + 1, len(rows)):  # a title of several cells, above a wider header
        if rows[k - 1].columns(Content.PLACE) or rows[k - 1].filled >= usual:
            break
        words = rows[k].columns(Content.TEXT, Content.NAME)
        if not rows[k].columns(*_DATA) and words & _data_columns(rows[k + 1 :]):
            return k
    return at


def _headerless(rows: Sequence[Outline], at: int) -> Start:
    """A depot may have nothing but its name, and is then no title."""
    lone_depot = at > 0 and rows[at - 1].columns(Content.DEPOT)
    return Start(at - 1 if lone_depot else at, False)


def _repeats_below(rows: Sequence[Outline], at: int) -> bool:
    """Whether a cell comes again in its column, as a town does and a column's name does not."""
    cells = {(k, rows[at].cells[k]) for k in rows[at].columns(*_WORDS)}
    others = [row for row in rows[at + 1 :] if row.cells != rows[at].cells]
    return any(cells & {*enumerate(row.cells)} for row in others)


def _data_columns(below: Sequence[Outline]) -> set[int]:
    """Return the columns in which the next rows have data, and no more words than data."""
    data = Counter(k for row in below[:_SAMPLE] for k in row.columns(*_DATA))
    words = Counter(k for row in below[:_SAMPLE] for k in row.columns(Content.TEXT))
    return {k for k in data if data[k] >= words[k]}


def _header_answer(label: str, row: Outline, suffix: str = "") -> Answer:
    return Answer(label, "answer", f"{KEY}={row.number}{suffix}")


def _sample(row: Outline) -> str:
    return listed(map(quoted, filter(None, row.cells)), 3)

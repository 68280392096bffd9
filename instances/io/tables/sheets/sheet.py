"""A header and the rows under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from routelab.instances.questions import Question
from routelab.instances.wording import listed

_FAILURE = re.compile(r"#([^\W\d]+(/0)?[!?]|N/A|NV)|Err:\d+|=[^=].*", re.DOTALL)


class Row(NamedTuple):
    """`number` is the row's in a spreadsheet, from 1. There is a cell for each column."""

    number: int
    cells: tuple[str, ...]

    def padded(self, width: int) -> "Row":
        """Return the row with empty cells added, up to a width."""
        return Row(self.number, self.cells + ("",) * (width - len(self.cells)))


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """Trimmed text, without titles, empty rows and totals. The names in `header` all differ.

    `name` is the sheet's in a workbook. `decimal` is `point` for a file that stores numbers as
    numbers, `comma` for one whose separator suggests so, and else empty. `encoding` is the code
    page if it had to be guessed. `notes` say what was assumed or passed over. A sheet that is
    not `headed` has its columns named by letter, as are those `beyond` the end of a text's header.
    `hidden_rows` has the numbers of the rows that a workbook hides, and `hidden_columns` the names
    of its hidden columns. Both are in `rows` all the same. `typed` has the row's number and the
    column's name of each number with a separator that a workbook holds as text, such as "1,250".
    `decimal` does not speak for those. `merged` has a column's name and the numbers of its rows for
    each cell that is merged down; its value is in all of them. `questions` are about where the
    table starts, and about merged amounts.
    """

    file: str
    name: str = ""
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    headed: bool = True
    beyond: tuple[str, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[str] = frozenset()
    typed: frozenset[tuple[int, str]] = frozenset()
    merged: tuple[tuple[str, tuple[int, ...]], ...] = ()
    questions: tuple[Question, ...] = ()
    decimal: str = ""
    encoding: str = ""
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The file, and the sheet in it, for messages."""
        return f"{self.file}, sheet {self.name!r}" if self.name else self.file

    def column(self, name: str) -> list[str]:
        """Return the cells of a column."""
        at = self.header.index(name)
        return [row.cells[at] for row in self.rows]

    def asking(self, questions: Sequence[Question]) -> "Sheet":
        """Return the sheet with further questions, which then name it."""
        named = (replace(its, text=f"{self.label}: {its.text}") for its in questions)
        return replace(self, questions=(*self.questions, *named))

    def with_cell(self, number: int, column: str, text: str) -> "Sheet":
        """Return the sheet with other text in one cell."""
        at = self.header.index(column)
        rows = (
            Row(number, (*row.cells[:at], text.strip(), *row.cells[at + 1 :]))
            if row.number == number
            else row
            for row in self.rows
        )
        return replace(self, rows=tuple(rows))


def is_failure(cell: str) -> bool:
    """Whether a cell is an error such as #REF!, or a formula that was never calculated."""
    return bool(_FAILURE.fullmatch(cell))


def rows_named(numbers: Sequence[int]) -> str:
    """Return "row 4" or "rows 4, 7"."""
    return f"row{'s' * (len(numbers) > 1)} {listed(map(str, numbers), 12)}"

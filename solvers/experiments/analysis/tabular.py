"""A table of words and numbers, and its text as CSV, Markdown or LaTeX."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from routelab.instances.io.exports.text import escape_formula, one_line
from routelab.solvers.experiments.manifest import Key

Cell = str | int | float | None
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_LATEX |= {"[": "{[}", "*": "{*}"}  # else the end of the row before takes them as its options
_LATEX |= {letter: "\\" + letter for letter in "&%$#_{}"}


class Seconds(float):
    """A time, which is shown to the millisecond."""


@dataclass(frozen=True)
class Summary:
    """A table. Where a row stands for some runs, `best` has the best of them.

    The first `naming` cells of a row say what it is about, and stay the same as runs come in.
    """

    title: str
    about: str
    header: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]
    best: Sequence[Key] = ()
    naming: int = 2

    @cached_property
    def worded(self) -> list[bool]:
        """Whether each column has words, and not numbers."""
        first = self.rows[0] if self.rows else self.header
        return [isinstance(cell, str) for cell in first]


def shown(cell: Cell) -> str:
    """Return a cell as people read it."""
    if isinstance(cell, float):
        return f"{cell:z,.{3 if isinstance(cell, Seconds) else 2}f}"
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else one_line(cell)


def as_csv(table: Summary) -> str:
    """Return a table with plain numbers, in which no text runs as a formula."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [escape_formula(c) if isinstance(c, str) else c and round(c, 6) for c in row]
        for row in (table.header, *table.rows)
    )
    return out.getvalue()


def as_markdown(table: Summary) -> str:
    """Return a table for GitHub's dialect."""
    rows = [
        [re.sub(r"[\\|`*_<>\[\]&~$]", r"\\\g<0>", shown(cell)) for cell in row]
        for row in (table.header, *table.rows)
    ]
    rows.insert(1, ["---" if words else "--:" for words in table.worded])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def as_latex(table: Summary) -> str:
    """Return a `tabular` that needs no package."""
    escapes = str.maketrans(_LATEX)
    head, *body = (
        " & ".join(shown(cell).translate(escapes) for cell in row) + r" \\"
        for row in (table.header, *table.rows)
    )
    columns = "".join("l" if words else "r" for words in table.worded)
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


COPIES: dict[str, Callable[[Summary], str]] = {
    "CSV": as_csv,
    "Markdown": as_markdown,
    "LaTeX": as_latex,
}

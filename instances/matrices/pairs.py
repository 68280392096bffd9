"""Tables with a row for each leg: from, to, and a distance, a time or both."""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from routelab.instances._wording import listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.matrices import cells, words
from routelab.instances.matrices.block import Block
from routelab.instances.matrices.matrix import Matrix, Measure
from routelab.instances.tables.vocabulary import is_known
from routelab.instances.travel import Floats

Ends = tuple[int, int]
"""The columns of the start and the end of each leg."""


def named_ends(head: Sequence[str]) -> Ends | None:
    """Return the columns that a header names as from and to, if it is one of legs."""
    if not 3 <= len(head) <= 16:
        return None
    ends = ["" if words.kind_in(name) else words.end_in(name) for name in head]
    if "from" not in ends or "to" not in ends:
        return None
    others = [name for name, end in zip(head, ends, strict=True) if not end]
    rest = [name for name in others if not words.kind_in(name)]
    # A stop list may have a window "from" and "to", but then it has more of a stop's columns.
    known = sum(map(is_known, rest))
    if (known <= 1 and len(rest) < len(others)) or (not known and len(others) == 1):
        return ends.index("from"), ends.index("to")
    return None


def with_header(sheet: Block) -> Block:
    """Give a header to three columns whose first two hold the same labels, each several times."""
    rows = sheet.rows
    if len(rows[0]) == 3 and len(rows) > 4 and cells.is_cell(rows[0][2]):
        starts, targets = ({words.key(row[k]) for row in rows} for k in (0, 1))
        if len(starts ^ targets) <= 2 and len(starts) < len(rows):
            return sheet._replace(rows=[["from", "to", "3"], *rows], numbers=[0, *sheet.numbers])
    return sheet


def read(sheet: Block, ends: Ends) -> Matrix:
    """Return the legs that are listed. All others are forbidden."""
    head, *rows = sheet.rows
    if not rows:
        raise InputError("there are no rows under the header")
    spellings = dict.fromkeys(row[end] for row in rows for end in ends)
    if "" in spellings:
        at = next(k for k, row in enumerate(sheet.rows) if not all(row[end] for end in ends))
        raise InputError(f"row {sheet.numbers[at]} does not say where its leg starts and ends")
    labels: dict[str, str] = {}
    for label in spellings:
        labels.setdefault(words.key(label), label)
    cells.check_size(len(labels))
    position = {key: k for k, key in enumerate(labels)}
    node_of = {label: position[words.key(label)] for label in spellings}
    legs = np.array([[node_of[row[end]] for row in rows] for end in ends])

    others = [k for k in range(len(head)) if k not in ends]
    columns: dict[str, int] = {}
    measured = [k for k in others if words.kind_in(head[k]) or not words.end_in(head[k])]
    for k in measured:
        if (kind := words.kind_in(head[k])) or len(measured) == 1:
            columns.setdefault(kind, k)
    notes: list[str] = []
    if unused := [quoted(head[k]) for k in others if k not in columns.values()]:
        notes.append(f"These columns are not used: {listed(unused)}.")
    measures = {}
    for kind, k in columns.items():
        values = _filled(sheet, ends, k, legs, notes)
        if cells.has_clock([[row[k] for row in rows]]):
            measures["time"] = Measure(values, "s")
        else:
            measures[kind] = Measure(values, kind and words.unit_in(head[k], kind))
    return Matrix(
        measures=measures, labels=tuple(labels.values()), caption=sheet.title, notes=notes
    )


def _filled(
    sheet: Block, ends: Ends, column: int, legs: NDArray[np.intp], notes: list[str]
) -> Floats:
    head, *rows = sheet.rows

    def where(_: int, at: int) -> str:
        return f"row {sheet.numbers[at + 1]}, column {quoted(head[column])}"

    [given] = cells.parse([[row[column] for row in rows]], where, sheet.decimal, notes)
    values = np.full((legs.max() + 1,) * 2, np.nan)
    values[*legs] = given
    if (differs := np.flatnonzero(values[*legs] != given)).size:
        start, end = (quoted(rows[differs[0]][k]) for k in ends)
        raise InputError(
            f"the leg from {start} to {end} in row {sheet.numbers[differs[0] + 1]} is given "
            "again further down, with another value"
        )
    np.fill_diagonal(values, np.nan)
    if not (~np.isnan(values) & ~np.isnan(values.T)).any():
        values = np.fmin(values, values.T)
        notes.append("Each leg is given in one direction, and is taken to be the same in both.")
    values[np.isnan(values)] = inf
    return cells.forbid_huge(values)

"""The ways in which a table holds a matrix: bare, labelled, or as from-to rows."""

from collections import Counter
from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances._wording import counted, listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.matrices import cells, words
from routelab.instances.matrices.matrix import Matrix, Measure
from routelab.instances.tables.grid import Grid
from routelab.instances.travel import Floats


class Block(NamedTuple):
    """A sheet without its titles and empty margins. Rows are padded to one length.

    `numbers` has the number of each row in the sheet, and `indent` the columns left of the block.
    """

    rows: list[list[str]]
    numbers: list[int]
    indent: int
    title: str
    decimal: str


def block(grid: Grid) -> Block:
    """Cut the block out of a sheet."""
    rows = dict(enumerate(grid.cells, grid.first))
    filled = {at: len(row) - row.count("") for at, row in rows.items()}
    numbers = [at for at in rows if filled[at] and not rows[at][0].startswith("# ")]
    titles = []
    while numbers and filled[numbers[0]] == 1 and not cells.is_cell("".join(rows[numbers[0]])):
        titles.append("".join(rows[numbers.pop(0)]))
    if not numbers:
        raise InputError("there is no matrix: no row has two cells")
    kept = [rows[at] for at in numbers]
    indent = min(next(k for k, cell in enumerate(row) if cell) for row in kept)
    width = max(len(row) - next(k for k, c in enumerate(reversed(row)) if c) for row in kept)
    padded = [(row + [""] * (width - len(row)))[indent:width] for row in kept]
    return Block(padded, numbers, indent, " ".join(titles), grid.decimal)


def looks_like_matrix(sheet: Block) -> bool:
    """Tell a matrix, or its first rows, from a list of stops."""
    head, *body = sheet.rows[:40]
    if _pair_columns(head):
        return True
    if len(head) < 2 or not body:
        return False
    inner = [cell for row in body for cell in row[1:]]
    if sum(map(cells.is_cell, inner)) < 0.9 * len(inner):
        return False
    tops = {words.key(cell): k for k, cell in enumerate(head) if k and cell}
    crossings = [row[tops[words.key(row[0])]] for row in body if words.key(row[0]) in tops]
    if not all(map(cells.is_cell, head[1:])) and len(crossings) > len(body) / 2:
        return True
    # The legs from each place to itself give a matrix away.
    diagonals = (
        [row[k + right] for k, row in enumerate(rows) if k + right < len(row)]
        for rows, right in ((sheet.rows[:40], 0), (body, 0), (sheet.rows[:40], 1))
    )
    bare_head = all(map(cells.is_cell, head[1:]))
    square = abs(len(sheet.rows) - len(head)) <= 1
    return (
        (bare_head and len(crossings) == len(body) and all(map(_is_no_distance, crossings)))
        or any(
            len(each) > 1 and all(map(_is_no_distance, each)) and (square or len(each) > 9)
            for each in diagonals
        )
        or (bare_head and len(sheet.rows) == len(head) > 4)
    )


def read(sheet: Block, known: Collection[str] = ()) -> Matrix:
    """Return the matrix in a block. `known` has the `words.key` of each label that is expected."""
    head = sheet.rows[0]
    if ends := _pair_columns(head):
        return _pairs(sheet, ends, headed=True)
    if len(head) == 3 and len(sheet.rows) > 4 and cells.is_cell(head[2]):
        starts, targets = ({words.key(row[k]) for row in sheet.rows} for k in (0, 1))
        if len(starts | targets) <= len(starts & targets) + 2 and len(starts) < len(sheet.rows):
            return _pairs(sheet, (0, 1), headed=False)
    return _square(sheet, known)


def _is_no_distance(cell: str) -> bool:
    return not cell.strip("0.,:") or not cell.strip("9") or cells.is_no_leg(cell)


def _pair_columns(head: Sequence[str]) -> tuple[int, int] | None:
    if not 3 <= len(head) <= 16:
        return None
    ends = ["" if words.kind_in(name) else words.end_in(name) for name in head]
    if "from" not in ends or "to" not in ends:
        return None
    others = [name for name, end in zip(head, ends, strict=True) if not end]
    # A stop list may have a window "from" and "to", but it also has coordinates or loads.
    measured = sum(bool(words.kind_in(name)) for name in others)
    if others and (len(head) == 3 or (measured and len(others) - measured <= 1)):
        return ends.index("from"), ends.index("to")
    return None


def _square(sheet: Block, known: Collection[str]) -> Matrix:
    rows = sheet.rows
    top, left = _margins(rows, known)
    across, down = rows[0][left:] if top else [], [row[0] for row in rows[top:]] if left else []
    caption = f"{sheet.title} {rows[0][0] if top and left else ''}"
    if top and left and rows[0][0] and not rows[0][-1]:  # R writes no cell for the corner
        across, caption = rows[0][:-1], sheet.title
    body = [row[left:] for row in rows[top:]]
    if not (body and body[0]):
        raise InputError("there is no matrix: it has labels and no legs")
    cells.check_size(len(body))
    for labels, noun in ((across, "columns"), (down, "rows")):
        _check_distinct(labels, noun)
    order = _column_order(down, across) if down and across else None
    if len(body) != len(body[0]):
        raise InputError(
            f"the matrix has {counted(len(body), 'row')} and {counted(len(body[0]), 'column')} of "
            "legs; it must be square, or have the columns from and to"
        )
    notes: list[str] = []
    values = cells.parse(
        body, lambda a, b: f"row {sheet.numbers[a + top]}, column {sheet.indent + left + b + 1}", sheet.decimal, notes
    )
    values = _completed(values[:, order] if order else values, notes)
    measure = Measure(values, "s" if cells.has_clock(body) else "")
    return Matrix(
        measures={"time" if measure.unit else "": measure},
        labels=tuple(down or across),
        caption=caption,
        notes=notes,
    )


def _margins(rows: list[list[str]], known: Collection[str]) -> tuple[int, int]:
    """Return how many rows above the legs, and columns left of them, hold labels: 0 or 1."""
    head, side = rows[0], [row[0] for row in rows]

    def worded(line: list[str]) -> bool:
        return sum(not cells.is_cell(cell) for cell in line) > len(line) / 2

    def named(line: list[str]) -> bool:
        keys = list(map(words.key, line))
        runs = ([str(k) for k in range(first, first + len(keys))] for first in (0, 1))
        distinct = len(set(keys)) == len(keys)
        return worded(line) or keys in runs or (distinct and all(k in known for k in keys))

    if len(side) == len(head) + 1 and named(head) and not worded(side[1:]) and head[0]:
        return 1, 0
    if len(head) == len(side) + 1 and named(side) and not worded(head[1:]):
        return 0, 1
    if worded(head[1:]) or worded(side[1:]):
        return int(worded(head[1:]) or named(head[1:])), int(worded(side[1:]) or named(side[1:]))
    # The labels, if any, are numbers. A bare matrix may leave its whole diagonal blank.
    if not head[0]:
        blank = not any(row[k] for k, row in enumerate(rows[: len(head)]))
        labelled = not blank or (named(head[1:]) and named(side[1:]))
    else:
        alike = len(head) > 2 and sorted(head[1:]) == sorted(side[1:])
        labelled = not cells.is_cell(head[0]) and (alike or named(head[1:]))
    return int(labelled), int(labelled)


def _check_distinct(labels: Sequence[str], noun: str) -> None:
    if "" in labels:
        raise InputError(f"number {labels.index('') + 1} of the {noun} of legs has no label")
    counts = Counter(map(words.key, labels))
    if twice := [label for label in labels if counts[words.key(label)] > 1]:
        raise InputError(f"several {noun} have the label {quoted(twice[0])}")


def _column_order(down: Sequence[str], across: Sequence[str]) -> list[int]:
    rows, columns = ({words.key(label): k for k, label in enumerate(s)} for s in (down, across))
    faults = [
        f"no {noun} for {listed(lone)}"
        for noun, labels, others in (("column", down, columns), ("row", across, rows))
        if (lone := [quoted(label) for label in labels if words.key(label) not in others])
    ]
    if faults:
        raise InputError(f"rows and columns must have the same labels: there is {' and '.join(faults)}")
    return [columns[label] for label in rows]


def _pairs(sheet: Block, ends: tuple[int, int], *, headed: bool) -> Matrix:
    head = sheet.rows[0] if headed else ["from", "to", "3"]
    rows, numbers = sheet.rows[headed:], sheet.numbers[headed:]
    if not rows:
        raise InputError("there are no rows under the header")
    labels: dict[str, str] = {}
    spelt = dict.fromkeys(row[end] for row in rows for end in ends)
    if "" in spelt:
        at = next(at for at, row in zip(numbers, rows, strict=True) if not all(row[e] for e in ends))
        raise InputError(f"row {at} does not say where its leg starts and ends")
    for label in spelt:
        labels.setdefault(words.key(label), label)
    position = {label: k for k, label in enumerate(labels)}
    nodes = {label: position[words.key(label)] for label in spelt}
    cells.check_size(len(labels))
    starts, targets = (np.array([nodes[row[end]] for row in rows]) for end in ends)

    others = [k for k in range(len(head)) if k not in ends]
    columns: dict[str, int] = {}
    for k in others:
        if (kind := words.kind_in(head[k])) or len(others) == 1:
            columns.setdefault(kind, k)
    notes: list[str] = []
    if unused := [quoted(head[k]) for k in others if k not in columns.values()]:
        notes.append(f"These columns are not used: {listed(unused)}.")
    measures = {}
    for kind, k in columns.items():
        column = [[row[k] for row in rows]]
        where = f"column {quoted(head[k]) if headed else 3}"
        given = cells.parse(column, lambda _, b: f"row {numbers[b]}, {where}", sheet.decimal, notes)[0]  # noqa: B023
        values = np.full((len(labels), len(labels)), np.nan)
        values[starts, targets] = given
        if (differs := np.flatnonzero(values[starts, targets] != given)).size:
            row = rows[differs[0]]
            raise InputError(
                f"the leg from {quoted(row[ends[0]])} to {quoted(row[ends[1]])} in row "
                f"{numbers[differs[0]]} is given again further down, with another value"
            )
        np.fill_diagonal(values, np.nan)
        if not (~np.isnan(values) & ~np.isnan(values.T)).any():
            values = np.fmin(values, values.T)
            notes.append("Each leg is given in one direction, and is taken to be the same in both.")
        values[np.isnan(values)] = inf
        clock = cells.has_clock(column)
        unit = "s" if clock else kind and words.unit_in(head[k], kind)
        measures["time" if clock else kind] = Measure(cells.forbid_huge(values), unit)
    return Matrix(measures=measures, labels=tuple(labels.values()), caption=sheet.title, notes=notes)


def _completed(values: Floats, notes: list[str]) -> Floats:
    """Mirror a table of which only one half is filled in: as it stands, no route could return."""
    below = np.tri(len(values), k=-1, dtype=np.bool_)
    for half in (values, values.T):
        if len(values) > 2 and np.isinf(half[below]).all() and np.isfinite(half.T[below]).all():
            half[below] = half.T[below]
            notes.append("One half of the matrix is blank, so each leg is the same in both ways.")
    return cells.forbid_huge(values)

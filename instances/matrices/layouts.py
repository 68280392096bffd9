"""How a table holds a matrix, and the square ones: bare, or with labels."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from routelab.instances._wording import counted, listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.matrices import cells, pairs, words
from routelab.instances.matrices.block import Block
from routelab.instances.matrices.matrix import Matrix, Measure
from routelab.instances.tables.vocabulary import is_known
from routelab.instances.travel import Floats


def looks_like_matrix(sheet: Block) -> bool:
    """Tell a matrix, or its first rows, from a list of stops."""
    head, *body = sheet.rows[:40]
    if pairs.named_ends(head):
        return True
    if len(head) < 2 or not body:
        return False
    inner = [cell for row in body for cell in row[1:200]]
    if (share := sum(map(cells.is_cell, inner)) / len(inner)) < 0.5:
        return False
    tops = {words.key(cell): k for k, cell in enumerate(head) if k and cell}
    crossings = [row[tops[words.key(row[0])]] for row in body if words.key(row[0]) in tops]
    if not all(map(cells.is_cell, head[1:])) and len(crossings) > len(body) / 2:
        return True
    if share < 0.9:
        return False
    if sum(len(name) > 1 and is_known(name) for name in head) > 1 or {"x", "y"} <= set(
        map(str.lower, head)
    ):
        return False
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
    headed = pairs.with_header(sheet)
    ends = pairs.named_ends(headed.rows[0])
    return pairs.read(headed, ends) if ends else _square(sheet, known)


def _is_no_distance(cell: str) -> bool:
    return not cell.strip("0.,:") or not cell.strip("9") or cells.is_no_leg(cell)


def _square(sheet: Block, known: Collection[str]) -> Matrix:
    rows = sheet.rows
    cells.check_size(max(len(rows), len(rows[0])) - 1)
    _check_lengths(sheet)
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
        body,
        lambda a, b: f"row {sheet.numbers[a + top]}, column {sheet.indent + left + b + 1}",
        sheet.decimal,
        notes,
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


def _check_lengths(sheet: Block) -> None:
    """Refuse a row that has lost or gained a cell. The rows of a triangle grow one by one."""
    lengths, head = sheet.lengths, sheet.rows[0]
    labelled = not head[0] or not all(map(cells.is_cell, head))
    if set(np.diff(lengths[labelled:])) == {1}:
        return
    usual = Counter(lengths).most_common(1)[0][0]
    for at, length in list(zip(sheet.numbers, lengths, strict=True))[labelled:]:
        if length != usual:
            raise InputError(f"row {at} has {counted(length, 'cell')}, and most have {usual:,}")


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
        raise InputError(
            f"rows and columns must have the same labels: there is {' and '.join(faults)}"
        )
    return [columns[label] for label in rows]


def _completed(values: Floats, notes: list[str]) -> Floats:
    """Mirror a table of which only one half is filled in: as it stands, no route could return."""
    below = np.tri(len(values), k=-1, dtype=np.bool_)
    for half in (values, values.T):
        if len(values) > 2 and np.isinf(half[below]).all() and np.isfinite(half.T[below]).all():
            half[below] = half.T[below]
            notes.append("One half of the matrix is blank, so each leg is the same in both ways.")
    return cells.forbid_huge(values)

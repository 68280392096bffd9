"""Tables with a row for each leg: from, to, and a distance, a time or both."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances.errors import InputError
from routelab.instances.io.matrices import directions, words
from routelab.instances.io.matrices.asking import Asker
from routelab.instances.io.matrices.matrix import BARE, Matrix, Measure
from routelab.instances.io.matrices.parsing import cells
from routelab.instances.io.matrices.parsing.block import Block
from routelab.instances.io.sense import legs as sense
from routelab.instances.io.tables.cells import numbers
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.io.tables.columns.vocabulary import is_known
from routelab.instances.wording import listed, quoted

Ends = tuple[int, int]
"""The columns of the start and the end of each leg."""

_OF_A_JOB = re.compile(r"\b(pick ?up time|max\w* ride|service (time|min))\b")
_DEGREES = re.compile(r"\b(lat|latitude|lon|lng|longitude)\b")


def named_ends(head: Sequence[str]) -> Ends | None:
    """Return the columns that a header names as from and to, if it is one of legs."""
    if not 3 <= len(head) <= 16:
        return None
    ends = ["" if words.kind_in(name) else words.end_in(name) for name in head]
    if "from" not in ends or "to" not in ends:
        return None
    origin = folded(head[ends.index("from")])
    if _DEGREES.search(origin) or _OF_A_JOB.search(folded(" ".join(head))):
        return None  # a list of jobs, each from one place to another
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


def read(sheet: Block, ends: Ends, known: Collection[str], asker: Asker) -> Matrix:
    """Return the legs that are listed. `known` has the `words.key` of each expected label."""
    sheet = _with_units_in_header(sheet, ends)
    head, *rows = sheet.rows
    if not rows:
        raise InputError("there are no rows under the header")
    ends = _best_end(sheet, ends[0], known), _best_end(sheet, ends[1], known)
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
    measured = [k for k in others if words.kind_in(head[k]) or not words.end_in(head[k])]
    notes: list[str] = []
    found: dict[str, dict[str, Measure]] = {}
    for k in measured:
        if (kind := words.kind_in(head[k])) or len(measured) == 1:
            if kind in found and not all(cells.is_cell(row[k]) for row in rows):
                continue  # a remark beside the numbers, such as "time of day"
            shown, measure = _filled(sheet, ends, k, legs, notes, asker)
            kind = shown or kind
            unit = kind and words.unit_in(head[k], kind)
            found.setdefault(kind, {})[head[k]] = replace(measure, unit=unit)
    if not found:
        raise InputError(f"none of {listed(quoted(head[k]) for k in others)} is a distance or time")
    chosen = {kind: _column(kind, columns, asker) for kind, columns in found.items()}
    if unused := [quoted(head[k]) for k in others if head[k] not in chosen.values()]:
        notes.append(f"These columns are not used: {listed(unused)}.")
    given = np.zeros((len(labels),) * 2, np.bool_)
    given[*legs] = True
    back = directions.of_list(given, notes, asker)
    measures = {kind: found[kind][name].mirrored(back) for kind, name in chosen.items()}
    return Matrix(
        measures=measures, labels=tuple(labels.values()), caption=sheet.title, notes=notes
    )


def _with_units_in_header(sheet: Block, ends: Ends) -> Block:
    """Join a row of units, such as `,,km,min`, to the header above it."""
    head, units = sheet.rows[0], sheet.rows[1] if len(sheet.rows) > 1 else []
    legs = [cell for k, cell in enumerate(units) if k not in ends]
    if not any(map(words.is_unit, legs)) or any(map(numbers.is_number, legs)):
        return sheet
    pairs = zip(head, units, strict=True)
    head = [f"{name} {unit}" if words.is_unit(unit) else name for name, unit in pairs]
    return sheet._replace(rows=[head, *sheet.rows[2:]], numbers=[0, *sheet.numbers[2:]])


def _best_end(sheet: Block, first: int, known: Collection[str]) -> int:
    """Of several columns for one end, such as an id and a name, return the one that fits best."""
    head, *rows = sheet.rows
    end = words.end_in(head[first])
    alike = [k for k, n in enumerate(head) if words.end_in(n) == end and not words.kind_in(n)]
    if len(alike) == 1:
        return first
    return max(alike, key=lambda k: sum(words.key(c) in known for c in {row[k] for row in rows}))


def _column(kind: str, columns: dict[str, Measure], asker: Asker) -> str:
    """Return the column to use. Those that hold the same legs in other units are no choice."""
    first, *others = columns
    if all(sense.are_proportional(columns[first].values, columns[k].values) for k in others):
        return first
    text = f"Several columns hold {kind}s, and they differ."
    choices = {name: f"Use {quoted(name)}" for name in columns}
    return asker.choose(f"{words.KEYS[kind]}-column", text, choices)


def _filled(
    sheet: Block, ends: Ends, column: int, legs: NDArray[np.intp], notes: list[str], asker: Asker
) -> tuple[str, Measure]:
    head, *rows = sheet.rows

    def where(_: int, at: int) -> str:
        return f"row {sheet.numbers[at + 1]}, column {quoted(head[column])}"

    def square(line: NDArray[Any]) -> NDArray[Any]:
        table = np.full((legs.max() + 1,) * 2, inf if line.dtype.kind == "f" else BARE, line.dtype)
        table[*legs] = line[0]
        return table

    kind, given = cells.parse([[row[column] for row in rows]], where, sheet.decimal, notes, asker)
    measure = given.each(square)
    if (differs := np.flatnonzero(measure.values[*legs] != given.values[0])).size:
        start, end = (quoted(rows[differs[0]][k]) for k in ends)
        raise InputError(
            f"the leg from {start} to {end} in row {sheet.numbers[differs[0] + 1]} is given "
            "again further down, with another value"
        )
    cells.forbid_stand_ins(measure.values)
    return kind, measure

"""The cells of a matrix as numbers. A blank, null or huge cell is a forbidden leg: infinity."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from math import inf
from typing import Any

import numpy as np

from routelab.instances._wording import counted, listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.tables import numbers, words
from routelab.instances.travel import Floats
from routelab.instances.validation import MAX_MATRIX_NODES

Rows = Sequence[Sequence[str]]
_NO_LEG = {"x", "#n/a", "#nv", "inf", "infinity", "\N{INFINITY}"}
_IN_JSON = {int, float, type(None)}
HUGE = 999_999_999
_OUTLIER, _OUTLIER_RATIO = 999_999, 100
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SAMPLE = 5000  # cells from which the decimal mark is told


def is_no_leg(cell: str) -> bool:
    return words.is_blank(cell) or cell.lower() in _NO_LEG


def is_cell(cell: str) -> bool:
    """Whether a matrix could hold this: a number, a length of time, or a sign for no leg."""
    return _number(cell, "point") is not None


def has_clock(rows: Rows) -> bool:
    """Whether the cells are written as H:MM or H:MM:SS, which `parse` turns into seconds."""
    return any(any(map(_CLOCK.fullmatch, row)) for row in rows if ":" in "".join(row))


def parse(rows: Rows, where: Callable[[int, int], str], hint: str, notes: list[str]) -> Floats:
    """Return rows of equal length as an array. `where` names a cell, from its row and column.

    `hint` is the decimal mark that the kind of file suggests, if any: `point` or `comma`.
    """
    decimal, clock = _decimal(rows, hint, notes), has_clock(rows)
    mark, other = ",." if decimal == "comma" else ".,"
    values, faults = np.empty((len(rows), len(rows[0]))), []
    for at, row in enumerate(rows):
        try:
            if clock or other in (joined := "".join(row)) or "_" in joined:
                raise ValueError
            values[at] = [float(cell.replace(mark, ".") or "inf") for cell in row]
        except ValueError:
            for column, cell in enumerate(row):
                value = _number(cell, decimal)
                if value is None or (clock and 0 < value < _OUTLIER and ":" not in cell):
                    faults.append((at, column))
                values[at, column] = value or 0.0
    for wrong, fault in (
        (faults, "not written as H:MM:SS like the others" if clock else "not a number"),
        (np.argwhere(values < 0), "negative; leave the cell of a forbidden leg blank"),
    ):
        if len(wrong):
            shown = "; ".join(f"{where(a, b)} is {quoted(rows[a][b])}" for a, b in wrong[:8])
            more = f"; and {len(wrong) - 8:,} more" if len(wrong) > 8 else ""
            which = "which is" if len(wrong) == 1 else "each of which is"
            raise InputError(f"{shown}{more}, {which} {fault}")
    values[np.isnan(values)] = inf
    return values


def from_json(rows: Any, what: str) -> Floats:
    """Return a square matrix from lists of numbers and nulls."""
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        raise InputError(f"{what} is not a list of rows")
    check_size(len(rows))
    for at, row in enumerate(rows):
        if len(row) != len(rows):
            raise InputError(
                f"{what} has {counted(len(rows), 'row')} and {counted(len(row), 'cell')} in row "
                f"{at}; it needs a leg from every place to every other"
            )
        if not set(map(type, row)) <= _IN_JSON:
            wrong = (quoted(str(c)) for c in row if type(c) not in _IN_JSON)
            raise InputError(f"row {at} of {what} holds {listed(wrong, 3)}, which is not a number")
    values = _floats(rows)
    # OSRM's distance between two places on one stretch of road can be a hair under 0.
    if (values <= -1).any():
        a, b = np.argwhere(values <= -1)[0]
        raise InputError(f"{what}[{a}][{b}] is {values[a, b]:g}; it must not be negative")
    values[np.isnan(values)] = inf
    return forbid_huge(np.maximum(values, 0.0))


def as_numbers(rows: list[list[Any]]) -> Floats | None:
    """Return JSON's rows of one length, with NaN for null, or None if a cell is anything else."""
    return _floats(rows) if all(set(map(type, row)) <= _IN_JSON for row in rows) else None


def _floats(rows: list[list[Any]]) -> Floats:
    try:
        return np.array(rows, np.float64)
    except OverflowError:
        return np.array([[c and max(min(c, HUGE), -HUGE) for c in row] for row in rows], np.float64)


def forbid_huge(matrix: Floats) -> Floats:
    """Clear the diagonal, and make infinite what stands for "no way", in place."""
    np.fill_diagonal(matrix, 0.0)
    matrix[matrix >= HUGE] = inf
    largest = matrix.max(where=matrix < inf, initial=0.0)
    runner_up = matrix.max(where=matrix < largest, initial=0.0)
    if largest >= _OUTLIER and largest >= _OUTLIER_RATIO * runner_up > 0:
        matrix[matrix == largest] = inf
    return matrix


def check_size(nodes: int) -> None:
    """Refuse a matrix that is too large, before room is made for it."""
    if nodes > MAX_MATRIX_NODES:
        raise InputError(f"a matrix is limited to {MAX_MATRIX_NODES:,} places, not {nodes:,}")


def _decimal(rows: Rows, hint: str, notes: list[str]) -> str:
    marked = list(islice((c for row in rows for c in row if "," in c or "." in c), _SAMPLE))
    if shown := numbers.decimal_shown(marked):
        return shown
    sample = next(filter(numbers.reads_two_ways, marked), "")
    if not sample or (hint == numbers.mark_of(sample) == "point"):
        return "point"
    # Each mark has three digits after it. Beside numbers that have none, it groups thousands.
    mark = numbers.mark_of(sample)
    plain = any(cell.isdecimal() and cell.strip("0") for row in rows[:50] for cell in row[:_SAMPLE])
    groups = hint != mark if hint else plain and mark == "comma"
    if hint or mark == "comma":
        meaning = "group thousands" if groups else "be the decimal mark"
        notes.append(f"In numbers such as {quoted(sample)}, the {mark} is taken to {meaning}.")
    return {"point": "comma", "comma": "point"}[mark] if groups else mark


def _number(cell: str, decimal: str) -> float | None:
    if is_no_leg(cell):
        return inf
    if parts := _CLOCK.fullmatch(cell):
        return int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3] or 0)
    try:
        return numbers.parse_number(cell, decimal)
    except ValueError as error:
        return inf if "limit" in str(error) else None

"""TSPLIB's EDGE_WEIGHT_SECTION in each of its layouts."""

import re
from collections.abc import Iterator
from math import inf

import numpy as np

from routelab.instances.io.formats.text import Line
from routelab.instances.io.formats.vrplib.keywords import Document, Section
from routelab.instances.io.matrices.parsing.cells import HUGE, forbid_huge
from routelab.instances.travel import Floats
from routelab.instances.wording import figure

# Whether the numbers fill the lower triangle row by row, and whether they include the diagonal.
# In a symmetric matrix, the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}
_NO_LEG = {"", "-", "null", "none", "nan", "na", "n/a"}
_SURPLUS = 100_000
_PIECE = re.compile(r".{1,65536}\S*")


def read_weights(document: Document, size: int) -> Floats:
    """Return the matrix of EDGE_WEIGHT_SECTION."""
    section = document.section("EDGE_WEIGHT_SECTION", "EDGE_WEIGHT_TYPE EXPLICIT")
    layout = document.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise document.keys["EDGE_WEIGHT_FORMAT"].error(
            f"EDGE_WEIGHT_FORMAT {layout} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    return read_matrix(section, size, layout)


def read_matrix(section: Section, size: int, layout: str = "FULL_MATRIX") -> Floats:
    """Return the full matrix, with a diagonal of zeros and infinity for each forbidden leg."""
    matrix = _arranged(_all_cells(section, size), section, layout, size)
    np.fill_diagonal(matrix, 0.0)
    if (least := matrix.min()) < 0:
        line = next((row for row, part in _parts(section) if least in part), section.heading)
        raise line.error(f"a distance is {figure(least, 6)}; it must not be negative")
    return forbid_huge(matrix)


def _all_cells(section: Section, size: int) -> Floats:
    """Return the numbers in one row. A few too many are counted, for the message."""
    cells, count = np.empty(size * size + _SURPLUS), 0
    for line, part in _parts(section):
        if count + len(part) > len(cells):
            raise line.error(f"{section.name} has far too many numbers for {size:,} nodes")
        cells[count : count + len(part)] = part
        count += len(part)
    return cells[:count]


def _parts(section: Section) -> Iterator[tuple[Line, Floats]]:
    """Yield the numbers in pieces, so that a matrix on one line takes no more memory."""
    for line in section.rows:
        for piece in _PIECE.finditer(line.text):
            yield line, _cells(line, piece.group().split())


def _cells(line: Line, words: list[str]) -> Floats:
    try:
        cells = np.array(words, np.float64)
    except ValueError:
        cells = np.array([_cell(line, word.strip()) for word in words], np.float64)
    cells[np.isnan(cells)] = inf
    return cells


def _cell(line: Line, word: str) -> float:
    if word.lower() in _NO_LEG:
        return inf
    return line.number(word, "a distance") if word[0] == "-" else line.limit(word, "a distance")


def _arranged(cells: Floats, section: Section, layout: str, size: int) -> Floats:
    pairs = size * (size - 1) // 2
    if layout == "FULL_MATRIX":
        needed = size * size
        if len(cells) == needed:
            return cells.reshape(size, size)
        # Only tabs can show where a cell is blank.
        if len(section.rows) == size and all(r.text.count("\t") == size - 1 for r in section.rows):
            return np.array([_cells(row, row.text.split("\t")) for row in section.rows])
    else:
        lower, diagonal = _TRIANGLES[layout]
        needed = pairs + size * diagonal
        if len(cells) == needed:
            return _mirrored(cells, size, lower, diagonal)
        if diagonal and len(cells) == pairs and cells[:1].all():
            matrix = _likelier_triangle(cells, size)
            if matrix is not None:
                return matrix
    raise section.heading.error(
        f"{section.name} has {len(cells):,} numbers; {layout} with {size:,} nodes needs {needed:,}"
    )


def _mirrored(cells: Floats, size: int, lower: bool, diagonal: bool) -> Floats:
    triangle = np.tri(size, k=0 if diagonal else -1, dtype=np.bool_)
    mask = triangle if lower else triangle.T
    matrix = np.zeros((size, size))
    matrix[mask] = cells
    matrix.T[mask] = cells
    return matrix


def _likelier_triangle(cells: Floats, size: int) -> Floats | None:
    """Read a triangle that promises a diagonal and has none, as copies of eil7 and eil13 do.

    Its stated layout is wrong, so it may run by rows or by columns. The wrong reading scrambles
    the legs, which shows as detours that are shorter than the direct leg. Return None where the
    two readings are not clearly told apart.
    """
    readings = [_mirrored(cells, size, lower, False) for lower in (True, False)]
    corners = [matrix[:60, :60].clip(0, HUGE) for matrix in readings]
    lower, upper = (
        np.maximum(legs[:, None, :] - legs[:, :, None] - legs[None, :, :], 0).sum()
        for legs in corners
    )
    if 2 * lower < upper or np.array_equal(readings[0], readings[1]):
        return readings[0]
    return readings[1] if 2 * upper < lower else None

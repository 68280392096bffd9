"""From a workbook's bytes on standard input to its sheets, marshalled, on standard output.

The output is the cause of a refusal, or else a list with the fields of each `ShownSheet`.
"""

import io
import marshal
import re
import sys
import zipfile
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from . import ods, xlsb, xlsx
from .layout import Layout, Merge
from .number_formats import shown

LOCKED = "the workbook has a password; save a copy without one"
GREEDY = (
    "the workbook takes far more memory or time than its size explains. It is damaged, or has "
    "stray cells far from its table; copy the table to a new workbook"
)
_ROOM = 5_000_000  # cells that a sheet may span, however few it fills
_TYPED_NUMBER = re.compile(r"[^\w.,]{0,3}\d[\d\s'\u2019]{0,20}(?:[.,]\d+)+\D{0,20}[23]?\s*")
_SUM = re.compile(r"=(SUM|SUBTOTAL)\(", re.IGNORECASE)
_Rows = dict[int, list[str]]


class ShownSheet(NamedTuple):
    """`rows` has those that hold something, without the `left` columns, which are empty.

    Rows and columns count from 0 in the whole sheet. `typed` has the row and the column of each
    text that looks like a number with a separator.
    """

    name: str
    left: int
    rows: _Rows
    merges: list[Merge]
    hidden_rows: list[int]
    hidden_columns: list[int]
    typed: set[tuple[int, int]]


def main() -> None:
    """Read the workbook, and write the answer."""
    found = _sheets(sys.stdin.buffer.read())
    answer = found if isinstance(found, str) else list(map(tuple, found))
    sys.stdout.buffer.write(marshal.dumps(answer))


def _sheets(data: bytes) -> list[ShownSheet] | str:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [
            book.get_sheet_by_name(about.name)
            for about in book.sheets_metadata
            if about.visible == calamine.SheetVisibleEnum.Visible
            and about.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        grids = {
            its.name: (its.start, its.end, its.to_python())
            for its in visible
            if its.start and its.end
        }
        for name, (_, end, grid) in grids.items():
            filled = sum(len(row) - row.count("") for row in grid)
            if (end[0] + 1) * (end[1] + 1) > _ROOM + 4 * filled:
                return (
                    f"sheet {name[:40]!r} has stray cells as far out as row {end[0] + 1:,} and "
                    f"column {end[1] + 1:,}; copy the table to a new workbook"
                )
        layouts = _layouts(data, grids)
    except calamine.PasswordError:
        return LOCKED
    except ImportError:
        raise
    except BaseException as error:  # a panic of calamine is no Exception
        if isinstance(error, MemoryError) or "limit exceeded" in str(error):
            return GREEDY
        return f"the workbook is damaged, or is none: {str(error)[:200]}"
    return [
        _sheet(name, start, grid, layouts.get(name) or Layout())
        for name, (start, _, grid) in grids.items()
    ]


def _layouts(data: bytes, wanted: Container[str]) -> dict[str, Layout]:
    if not data.startswith(b"PK"):
        from . import xls  # xlrd takes longer to import than a small workbook to read

        return xls.layouts(data, wanted)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        if "content.xml" in parts:
            return ods.layouts(archive)
        read = xlsb.layouts if "xl/workbook.bin" in parts else xlsx.layouts
        return read(archive, wanted)


def _sheet(
    name: str, start: tuple[int, int], grid: Sequence[Sequence[object]], layout: Layout
) -> ShownSheet:
    (top, left), width = start, len(grid[0])
    rows: _Rows = {}
    typed = set()
    for at, values in enumerate(grid, top):
        if values.count("") == width:
            continue
        formats, cells = layout.formats.get(at, {}), []
        for column, value in enumerate(values, left):
            if not isinstance(value, str) or value.startswith("P"):
                value = shown(value, formats.get(column, ""))
            elif ("." in value or "," in value) and _TYPED_NUMBER.fullmatch(value):
                typed.add((at, column))
            cells.append(value)
        rows[at] = cells
    _mark_failures(rows, range(left, left + width), layout)
    bottom, right = max(rows, default=0), left + width - 1
    merges = [
        (row, column, min(last_row, bottom), min(last_column, right))
        for row, column, last_row, last_column in layout.merges
        if row in rows and left <= column <= right and rows[row][column - left]
    ]
    _spread(rows, left, merges, typed)
    hidden_rows = _among(layout.hidden_rows, bottom)
    return ShownSheet(
        name, left, rows, merges, hidden_rows, _among(layout.hidden_columns, right), typed
    )


def _among(spans: Iterable[range], last: int) -> list[int]:
    return [at for span in spans for at in range(span.start, min(span.stop, last + 1))]


def _mark_failures(rows: _Rows, columns: range, layout: Layout) -> None:
    """Write the failures into their cells. calamine gives them as empty, or as 0."""
    failed: dict[int, dict[int, str]] = {}
    for at, texts in layout.failures.items():
        failed[at] = {k - columns.start: text for k, text in texts.items() if k in columns}
        if at in rows and failed[at]:
            rows[at] = ["" if k in failed[at] else cell for k, cell in enumerate(rows[at])]
            if not any(rows[at]):
                del rows[at]
    last = max(rows, default=0)
    for at, texts in failed.items():
        if at in rows or _may_be_data(list(texts.values()), is_past_end=at > last):
            cells = rows.setdefault(at, [""] * len(columns))
            for k, text in texts.items():
                cells[k] = text


def _may_be_data(failures: list[str], *, is_past_end: bool) -> bool:
    """Judge a row of failures alone. It may be sums, or formulas copied past the list's end."""
    if is_past_end:
        return any(text.startswith("=") and "!" in text for text in failures)  # of another sheet
    return sum(not _SUM.match(text) for text in failures) > 1


def _spread(rows: _Rows, left: int, merges: list[Merge], typed: set[tuple[int, int]]) -> None:
    """Give a merged value to the cells that it covers, in the rows that hold something else too.

    So a title stays one cell, and a stop whose cells are all two rows high stays one stop.
    """
    values = [rows[top][first - left] for top, first, _, _ in merges]
    for top, first, bottom, last in merges:  # a covered cell may keep a value that is not shown
        for at in filter(rows.__contains__, range(top, bottom + 1)):
            start = first + (at == top) - left
            rows[at][start : last + 1 - left] = [""] * (last + 1 - left - start)
    for at in [at for at, cells in rows.items() if not any(cells)] if merges else ():
        del rows[at]
    for (top, first, bottom, last), value in zip(merges, values, strict=True):
        for at in filter(rows.__contains__, range(top, bottom + 1)):
            cells = rows[at]
            if any(cells[: first - left]) or any(cells[last + 1 - left :]):
                cells[first - left : last + 1 - left] = [value] * (last + 1 - first)
                if (top, first) in typed:
                    typed.update((at, column) for column in range(first, last + 1))

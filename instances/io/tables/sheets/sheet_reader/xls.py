"""The layout of xls sheets, which xlrd reads."""

import io
from collections.abc import Container, Iterator
from struct import unpack_from

import xlrd
from xlrd.compdoc import CompDoc

from .layout import BUILT_IN_FORMATS, ERRORS, Layout
from .number_formats import changes_meaning

# The types of records, from [MS-XLS] section 2.3.
_FORMULA, _SHEET, _SUBSTREAM = 0x0006, 0x0085, 0x0809
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"


def layouts(data: bytes, wanted: Container[str]) -> dict[str, Layout]:
    """Return the layout of each wanted sheet, by its name."""
    stream = _stream(data)
    book = xlrd.open_workbook(
        file_contents=stream,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    codes = {key: its.format_str or "" for key, its in book.format_map.items()} | BUILT_IN_FORMATS
    styles = (codes.get(style.format_key, "") for style in book.xf_list)
    formats = {at: code for at, code in enumerate(styles) if changes_meaning(code)}
    names = [name for name in book.sheet_names() if name in wanted]
    found = {name: _sheet(book.sheet_by_name(name), formats) for name in names}
    formulas = list(_formulas(stream))
    # A program that cannot calculate leaves every result empty.
    if book.biff_version >= 80 and all(result == _EMPTY_RESULT for *_, result in formulas):
        for name, row, column, _ in formulas:
            if name in found:
                found[name].failures[row][column] = "=..."
    return found


def _stream(data: bytes) -> bytes:
    document = CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    return bytes(document.get_named_stream("Workbook") or document.get_named_stream("Book"))


def _sheet(sheet: xlrd.sheet.Sheet, formats: dict[int, str]) -> Layout:
    layout = Layout()
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                layout.failures[row][column] = ERRORS.get(sheet.cell_value(row, column), "#VALUE!")
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and (
                code := formats.get(sheet.cell_xf_index(row, column))
            ):
                layout.formats[row][column] = code
    for at, about in sheet.rowinfo_map.items():
        if about.hidden or (about.height_mismatch and not about.height):
            layout.hidden_rows.append(range(at, at + 1))
    for at, about in sheet.colinfo_map.items():
        if about.hidden or not about.width:
            layout.hidden_columns.append(range(at, at + 1))
    for top, below, left, beyond in sheet.merged_cells:
        layout.merges.append((top, left, below - 1, beyond - 1))
    return layout


def _formulas(stream: bytes) -> Iterator[tuple[str, int, int, bytes]]:
    """Yield each formula's sheet, row, column and result. xlrd does not tell them from values."""
    names: dict[int, str] = {}  # by where each sheet starts
    at, name = 0, ""
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == _FORMULA:
            row, column, _, result = unpack_from("<HHH8s", stream, at + 4)
            yield name, row, column, result
        elif kind == _SHEET:
            start, _, is_wide = unpack_from("<I3sB", stream, at + 4)
            text = stream[at + 12 : at + 4 + size]
            names[start] = text.decode("utf-16-le" if is_wide & 1 else "latin-1", "replace")
        elif kind == _SUBSTREAM:
            name = names.get(at, name)
        at += 4 + size

"""The layout of xlsb sheets ([MS-XLSB]). No library reads their formats and hidden rows."""

from collections.abc import Container, Iterator
from struct import unpack_from
from zipfile import ZipFile

from .layout import BUILT_IN_FORMATS, ERRORS, Layout
from .number_formats import changes_meaning
from .xlsx import linked_parts

# The types of records, from section 2.3.2.
_ROW, _FORMAT, _STYLE, _COLUMNS, _SHEET, _MERGE, _CELL_STYLES = 0, 44, 47, 60, 156, 176, 617
_NUMBER_CELLS, _ERROR_CELLS = (2, 5, 9), (3, 11)
_ROW_IS_HIDDEN, _ROW_HAS_OWN_HEIGHT, _COLUMNS_ARE_HIDDEN = 0x1000, 0x2000, 0x0001


def layouts(archive: ZipFile, wanted: Container[str]) -> dict[str, Layout]:
    """Return the layout of each wanted sheet, by its name."""
    parts, found = linked_parts(archive, "workbook.bin"), {}
    formats = _formats(archive.read(parts["styles"])) if "styles" in parts else {}
    for kind, record in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, end = _string(record, 8)
            if link and (name := _string(record, end)[0]) in wanted:
                found[name] = _sheet(archive.read(parts[link]), formats)
    return found


def _formats(data: bytes) -> dict[int, str]:
    """Return the number formats that matter, by the index of the style that a cell names."""
    codes = dict(BUILT_IN_FORMATS)
    styles: list[str] = []
    for kind, record in _records(data):
        if kind == _FORMAT:
            codes[unpack_from("<H", record)[0]] = _string(record, 2)[0]
        elif kind == _CELL_STYLES:
            styles.clear()  # those before it were named styles
        elif kind == _STYLE:
            styles.append(codes.get(unpack_from("<H", record, 2)[0], ""))
    return {at: code for at, code in enumerate(styles) if changes_meaning(code)}


def _sheet(data: bytes, formats: dict[int, str]) -> Layout:
    layout, row = Layout(), 0
    for kind, record in _records(data):
        if kind in _NUMBER_CELLS:
            column, style = unpack_from("<II", record)
            if code := formats.get(style & 0xFFFFFF):
                layout.formats[row][column] = code
        elif kind in _ERROR_CELLS:
            column, _, error = unpack_from("<IIB", record)
            layout.failures[row][column] = ERRORS.get(error, "#VALUE!")
        elif kind == _ROW:
            row, _, height, flags = unpack_from("<IIHH", record)
            if flags & _ROW_IS_HIDDEN or (flags & _ROW_HAS_OWN_HEIGHT and not height):
                layout.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS:
            first, last, width, _, flags = unpack_from("<IIIIH", record)
            if flags & _COLUMNS_ARE_HIDDEN or not width:
                layout.hidden_columns.append(range(first, last + 1))
        elif kind == _MERGE:
            top, bottom, left, right = unpack_from("<IIII", record)
            layout.merges.append((top, left, bottom, right))
    return layout


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and the content of each record."""
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        yield kind, data[at : at + size]
        at += size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Return a number that has seven bits in each byte, and where it ends."""
    number = shift = 0
    while data[at] & 0x80:
        number, shift, at = number | (data[at] & 0x7F) << shift, shift + 7, at + 1
    return number | data[at] << shift, at + 1


def _string(record: bytes, at: int) -> tuple[str, int]:
    """Return a text and where it ends. A length of -1 stands for none."""
    end = at + 4 + 2 * max(unpack_from("<i", record, at)[0], 0)
    return record[at + 4 : end].decode("utf-16-le", "replace"), end

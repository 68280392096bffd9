"""The program that `workbooks` runs. It imports nothing of Routelab, so that it starts at once.

Its argument is the folder that holds calamine, and its input a workbook. It writes, marshalled, the
cause of a refusal or else a list of sheets: each a name, the number of empty columns on the left,
and the rows that hold something, by their index.

calamine gives an error such as #REF!, and a formula that was never calculated, as an empty cell,
which would drop a window or a load unnoticed. In xlsx and ods they are looked up in the XML.
"""

import io
import marshal
import sys
import zipfile
from collections.abc import Container, Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from xml.etree.ElementTree import Element, iterparse

Sheet = tuple[str, int, dict[int, list[str]]]
_Failure = tuple[str, int, int, str]
"""The sheet, the row, the column and the text of a cell without a value."""
LOCKED = "the workbook has a password; save a copy without one"
GREEDY = (
    "the workbook takes far more memory or time than its size explains. It is damaged, or has "
    "stray cells far from its table; copy the table to a new workbook"
)
_ROOM = 5_000_000  # cells that a sheet may span, however few it fills


def _sheets(data: bytes) -> list[Sheet] | str:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [
            book.get_sheet_by_name(about.name)
            for about in book.sheets_metadata
            if about.visible == calamine.SheetVisibleEnum.Visible
            and about.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        grids = [(its.name, its.start, its.end, its.to_python()) for its in shown]
    except calamine.PasswordError:
        return LOCKED
    except BaseException as error:  # only calamine has run, and its panic is no Exception
        if isinstance(error, MemoryError) or "limit exceeded" in str(error):
            return GREEDY
        return f"the workbook is damaged, or is none: {str(error)[:200]}"
    sheets = []
    for name, start, end, grid in grids:
        if not (start and end):
            continue
        filled = sum(len(row) - row.count("") for row in grid)
        if (end[0] + 1) * (end[1] + 1) > _ROOM + 4 * filled:
            return (
                f"sheet {name[:40]!r} has stray cells as far out as row {end[0] + 1:,} and column "
                f"{end[1] + 1:,}; copy the table to a new workbook"
            )
        rows = {
            at: list(map(_text, row))
            for at, row in enumerate(grid, start[0])
            if row.count("") < len(row)
        }
        sheets.append((name, start[1], rows))
    _mark_failures(data, sheets)
    return sheets


def _mark_failures(data: bytes, sheets: list[Sheet]) -> None:
    """A row of nothing else stays empty: its formulas were copied down past the list's end."""
    named = {name: (left, rows) for name, left, rows in sheets}
    # Whatever fails here is in a part that calamine did without, or is no zip archive at all.
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        is_ods = "content.xml" in archive.namelist()
        failures = _ods_failures(archive) if is_ods else _xlsx_failures(archive, named)
        for name, row, column, text in failures:
            left, rows = named.get(name, (0, {}))
            cells = rows.get(row, [])
            if 0 <= column - left < len(cells) and not cells[column - left]:
                cells[column - left] = text


def _elements(archive: zipfile.ZipFile, part: str, *tags: str) -> Iterator[Element]:
    """Yield some elements as they end, with plain names, and then let go of what they hold."""
    with archive.open(part) as file:
        for _, element in iterparse(file):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()


def _attribute(element: Element, name: str, default: str = "") -> str:
    values = (value for key, value in element.items() if key.rpartition("}")[2] == name)
    return next(values, default)


def _xlsx_failures(archive: zipfile.ZipFile, wanted: Container[str]) -> Iterator[_Failure]:
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        name, at = sheet.get("name", ""), -1
        if name not in wanted:
            continue
        part = parts[_attribute(sheet, "id")]
        part = part[1:] if part.startswith("/") else f"xl/{part}"
        for row in _elements(archive, part, "row", "sheetData"):
            if row.tag == "sheetData":
                break  # the formats that follow can be larger than the cells
            at, column = int(row.get("r", at + 2)) - 1, -1
            for cell in row:
                column = _column_of(cell.get("r", "")) if "r" in cell.attrib else column + 1
                kind, value, formula = cell.get("t", "n"), cell.findtext("v"), cell.findtext("f")
                if kind == "e":
                    yield name, at, column, value or "#VALUE!"
                elif kind == "n" and formula is not None and not value:
                    yield name, at, column, f"={formula}"


def _column_of(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _ods_failures(archive: zipfile.ZipFile) -> Iterator[_Failure]:
    at = 0
    found: list[tuple[int, int, str]] = []
    for element in _elements(archive, "content.xml", "table", "table-row"):
        if element.tag == "table":
            yield from ((_attribute(element, "name"), *each) for each in found)
            at, found = 0, []
            continue
        column = 0
        for cell in element:
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                found.append((at, column, cell.findtext("p") or "#VALUE!"))
            column += int(_attribute(cell, "number-columns-repeated", "1"))
        at += int(_attribute(element, "number-rows-repeated", "1"))


def _text(cell: object) -> str:
    match cell:
        case str():
            return cell
        case float():
            return f"{cell:.15g}" if abs(cell) < 1e15 else f"{cell:.0f}"
        case datetime():
            half = timedelta(seconds=0.5)
            return (min(cell, datetime.max - half) + half).isoformat(" ", "seconds")
        case time():
            hours, minutes, seconds = cell.hour, cell.minute, cell.second + cell.microsecond / 1e6
            return _text(timedelta(hours=hours, minutes=minutes, seconds=seconds))
        case timedelta():
            whole = round(cell.total_seconds())
            sign, whole = "-" * (whole < 0), abs(whole)
            return f"{sign}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
    return str(cell)


if __name__ == "__main__":
    sys.path.append(sys.argv[1])
    sys.stdout.buffer.write(marshal.dumps(_sheets(sys.stdin.buffer.read())))

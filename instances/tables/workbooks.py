"""The cells of xlsx, xls and ods workbooks as text."""

import io
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

from routelab.instances.errors import InputError
from routelab.instances.files import PathLike
from routelab.instances.tables.delimited import trimmed
from routelab.instances.validation import MAX_FILE_BYTES

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 40_000_000
_LOCKED = "the workbook has a password; save a copy without one"


def recognises(path: PathLike, data: bytes) -> bool:
    """Whether a file is a workbook, be it a damaged one."""
    if not data.startswith(_ZIP):
        return data.startswith(_COMPOUND)
    named = Path(path).suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
    return named or b"xl/workbook" in data or b"opendocument.spreadsheet" in data[:200]


def read(data: bytes) -> list[tuple[str, list[list[str]]]]:
    """Return the name and the cells of each visible sheet that has any."""
    import python_calamine as calamine

    sheets = []
    try:
        _check_size(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            shown = about.visible == calamine.SheetVisibleEnum.Visible
            if not shown or about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            if (end := sheet.end) and end[0] * end[1] > _MOST_CELLS:
                raise InputError(f"sheet {about.name!r} is over the limit of {_MOST_CELLS:,} cells")
            cells = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            while cells and not any(cells[-1]):
                cells.pop()
            if cells:
                sheets.append((about.name, cells))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of the reader is no Exception
        locked = isinstance(error, calamine.PasswordError)
        if locked or "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(_LOCKED) from None
        raise InputError(f"the workbook is damaged, or is none: {error}") from None
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets


def _check_size(data: bytes) -> None:
    if data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > 8 * MAX_FILE_BYTES:
                raise InputError(f"the workbook unpacks to over {8 * MAX_FILE_BYTES >> 20} MB")


def _text(cell: object) -> str:
    match cell:
        case float():
            return f"{cell:.15g}" if abs(cell) < 1e15 else f"{cell:.0f}"
        case datetime():
            return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
        case time():
            hours, minutes, seconds = cell.hour, cell.minute, cell.second + cell.microsecond / 1e6
            return _text(timedelta(hours=hours, minutes=minutes, seconds=seconds))
        case timedelta():
            whole = round(cell.total_seconds())
            return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
    return trimmed(str(cell))

"""The program that `workbooks` runs. It imports nothing of Routelab, so that it starts at once.

Its argument is the folder that holds calamine, and its input a workbook. It writes, marshalled, the
cause of a refusal or else a list of sheets: each a name, the number of empty columns on the left,
and the rows that hold something, by their index.
"""

import io
import marshal
import sys
from datetime import datetime, time, timedelta

Sheet = tuple[str, int, dict[int, list[str]]]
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
    return sheets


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

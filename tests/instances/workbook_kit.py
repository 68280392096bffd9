"""One description of a sheet, saved in each of the four formats of workbooks."""

import struct
import zipfile
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.sax.saxutils import escape

from routelab.instances.io.tables.sheets.grid import read_grids
from routelab.instances.io.tables.sheets.header import find_sheet

FORMATS = ("xlsx", "xls", "xlsb", "ods")
EXCEL = FORMATS[:3]
ERRORS = {"#DIV/0!": 0x07, "#REF!": 0x17, "#N/A": 0x2A}


class Formatted(NamedTuple):
    """A number with its format: a code, or for ods the kind and the content of a number style."""

    value: float
    code: str
    ods: tuple[str, str] = ("number", "")


@dataclass
class Book:
    """Rows and columns count from 0. A merge is (top, left, bottom, right)."""

    rows: list
    merges: list = field(default_factory=list)
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    from_1904: bool = False

    def cells(self):
        for r, row in enumerate(self.rows):
            yield from ((r, c, cell) for c, cell in enumerate(row) if cell is not None)

    def save(self, folder, suffix="xlsx"):
        path = folder / f"stops.{suffix}"
        {"xlsx": _xlsx, "xls": _xls, "xlsb": _xlsb, "ods": _ods}[suffix](self, path)
        return path

    def sheet(self, folder, suffix="xlsx"):
        return find_sheet(read_grids(self.save(folder, suffix))[0])


def _xlsx(book, path):
    import openpyxl
    from openpyxl.utils import datetime as epochs
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.cell_range import CellRange

    saved = openpyxl.Workbook()
    saved.epoch = epochs.MAC_EPOCH if book.from_1904 else epochs.WINDOWS_EPOCH
    sheet = saved.active
    for r, c, cell in book.cells():
        if isinstance(cell, Formatted):
            sheet.cell(r + 1, c + 1, cell.value).number_format = cell.code
        else:
            sheet.cell(r + 1, c + 1, cell)
    for top, left, bottom, right in book.merges:  # merge_cells would empty the covered cells
        sheet.merged_cells.add(CellRange(None, left + 1, top + 1, right + 1, bottom + 1))
    for r in book.hidden_rows:
        sheet.row_dimensions[r + 1].hidden = True
    for c in book.hidden_columns:
        sheet.column_dimensions[get_column_letter(c + 1)].hidden = True
    saved.save(path)


def _xls(book, path):
    import xlwt

    saved = xlwt.Workbook()
    saved.dates_1904 = book.from_1904
    sheet = saved.add_sheet("Stops")
    for r, c, cell in book.cells():
        if isinstance(cell, Formatted):
            sheet.write(r, c, cell.value, xlwt.easyxf(num_format_str=cell.code))
        elif cell in ERRORS:
            sheet.row(r).set_cell_error(c, ERRORS[cell])
        else:
            sheet.write(r, c, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    sheet.merged_ranges.extend((top, low, left, right) for top, left, low, right in book.merges)
    for r in book.hidden_rows:
        sheet.row(r).hidden = True
    for c in book.hidden_columns:
        sheet.col(c).hidden = True
    saved.save(path)


def _record(kind, layout="", *values, text=b""):
    def varint(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    content = struct.pack(f"<{layout}", *values) + text
    return varint(kind) + varint(len(content)) + content


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb(book, path):
    codes = list(dict.fromkeys(c.code for *_, c in book.cells() if isinstance(c, Formatted)))
    styles = [_record(278), _record(615, "I", len(codes))]
    styles += [_record(44, "H", 164 + k, text=_wide(code)) for k, code in enumerate(codes)]
    styles += [_record(616), _record(626, "I", 1), _record(47, "HH12x", 0xFFFF, 0), _record(627)]
    styles += [_record(617, "I", len(codes) + 1), _record(47, "HH12x", 0, 0)]
    styles += [_record(47, "HH12x", 0, 164 + k) for k in range(len(codes))]
    styles += [_record(618), _record(279)]
    last = (len(book.rows) - 1, max(map(len, book.rows)) - 1)
    sheet = [_record(129), _record(148, "IIII", 0, last[0], 0, last[1]), _record(390)]
    sheet += [_record(60, "IIIIH", c, c, 2304, 0, 1) for c in book.hidden_columns]
    sheet += [_record(391), _record(145)]
    for r, row in enumerate(book.rows):
        sheet.append(_record(0, "IIHH5x", r, 0, 300, 0x1000 if r in book.hidden_rows else 0))
        for c, cell in enumerate(row):
            if isinstance(cell, Formatted):
                sheet.append(_record(5, "IId", c, codes.index(cell.code) + 1, cell.value))
            elif cell in ERRORS:
                sheet.append(_record(3, "IIB", c, 0, ERRORS[cell]))
            elif isinstance(cell, str):
                sheet.append(_record(6, "II", c, 0, text=_wide(cell)))
            elif cell is not None:
                sheet.append(_record(5, "IId", c, 0, cell))
    sheet += [_record(146), _record(177, "I", len(book.merges))]
    sheet += [_record(176, "IIII", top, low, left, right) for top, left, low, right in book.merges]
    sheet += [_record(178), _record(130)]
    workbook = [_record(131), _record(153, "II", book.from_1904, 0, text=_wide("")), _record(143)]
    workbook += [_record(156, "II", 0, 1, text=_wide("rId1") + _wide("Stops")), _record(144)]
    workbook += [_record(157, "26x"), _record(132)]

    def links(*targets):
        schemas = "http://schemas.openxmlformats.org"
        kinds = f"{schemas}/officeDocument/2006/relationships"
        each = (
            f'<Relationship Id="rId{k}" Type="{kinds}/{kind}" Target="{target}"/>'
            for k, (kind, target) in enumerate(targets, 1)
        )
        space = f"{schemas}/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'

    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", links(("officeDocument", "xl/workbook.bin")))
        archive.writestr("xl/workbook.bin", b"".join(workbook))
        parts = links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin"))
        archive.writestr("xl/_rels/workbook.bin.rels", parts)
        archive.writestr("xl/styles.bin", b"".join(styles))
        archive.writestr("xl/worksheets/sheet1.bin", b"".join(sheet))


def _ods_cell(cell, style, more):
    if isinstance(cell, Formatted):
        more += f' table:style-name="ce{style}"'
        if cell.ods[0] == "date":
            stamp = (datetime(1899, 12, 30) + timedelta(cell.value)).isoformat()
            more += (
                f' office:value-type="date" office:date-value="{stamp.removesuffix("T00:00:00")}"'
            )
        elif cell.ods[0] == "time":
            hours, minutes = divmod(round(cell.value * 1440), 60)
            more += f' office:value-type="time" office:time-value="PT{hours:02}H{minutes:02}M00S"'
        else:
            more += f' office:value-type="float" office:value="{cell.value}"'
    elif cell in ERRORS:
        more += ' office:value-type="string" office:string-value="" calcext:value-type="error"'
    elif str(cell).startswith("="):
        return f'<table:table-cell table:formula="of:{cell}"/>'
    elif isinstance(cell, str):
        more += ' office:value-type="string"'
    elif cell is not None:
        more += f' office:value-type="float" office:value="{cell}"'
    text = f"<text:p>{escape(cell)}</text:p>" if isinstance(cell, str) else ""
    return f"<table:table-cell{more}>{text}</table:table-cell>"


def _ods(book, path):
    looks = list(dict.fromkeys(c.ods for *_, c in book.cells() if isinstance(c, Formatted)))
    styles = "".join(
        f'<number:{kind}-style style:name="N{k}">{parts}</number:{kind}-style>'
        f'<style:style style:name="ce{k}" style:family="table-cell" style:data-style-name="N{k}"/>'
        for k, (kind, parts) in enumerate(looks)
    )
    spans = {
        (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in book.merges
    }
    hidden = ' table:visibility="collapse"'
    table = "".join(
        f"<table:table-column{hidden if c in book.hidden_columns else ''}/>"
        for c in range(max(map(len, book.rows)))
    )
    for r, row in enumerate(book.rows):
        table += f"<table:table-row{hidden if r in book.hidden_rows else ''}>"
        for c, cell in enumerate(row or [None]):
            style = looks.index(cell.ods) if isinstance(cell, Formatted) else None
            table += _ods_cell(cell, style, spans.get((r, c), ""))
        table += "</table:table-row>"
    prefixes = ("office", "table", "text", "style", "number", "calcext")
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in prefixes)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}"
            '</office:automatic-styles><office:spreadsheet><table:table table:name="Stops">'
            f"{table}</table:table></office:spreadsheet></office:document-content>",
        )

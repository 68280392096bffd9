"""A cell whose formula failed is a bad cell, and never an empty one."""

import zipfile

import openpyxl
import pytest
import xlsxwriter

from routelab.instances.errors import InputError
from routelab.instances.io.tables import read_stops

HEAD = [
    ["id", "lat", "lon", "demand", "closes"],
    ["depot", 48.1, 11.5],
    ["a", 48.2, 11.6, 5, "9:00"],
]


def book_with(path, *rows, left=0):
    """The list is on the second sheet, under an empty row."""
    book = openpyxl.Workbook()
    book.active.append(["Read me", "#DIV/0!"])
    sheet = book.create_sheet("Monday")
    for row in ([], *HEAD, *rows):
        sheet.append([None] * left + row)
    book.save(path)
    return path


@pytest.mark.parametrize("left", [0, 25])
@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([4, "#REF!"], "row 5, column 'closes': '#REF!'"),
        (["#N/A", "9:00"], "row 5, column 'demand': '#N/A'"),
        (["=2*30", "9:00"], r"row 5, column 'demand': '=2\*30'"),
    ],
)
def test_an_error_or_a_formula_without_a_result_is_named(tmp_path, cells, words, left):
    with pytest.raises(InputError, match=words):
        read_stops(book_with(tmp_path / "a.xlsx", ["b", 48.3, 11.7, *cells], left=left))


def test_a_failed_look_up_is_no_place_and_formulas_past_the_end_are_no_stop(tmp_path):
    path = book_with(tmp_path / "a.xlsx", ["b", "#N/A", "#N/A", 1], ["#N/A"] * 5, ["=A1"] * 5)
    assert [(stop.id, stop.place) for stop in read_stops(path).stops] == [
        ("a", (11.6, 48.2)),
        ("b", None),
    ]


def test_a_formula_gives_its_saved_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(HEAD):
            sheet.write_row(at, 0, row)
        sheet.write_formula("D3", "=2*30", value=60)
    assert read_stops(tmp_path / "a.xlsx").stops[0].delivery == (60,)


def test_an_error_in_ods_is_found_after_repeated_rows_and_cells(tmp_path):
    def cell(text, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'  # noqa: E501

    rows = ["".join(map(cell, row)) for row in HEAD]
    error = cell("#REF!", 'office:string-value="" calcext:value-type="error"')
    rows.append(cell("b") + cell(12, 'table:number-columns-repeated="3"') + error)
    rows = [f"<table:table-row>{row}</table:table-row>" for row in rows]
    gap = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f'<office:spreadsheet {spaces}><table:table table:name="A">{gap}{"".join(rows)}'
            "</table:table></office:spreadsheet>",
        )
    with pytest.raises(InputError, match="row 6, column 'closes': '#REF!'"):
        read_stops(tmp_path / "a.ods")

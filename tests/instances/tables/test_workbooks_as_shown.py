"""A workbook means what it shows: merged cells, number formats, midnight and what is hidden."""

import pytest
import xlsxwriter
from table_kit import HOUR
from workbook_kit import EXCEL, FORMATS, Book, Formatted

from routelab.instances.errors import InputError
from routelab.instances.io.tables import read_stops
from routelab.instances.io.tables.sheets.grid import read_grid, read_grids
from routelab.instances.io.tables.sheets.header import find_sheet
from routelab.instances.io.tables.sheets.merged_amounts import with_merged_amounts
from routelab.instances.io.tables.sheets.sheet_reader.number_formats import shown

in_each_format = pytest.mark.parametrize("suffix", FORMATS)
HEAD = ["name", "lat", "lon", "demand", "opens", "closes"]
DEPOT = ["Depot", 48.1001, 11.5001]
ROLES = {"lat": "lat", "lon": "lon", "demand": "delivery", "service": "service"}
MARCH_1 = 46447  # of 2027, as a spreadsheet counts days


def stop(name, *cells):
    return [name, 48.1101 + ord(name[0]) / 1e4, 11.5101, *cells]


def clock(days):
    return Formatted(days, "hh:mm", ("time", "<number:hours/><number:minutes/>"))


def stamp(days):
    return Formatted(days, "yyyy-mm-dd hh:mm", ("date", "<number:day/><number:hours/>"))


@in_each_format
def test_a_merged_window_holds_for_each_row_but_titles_and_totals_stay_what_they_are(
    tmp_path, suffix
):
    rows = [["Monday's deliveries"], HEAD, DEPOT, ["North"], stop("A", 1, "7:00", "9:30")]
    rows += [stop("B", 2, None, "a value that the merge hides"), stop("C", 3, "10:00")]
    rows += [["Total", None, None, 6], ["Thank you"]]
    across = [(0, 0, 0, 5), (3, 0, 3, 5), (6, 4, 6, 5), (7, 0, 7, 2), (8, 0, 8, 5)]
    path = Book(rows, [*across, (4, 4, 5, 4), (4, 5, 5, 5)]).save(tmp_path, suffix)
    hours = [(its.name, its.opens / HOUR, its.closes / HOUR) for its in read_stops(path).stops]
    assert hours == [("A", 7, 9.5), ("B", 7, 9.5), ("C", 10, 10)]


def test_a_stop_whose_cells_are_all_two_rows_high_is_one_stop(tmp_path):
    rows = [HEAD[:4], DEPOT, stop("A", 5), [], stop("B", 6), []]
    merges = [(top, k, top + 1, k) for top in (2, 4) for k in range(4)]
    sheet = Book(rows, merges).sheet(tmp_path)
    assert (sheet.column("demand"), sheet.merged) == (["", "5", "6"], ())


def test_a_load_merged_over_several_stops_is_asked_about(tmp_path):
    rows = [[*HEAD[:4], "service"], DEPOT, stop("A", 90, 5), stop("B"), stop("C", 7, 9)]
    sheet = Book(rows, [(2, 3, 3, 3), (2, 4, 3, 4)]).sheet(tmp_path)
    [question] = with_merged_amounts(sheet, ROLES).questions
    assert "'90' in 'demand' is merged over rows 3, 4" in question.text
    assert [answer.value for answer in question.answers] == ["merged=each", "merged=once"]
    for answer, loads in (("each", ["", "90", "90", "7"]), ("once", ["", "90", "0", "7"])):
        settled = with_merged_amounts(sheet, ROLES, answer)
        assert (settled.column("demand"), settled.questions) == (loads, ())
        assert settled.column("service") == ["", "5", "5", "9"]


def test_the_lines_of_one_stop_count_its_merged_load_and_service_once(tmp_path):
    rows = [[*HEAD[:4], "service", "item"], DEPOT, stop("A", 90, 5, "tea"), [None] * 5 + ["jam"]]
    sheet = Book(rows, [(2, k, 3, k) for k in range(5)]).sheet(tmp_path)
    counted = with_merged_amounts(sheet, ROLES)
    assert [row.cells[3:] for row in counted.rows[1:]] == [("90", "5", "tea"), ("0", "0", "jam")]
    assert not counted.questions


def test_matrices_and_plans_get_merged_values_too(tmp_path):
    path = Book([["route", "stop"], [1, "A"], [None, "B"]], [(1, 0, 2, 0)]).save(tmp_path)
    assert read_grid(path)[1:] == [["1", "A"], ["1", "B"]]


@in_each_format
def test_a_merged_header_of_two_rows(tmp_path, suffix):
    upper = ["name", "Position", None, "Time window", None, "demand"]
    rows = [
        ["Tour"],
        upper,
        [None, "lat", "lon", "From", "To"],
        DEPOT,
        stop("A", "8:00", "9:00", 4),
    ]
    merges = [(0, 0, 0, 5), (1, 0, 2, 0), (1, 1, 1, 2), (1, 3, 1, 4), (1, 5, 2, 5)]
    [only] = read_stops(Book(rows, merges).save(tmp_path, suffix)).stops
    assert (only.opens, only.closes, only.delivery) == (8 * HOUR, 9 * HOUR, (4,))


def test_a_title_merged_over_some_columns_is_no_part_of_the_header(tmp_path):
    rows = [[None, "Delivery list"], HEAD, DEPOT, stop("A", 1)]
    assert Book(rows, [(0, 1, 0, 5)]).sheet(tmp_path).header == tuple(HEAD)


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (1.5, '0.0 "t"', "1.5 t"),
        (1.254, '0.0"t"', "1.254 t"),
        (1250, '#,##0\\ "kg"', "1250 kg"),
        (10, "0\\ \\m\\i\\n", "10 min"),
        (10, 'General" min"', "10 min"),
        (2, "0.0 [$m³-407]", "2 m³"),
        (1534, '[>=1000]0.0," t";0" kg"', "1.534 t"),
        (534, '[>=1000]0.0," t";0" kg"', "534 kg"),
        (1500, "0.0,", "1.5"),
        (1500, '0.0,"k"', "1500"),
        (1500, '0.0," kg"', "1.5 kg"),
        (2_500_000, '0.0,,"M"', "2500000"),
        (42, "00000", "00042"),
        (123456, "00000", "123456"),
        (42.5, "00000", "42.5"),
        (42, '"C-"0000', "C-0042"),
        (1234567, "000\\-0000", "123-4567"),
        (5551234567, "\\(###\\)\\ ###\\-####", "(555) 123-4567"),
        (830, '00":"00', "08:30"),
        (8.3, '0.00" Uhr"', "8.30 Uhr"),
        (0.07, "0%", "7%"),
        (7, '0"%"', "7%"),
        (48.137215, "0.00", "48.137215"),
        (48.137215, '0.00"°"', "48.137215°"),
        (-3, "0;[Red]\\(0\\)", "-3"),
        (-3, '0" kg";\\-0" kg"', "-3 kg"),
        (0, '0" kg";-0" kg";"-"', "0"),
        (12.5, "#,##0.00\\ [$€-407]", "12.5"),
        (12.5, '"CHF "0.00', "12.5"),
        (0.4, '0.00" €/km"', "0.4"),
        (0, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "0"),
        (-2, '_-* #,##0.00\\ _€_-;\\-* #,##0.00\\ _€_-;_-* "-"??\\ _€_-;_-@_-', "-2"),
        (1.5, "# ?/?", "1.5"),
        (1.5, '# ??/16" t"', "1.5 t"),
        (1200, "0.00E+00", "1200"),
        (5, "@", "5"),
        (5, ";;;", "5"),
        (1, '"yes";"yes";"no"', "yes"),
    ],
)
def test_a_format_gives_its_meaning_and_takes_no_digit(value, code, text):
    assert shown(value, code) == text


@in_each_format
def test_units_zeros_and_scales_are_found_in_each_kind_of_workbook(tmp_path, suffix):
    tonnes = '<number:number number:decimal-places="1"{}/><number:text> t</number:text>'
    cells = [
        Formatted(1.54, '0.0" t"', ("number", tonnes.format(""))),
        Formatted(1540, '0.0," t"', ("number", tonnes.format(' number:display-factor="1000"'))),
        Formatted(42, "00000", ("number", '<number:number number:min-integer-digits="5"/>')),
        Formatted(0.25, "0%", ("percentage", "<number:number/><number:text>%</number:text>")),
    ]
    path = Book([[], [None, *cells]]).save(tmp_path, suffix)
    assert read_grid(path)[1] == ["", "1.54 t", "1.54 t", "00042", "25%"]


@in_each_format
def test_a_midnight_that_is_shown_is_an_instant_and_a_date_is_a_whole_day(tmp_path, suffix):
    day = Formatted(MARCH_1 + 1, "yyyy-mm-dd", ("date", "<number:day/>"))
    opens = stamp(MARCH_1 + 0.75)
    rows = [HEAD, DEPOT, stop("A", 1, opens, stamp(MARCH_1 + 1)), stop("B", 1, opens, day)]
    closes = Book(rows).sheet(tmp_path, suffix).column("closes")
    assert closes == ["", "2027-03-02 00:00:00", "2027-03-02"]


@pytest.mark.parametrize("from_1904", [False, True])
@in_each_format
def test_a_time_from_24_00_on_is_no_date(tmp_path, suffix, from_1904):
    rows = [HEAD, DEPOT, stop("A", 1, clock(0.75), clock(1)), stop("B", 1, None, clock(25.5 / 24))]
    stops = read_stops(Book(rows, from_1904=from_1904).save(tmp_path, suffix)).stops
    assert [its.closes / HOUR for its in stops] == [24, 25.5]


@pytest.mark.parametrize("suffix", EXCEL)
def test_dates_may_count_from_1904(tmp_path, suffix):
    path = Book([[stamp(MARCH_1 - 1462), 1]], from_1904=True).save(tmp_path, suffix)
    assert read_grid(path)[0][0] == "2027-03-01 00:00:00"


@in_each_format
def test_numbers_typed_as_text_are_told_from_stored_ones(tmp_path, suffix):
    loads = [1.125, "1.250", "2,300 kg", "12", "St. 5", "1.5 m3"]
    rows = [[], HEAD[:4], *(stop("A", load) for load in loads)]
    assert Book(rows).sheet(tmp_path, suffix).typed == {(n, "demand") for n in (4, 5, 8)}


@in_each_format
def test_hidden_rows_and_columns_are_read_and_marked(tmp_path, suffix):
    rows = [["Old title"], [*HEAD[:3], None, "debt"], DEPOT, stop("A", None, 9), stop("B")]
    sheet = Book(rows, hidden_rows=(0, 3, 20), hidden_columns=(3, 4)).sheet(tmp_path, suffix)
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({4}, {"debt"})
    assert sheet.column("debt") == ["", "9", ""]


def test_a_closed_group_and_a_height_of_zero_hide_too(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        saved = book.add_worksheet()
        for at, row in enumerate([HEAD, DEPOT, *(stop(name, 1) for name in "ABCD")]):
            saved.write_row(at, 0, row)
        for at in (2, 3):
            saved.set_row(at, None, None, {"level": 1, "hidden": True})
        saved.set_row(5, 0.01)  # as when its edge is dragged shut
        saved.set_column("E:F", 0)
    sheet = find_sheet(read_grids(path)[0])
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({3, 4, 6}, {"opens", "closes"})


@in_each_format
def test_an_error_is_a_bad_cell(tmp_path, suffix):
    path = Book([HEAD, DEPOT, stop("A", 1, "8:00", "#REF!")]).save(tmp_path, suffix)
    with pytest.raises(InputError, match="row 3, column 'closes': '#REF!'"):
        read_stops(path)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_formula_without_a_result_is_a_bad_cell(tmp_path, suffix):
    path = Book([HEAD, DEPOT, stop("A", "=2*3"), stop("B", 1)]).save(tmp_path, suffix)
    with pytest.raises(InputError, match="row 3, column 'demand': '="):
        read_stops(path)


def with_results(path, *columns):
    """Return the last cells of three stops: formulas with these results, marked to recalculate."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([[*HEAD[:4], "pickup"], *map(stop, "ABC")]):
            sheet.write_row(at, 0, row)
        for k, results in enumerate(columns, 3):
            for at, result in enumerate(results, 1):
                sheet.write_formula(at, k, "=Z1", value=result)
    return [row[3:] for row in read_grid(path)[1:]]


def test_zeros_in_a_workbook_that_asks_to_be_calculated_are_no_results(tmp_path):
    path = tmp_path / "a.xlsx"
    assert with_results(path, [0]) == [["=Z1", ""], ["", ""], ["", ""]]
    assert with_results(path, [4, 0, 6], [0]) == [["4", "0"], ["0", ""], ["6", ""]]
    assert with_results(path, [4, 5, 6], [0, 0, 0]) == [["4", "=Z1"], ["5", "=Z1"], ["6", "=Z1"]]


def test_a_sum_that_was_never_calculated_is_still_a_total(tmp_path):
    rows = [HEAD, DEPOT, stop("A", 1), ["Total North", None, None, "=SUM(D2:D3)"], stop("B", 2)]
    path = Book([*rows, [None, None, None, "=SUM(D2:D5)"]]).save(tmp_path)
    assert [its.name for its in read_stops(path).stops] == ["A", "B"]


def test_a_row_taken_from_another_sheet_by_formulas_is_not_lost(tmp_path):
    path = Book([HEAD, DEPOT, stop("A", 1), [f"=Orders!{k}2" for k in "ABCD"]]).save(tmp_path)
    with pytest.raises(InputError, match="row 4, column 'demand': '=Orders!D2'"):
        read_stops(path)

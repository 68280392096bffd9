"""Which row is the header, how two rows make one, and which rows are no stops."""

import pytest

from routelab.instances.errors import InputError
from routelab.instances.io.tables.sheets.grid import from_text
from routelab.instances.io.tables.sheets.header import find_sheet

ANN, BOB = "Ann,48.1501,11.5602,3", "Bob,48.1205,11.6013,4"
HEAD = "name,lat,lon,demand"


def sheet_of(lines, answer=""):
    """Slashes with spaces part the lines."""
    return find_sheet(from_text(lines.replace(" / ", "\n"), "stops.csv"), answer)


def numbers(sheet):
    return [row.number for row in sheet.rows]


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (
            "name,Position,,Time window,,demand / ,lat,lon,From,To,",
            "name,lat,lon,Time window From,Time window To,demand",
        ),
        (
            ",,,Time window,, / name,lat,lon,From,To,Service",
            "name,lat,lon,Time window From,Time window To,Service",
        ),
        (
            "name,lat,lon,Zeitfenster,Zeitfenster,Menge / ,,,von,bis,",
            "name,lat,lon,Zeitfenster von,Zeitfenster bis,Menge",
        ),
        (
            "Customer,,,Lunch,,Load / name,lat,lon,From,To,Weight",
            "name,lat,lon,Lunch From,Lunch To,Load Weight",
        ),
        (
            "name,lat,lon,Load,,service / ,,,kg,m3,min",
            "name,lat,lon,Load kg,Load m3,service min",
        ),
        (
            ",Pickup,,Delivery,, / name,lat,lon,lat,lon,demand",
            "name,Pickup lat,Pickup lon,Delivery lat,Delivery lon,demand",
        ),
        (
            "name,lat,lon,Time window,,service / ,,,From,To, / ,,,,,min",
            "name,lat,lon,Time window From,Time window To,service (min)",
        ),
        ("Who,,,Plan, / name,lat,lon,From,To,Service", "name,lat,lon,Plan From,Plan To,Service"),
        (",,,,,Misc / name,lat,lon,From,To,Service", "name,lat,lon,From,To,Service"),
        (
            "name,lat,lon,From,To,Misc, / ,,,,,Service,Weight",
            "name,lat,lon,From,To,Service,Misc Weight",
        ),
        *(
            (f"{title} / name,lat,lon,From,To,Service", "name,lat,lon,From,To,Service")
            for title in ("Deliveries,,,,,", "Driver:,Bob,,,,", "Tour,North,,,,", ",,Plan,,,")
        ),
    ],
)
def test_two_rows_make_one_header_and_a_title_is_no_part_of_it(lines, names):
    sheet = sheet_of(f"{lines} / Ann,48.1501,11.5602,8,9,3 / Bob,48.1205,11.6013,9,11,4")
    assert (",".join(sheet.header), len(sheet.rows), sheet.questions) == (names, 2, ())


@pytest.mark.parametrize(
    ("lines", "rows"),
    [
        ("KEY,FROMSITE,CUBE,DAY / 0,100,(Depot),(Depot) / 1,100,30,Mon / 2,100,40,Mon", [2, 3, 4]),
        ("Kürzel,Ort,Kolli / Depot,Warehouse, / A,Shop,3 / B,Kiosk,4", [2, 3, 4]),
        ("Fzg,Heimat,Kap / Van,Depot,100 / Truck,Depot,200", [2, 3]),
        ("Tour,Nord / Kd,Nord,Ost,Kolli / " + f"{ANN} / {BOB}", [3, 4]),
        (f"Date,2027-03-01 / Vehicles,3,Capacity,100 / {HEAD} / {ANN} / {BOB}", [4, 5]),
        (f"name,lat,lon,2027 / {ANN} / {BOB}", [2, 3]),
        (f"{HEAD} / Depot,,, / {ANN}", [2, 3]),
        ("name / Yard / Ann / Bob", [2, 3, 4]),
    ],
)
def test_data_does_not_pass_for_the_header(lines, rows):
    sheet = sheet_of(lines)
    assert (sheet.headed, numbers(sheet), sheet.questions) == (True, rows, ())


@pytest.mark.parametrize(
    "lines",
    [
        f"Cy,48.1301,11.5702,5 / {ANN} / {BOB}",
        "Cy,8:00,9:00 / Ann,8:00,12:00 / Bob,9:00,11:00",
        "Cy,5 kg / Ann,3 kg / Bob,1.5 t",
        "Depot,Warehouse, / A,Shop,3 / B,Kiosk,4",
        "Depot, / Ann,3 / Bob,4",
        "0,(Depot),(Depot) / 1,30,Mon / 2,40,Mon",
        "Cy,Bonn,n/a / Ann,Bonn,3 / Bob,Köln,4",
    ],
)
def test_a_list_without_a_header_keeps_its_first_row(lines):
    sheet = sheet_of(lines)
    assert (sheet.headed, numbers(sheet), sheet.questions) == (False, [1, 2, 3], ())


@pytest.mark.parametrize(
    ("lines", "readings"),
    [
        ("Yard / Ann / Bob", {"none": [1, 2, 3], "1": [2, 3]}),
        (f"Cy,tbd,tbd,5 / {ANN} / {BOB}", {"none": [1, 2, 3], "1": [2, 3]}),
        ("Cy,Bonn, / Ann,Ulm,3 / Bob,Köln,4", {"none": [1, 2, 3], "1": [2, 3]}),
        (f"{ANN} / {HEAD} / {BOB}", {"2+above": [1, 3], "2": [3]}),
        ("Ann,3 / name,demand / Bob,4", {"2+above": [1, 3], "2": [3]}),
    ],
)
def test_two_readings_are_asked_about_and_each_answer_settles_it(lines, readings):
    [question] = sheet_of(lines).questions
    assert [str(its) for its in question.answers] == [f"--answer header={k}" for k in readings]
    assert numbers(sheet_of(lines)) == next(iter(readings.values()))
    for answer, rows in readings.items():
        sheet = sheet_of(lines, answer)
        assert (numbers(sheet), sheet.questions) == (rows, ())


def test_a_line_about_the_tour_is_no_part_of_the_header():
    assert sheet_of("Driver,Bob, / demand,opens,name / 3,8:00,Ann").header[0] == "demand"


def test_a_table_above_the_table_is_not_passed_over_unasked():
    [question] = sheet_of(f"vehicle,count,capacity / Van,2,10 /  / {HEAD} / {ANN}").questions
    assert "two tables, under row 1" in question.text


@pytest.mark.parametrize("answer", ["9", "first", "2"])
def test_a_header_that_is_no_filled_row_is_refused(answer):
    with pytest.raises(InputError, match=f"stops.csv: the header cannot be '{answer}'"):
        sheet_of(f"{HEAD} /  / {ANN}", answer)


@pytest.mark.parametrize(
    "lines",
    [
        f"{HEAD} / {ANN} / {BOB} / Total Wine,,,5",
        f"{HEAD} / {ANN} / {BOB} / The Old Corner Shop,,,",
        "name,town,demand / Ann,Ulm,3 / Bob,Ulm,4 / Suma,,2",
        "name,town,demand,note / Ann,Ulm,3, / Bob,Ulm,4, / Total,Bonn,9,",
        "id,name,lat,lon / 1,Ann,48.1501,11.5602 / 2,Bob,48.1205,11.6013 / 3,Total,,",
        'name,place,note / Ann,"48.15, 11.56", / Bob,"48.12, 11.6", / # 1 Cars,"48.1, 11.5",',
        'name,place,note / Ann,"48.15, 11.56", / Bob,"48.12, 11.6", /  / ,"48.1, 11.5",',
        "id,demand,opens / S1,3,8:00 / S2,4,9:00 /  / S3,,",
    ],
)
def test_a_stop_is_not_passed_over_as_a_total_or_a_remark(lines):
    sheet = sheet_of(lines)
    assert (len(sheet.rows), sheet.notes) == (3, ())


@pytest.mark.parametrize(
    "lines",
    [
        f"{HEAD} / {ANN} / Total North,,,3 / {BOB} / Total South,,,4 / Grand total,,,7",
        f"{HEAD} / {ANN} / {BOB} / Total,,,99",
        f"{HEAD} / {ANN} / {BOB} / Total stops,2,,",
        f"{HEAD} / {ANN} / {BOB} / Printed by the office,,,",
        f"{HEAD} / {ANN} kg / {BOB} kg / ,,,7 kg",
        f"{HEAD} / {ANN} / {BOB} / ,,,7 /  / Confidential,,,",
        "name,town,demand / Ann,Ulm,3 / Bob,Ulm,4 / Summe,,8",
    ],
)
def test_totals_and_footers_are_passed_over(lines):
    assert sheet_of(lines).column("name") == ["Ann", "Bob"]


def test_a_label_over_many_columns_changes_none_of_their_names():
    text = "Who,,Figures,,,,\nid,name,lat,lon,weight,Piano,Floor\na,Ann,48.21,11.51,3,yes,2"
    header = find_sheet(from_text(text + "\nb,Bob,48.22,11.52,4,no,1", "a.csv")).header
    assert header == ("id", "name", "lat", "lon", "weight", "Piano", "Floor")

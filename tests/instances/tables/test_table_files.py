"""A file as people really save it gives the same instance as a clean one."""

import datetime
import json
import re

import pytest
from table_kit import CLEAN, HOUR, as_text, essence, pasted, read, saved, says

from routelab.instances.errors import InputError
from routelab.instances.io.files import decode
from routelab.instances.io.tables import Choices, is_table, open_tables, read_stops, write_template
from routelab.instances.io.tables.sheets.grid import read_grid

TEXT = as_text(CLEAN)
HEADER, *ROWS = CLEAN


def with_commas(rows):
    return [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows]


def typed(cell):
    if re.fullmatch(r"\d+:\d\d", cell):
        return datetime.time(*map(int, cell.split(":")))
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell


def workbook(path, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([typed(cell) for cell in row])
    book.save(path)
    return path


@pytest.fixture
def clean(tmp_path):
    return essence(read(tmp_path, CLEAN))


def test_the_clean_list_has_the_values_in_its_cells(tmp_path):
    instance = read(tmp_path, CLEAN)
    [depot], stop = instance.depots, instance.stops[0]
    assert (depot.place, depot.opens, depot.closes) == ((11.5756, 48.1372), 6 * HOUR, 20 * HOUR)
    assert (stop.id, stop.name, stop.place) == ("1", "Bäckerei Müller", (11.5602, 48.1501))
    assert (stop.delivery, stop.opens, stop.closes) == ((2.5,), 8 * HOUR, 12 * HOUR)
    assert stop.service == 300
    assert instance.notes == ("No capacity limits 'demand' (--capacity).",)
    assert (instance.fleet[0].count, instance.fleet[0].capacity) == (None, ())


SAVED = {
    **{page: TEXT.encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{page: TEXT.encode(page) for page in ("cp1252", "cp850", "mac_roman")},
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "tabs": as_text(CLEAN, "\t"),
    "bars": as_text(CLEAN, "|"),
    "semicolons": as_text(CLEAN, ";"),
    "decimal commas": as_text(with_commas(CLEAN), ";"),
    "quoted decimal commas": as_text(with_commas(CLEAN)),
    "thousands": TEXT.replace("1200", '"1,200"'),
    "german thousands": as_text(with_commas(CLEAN), ";").replace("1200", "1.200"),
    "french thousands": as_text(with_commas(CLEAN), ";").replace("1200", "1\u202f200"),
    "declared separator": "sep=;\n" + as_text(CLEAN, ";"),
    "title": "Deliveries, Monday 3 March\n\n" + TEXT,
    "title with commas": "Tour, Nord, 2\nStand: 1,5\n" + as_text(with_commas(CLEAN), ";"),
    "empty rows": as_text([HEADER, [], ROWS[0], [""] * 9, *ROWS[1:], [], []]),
    "empty columns": as_text([["", *row, "", ""] for row in CLEAN]),
    "short rows": TEXT.replace(",\n", "\n"),
    "total": TEXT + "Total,,,,1209.5,,,30,\n",
    "total of everything": TEXT + "Summe,,192.5696,46.3238,1209.5,,,30,\n",
    "unlabelled total": TEXT + ",,,,1209.5,,,,\n",
    "footer": TEXT + "\nPrinted on Monday\n",
    "comment": TEXT.replace("\n2,", "\n# the east\n2,"),
    "header again": as_text([*CLEAN[:3], HEADER, *CLEAN[3:]]),
    "row of units": as_text(
        [[*HEADER[:7], "service", "kind"], [*[""] * 7, "min", ""], *ROWS],
    ),
    "padded": as_text([[f" {cell}\xa0" for cell in row] for row in CLEAN]),
    "capitals": as_text([[name.upper() for name in HEADER], *ROWS]).replace("depot", "DEPOT"),
    "other order": as_text([row[::-1] for row in CLEAN]),
    "whole lines quoted": as_text([[line] for line in TEXT.splitlines()]),
    "one place cell": as_text([[*row[:2], f"{row[2]}, {row[3]}", *row[4:]] for row in CLEAN]),
    "lon before lat": as_text([[*row[:2], f"{row[3]} {row[2]}", *row[4:]] for row in CLEAN]),
    "one window cell": as_text(
        [[*row[:5], f"{row[5]}-{row[6]}".replace("opens-closes", "TW"), *row[7:]] for row in CLEAN]
    ),
    "protected ids": TEXT.replace("\n1,", '\n="1",'),
}


@pytest.mark.parametrize("way", SAVED)
def test_text_gives_the_same_instance_however_it_was_saved(tmp_path, clean, way):
    assert essence(read(tmp_path, SAVED[way])) == clean


@pytest.mark.parametrize(
    "header",
    [
        "Kundennr.;Kunde;Breitengrad;Laengengrad;Menge;Von;Bis;Standzeit [Min.];Typ",
        "Nr;Firma;Breite;Länge;Gewicht (kg);Zeitfenster von;Zeitfenster bis;Dauer;Art",
        "N°;Nom du client;Latitude;Longitude;Quantité;Heure de début;Heure de fin;Durée;Type",
        "Código;Nombre;Latitud;Longitud;Demanda;Desde;Hasta;Tiempo de servicio;Tipo",
        "Pedido;Nome;Latitude;Longitude;Quantidade;Início da janela;Fim da janela;Duração;Tipo",
        "orderId;customerName;GPS (Latitude);gps_lng;QTY;TW_START;twEnd;ServiceTime;Stop type",
    ],
)
def test_columns_are_known_by_their_usual_names(tmp_path, clean, header):
    assert essence(read(tmp_path, f"{header}\n{as_text(ROWS, ';')}")) == clean


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Łódź, Wrocław, Żółć", "cp1250"),
        ("Магазин, Пекарня на площади, Аптека", "cp1251"),
        ("São João, 43°, 5 €, l\u2019été, GRÖßE", "cp1252"),
    ],
)
def test_a_code_page_is_told_by_the_words_that_it_makes(text, page):
    assert decode(text.encode(page)) == text


@pytest.mark.parametrize("letter", "éßłЖ€店")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_unicode_comes_out_exactly_whatever_code_page_is_chosen(encoding, letter):
    short = f"id,name\n1,{letter}\n"
    for text in (short, "1,Shop,48.1,11.5\n" * 20_000 + short):
        assert decode(text.encode(encoding)) == decode(text.encode(encoding), "cp1251") == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("padding", ["", "\x1a", "\0" * 99])
def test_padding_at_the_end_of_a_file_is_dropped(encoding, padding):
    text = "id,name\n1,Bäckerei Müller\n2,Café"
    assert decode((text + padding).encode(encoding)) == text


def test_a_guessed_code_page_is_named_and_can_be_overruled(tmp_path):
    data = TEXT.replace("Hof", "Hof São João").encode("cp1252")  # which no other code page fits
    assert says(read(tmp_path, data), "cp1252", "São João")
    instance = read(tmp_path, TEXT.encode("cp1252"), encoding="cp1251")
    assert instance.stops[0].name == "Bäckerei Müller".encode("cp1252").decode("cp1251")
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        read(tmp_path, TEXT.encode("cp1252"), encoding="klingon")


def test_xlsx_with_numbers_and_times_as_such(tmp_path, clean):
    path = workbook(tmp_path / "a.xlsx", {"Cover": [["Monday"], ["Draft"]], "List": [[], *CLEAN]})
    instance = read_stops(path)
    assert essence(instance) == clean
    assert says(instance, "Not read: 'Cover'")
    assert open_tables(path).stops.sheet.rows[0].number == 3
    with pytest.raises(InputError, match="no sheet with rows is named 'Tuesday': 'Cover', 'List'"):
        read_stops(path, Choices(sheet="Tuesday"))


def test_a_csv_file_in_one_column_of_a_workbook(tmp_path, clean):
    path = workbook(tmp_path / "a.xlsx", {"A": [[line] for line in TEXT.splitlines()]})
    assert essence(read_stops(path)) == clean


def test_xls(tmp_path, clean):
    import xlwt

    book, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="h:mm")
    sheet = book.add_sheet("A")
    for r, row in enumerate(CLEAN):
        for c, cell in enumerate(row):
            sheet.write(r, c, typed(cell), *[clock] * (":" in cell))
    book.save(tmp_path / "a.xls")
    assert essence(read_stops(tmp_path / "a.xls")) == clean


def test_ods(tmp_path, clean):
    from odf import opendocument, table, text

    sheet = table.Table(name="A")
    for row in CLEAN:
        sheet.addElement(line := table.TableRow())
        for value in map(typed, row):
            if isinstance(value, float):
                cell = table.TableCell(valuetype="float", value=value)
            elif isinstance(value, str):
                cell = table.TableCell(valuetype="string")
                cell.addElement(text.P(text=value))
            else:
                cell = table.TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
            line.addElement(cell)
    document = opendocument.OpenDocumentSpreadsheet()
    document.spreadsheet.addElement(sheet)
    document.save(tmp_path / "a.ods")
    assert essence(read_stops(tmp_path / "a.ods")) == clean


def collection(geometries, rows):
    keys = [key for key in HEADER if key not in ("lat", "lon")]
    features = [
        {"type": "Feature", "geometry": shape, "properties": dict(zip(keys, row[:2] + row[4:]))}  # noqa: B905
        for shape, row in zip(geometries, rows, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def test_geojson_points_and_a_line_that_is_passed_over(tmp_path, clean):
    points = [{"type": "Point", "coordinates": [float(row[3]), float(row[2])]} for row in ROWS]
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
    text = json.dumps(collection([*points, line], [*ROWS, ROWS[1]]))
    instance = read_stops(saved(tmp_path, text, "a.json"))
    assert essence(instance) == clean
    assert says(instance, "no point", "(5)")


def test_geojson_in_another_coordinate_system(tmp_path):
    # On the equator, a degree of Web Mercator is 111,319.49 m.
    points = [{"type": "Point", "coordinates": [k * 111_319.49, 0]} for k in (1, 2)]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    text = json.dumps(collection(points, ROWS[:2]) | {"crs": crs})
    assert read_stops(saved(tmp_path, text, "a.geojson")).stops[0].place == pytest.approx((2, 0))


def test_pasted_rows_without_a_header_are_read_by_content_and_asked_about_where_it_matters():
    outcome = pasted("Ann\t48.1501\t11.5602\t3\t8:00-9:00\nBob\t48.1205\t11.6013\t4\t9:00-11:00")
    stop = outcome.instance.stops[1]
    assert (stop.name, stop.place, stop.delivery) == ("Bob", (11.6013, 48.1205), (4,))
    assert stop.closes == 11 * HOUR
    assert not outcome.questions
    outcome = pasted("Depot\t48.1501\t11.5602\t\nBob\t48.1205\t11.6013\t4", depot="", capacity=(5,))
    assert [question.answers[0].value for question in outcome.questions] == [
        "lat=Column B",
        "delivery=Column D",
    ]


def test_a_customer_called_total_is_a_stop(tmp_path):
    instance = read(tmp_path, TEXT + "Total,Total,48.1,11.5,3,,,,\n")
    assert instance.stops[-1].name == "Total"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", "", "the file is empty"),
        ("a.csv", "id,lat,lon\n", "no rows under a header"),
        ("a.csv", TEXT.replace("Hof", '"Hof'), "line 2: a quotation mark opens here"),
        ("a.csv", "name,street\nAnn,1 High St\n", "addresses but no coordinates"),
        ("a.csv", "name,lat,across\nAnn,48.1,11\n", "no column is lon .*'across'"),
        ("a.xlsx", b"PK\x03\x04 cut short", "the workbook is damaged"),
        ("a.xls", "<html><table></table></html>", "a web page"),
        ("a.geojson", '{"features": [', "line 1: this is not valid JSON"),
        ("a.geojson", '{"features": [7]}', "has no points"),
    ],
)
def test_a_file_that_is_no_stop_list_gets_its_cause(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_stops(saved(tmp_path, content, name))


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.txt", TEXT, True),
        ("a.txt", "id lat lon\n1 48.1 11.5\n", True),
        ("a.csv", "0,1\n1,0\n", True),
        ("a.json", '{"type": "FeatureCollection", "features": []}', True),
        ("a.json", '{"jobs": [], "vehicles": []}', False),
        ("a.txt", "R1\nVEHICLE\nNUMBER\tCAPACITY\n1\t2\nCUST NO.\tXCOORD.\tYCOORD.\n", False),
        ("a.csv", "NAME : a, b\nNODE_COORD_SECTION\n1 0 0\n", False),
        ("a.txt", "Dear all, here is the plan.\n", False),
    ],
)
def test_tables_are_told_from_other_files(name, text, expected):
    assert is_table(name, text.encode()) is expected


def test_a_grid_keeps_empty_cells_and_the_numbers_of_rows(tmp_path):
    path = saved(tmp_path, "\n0; 1,5\n2,5;\n\n")
    assert read_grid(path) == [[], ["0", "1,5"], ["2,5", ""]]


def test_the_template_opens_without_a_question(tmp_path):
    write_template(tmp_path / "template.xlsx")
    instance = read_stops(tmp_path / "template.xlsx")
    assert instance.notes == (
        "Columns carried to exports and available to drivers' sheets, "
        "with no effect on routes: 'Notes'.",
    )
    fish, van = instance.stops[1], instance.fleet[0]
    assert (fish.pickup, fish.skills, fish.service) == ((4,), {"cooled"}, 600)
    assert (van.count, van.capacity, van.max_distance) == (2, (60,), 200_000)
    assert (van.max_duration, instance.depots[0].opens) == (8 * HOUR, 6 * HOUR)
    with pytest.raises(InputError, match=r"must end in \.xlsx"):
        write_template(tmp_path / "template.csv")

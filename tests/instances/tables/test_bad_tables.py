"""Stop lists, matrices and maps that are too large, are something else, or hold odd numbers."""

import gc
import io
import json
import re
import subprocess
import sys
from math import inf

import pytest
from oversized_tables import CASES, xlsx
from oversized_tables import read as opened
from PIL import Image
from road_kit import BLOCKS, as_pbf, at, osm
from table_kit import CLEAN, as_text, essence, pasted, read, saved, with_column

from routelab.instances.errors import InputError
from routelab.instances.io.loading import Additions, load
from routelab.instances.io.matrices.parsing.reading import read_matrix
from routelab.instances.io.tables import Choices, open_tables, read_stops
from routelab.instances.io.tables.sheets import header, workbooks
from routelab.instances.roads.map_files.reading import is_road_file
from routelab.instances.roads.offline import with_roads

BOOK = {"A1": "name", "B1": "lat", "C1": "lon", "A2": "Depot", "B2": 48.1, "C2": 11.5}
BOOK |= {"A3": "Ann", "B3": 48.2, "C3": 11.6}


def picture():
    Image.new("RGB", (9, 9)).save(file := io.BytesIO(), "png")
    return file.getvalue()


def refused(path, words):
    return pytest.raises(InputError, match=f"^{re.escape(str(path))}.*{words}")


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not case.large])
def test_a_file_past_a_limit_is_refused_with_that_limit(tmp_path, name):
    case = CASES[name]
    path = saved(tmp_path, case.make(), case.file)
    with refused(path, case.words):
        opened(path)


def test_empty_rows_to_the_end_of_a_sheet_count_for_no_limit(tmp_path):
    padded = as_text(CLEAN) + ",,,,,,,,\n" * 700_000
    assert essence(read(tmp_path, padded)) == essence(read(tmp_path, CLEAN))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", picture(), "not a text file"),
        ("a.xlsx", picture(), "not a workbook"),
        ("town.osm", picture(), "not an OpenStreetMap file"),
        *((name, b"", "is empty") for name in ("a.csv", "a.xlsx", "a.geojson", "town.osm.pbf")),
        ("~$a.xlsx", b"\x03Ann" + b" " * 161, "marks a workbook as open"),
        (".~lock.a.ods#", b",Ann,desk,01.03.2024 08:00,;", "marks a workbook as open"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_what_its_name_says_gets_its_cause(tmp_path, name, content, words):
    path = saved(tmp_path, content, name)
    with refused(path, words):
        opened(path)
    if "town" not in name:
        with refused(path, words):
            load(saved(tmp_path, CLEAN), Additions(distances=path))


def test_a_crash_of_the_workbook_s_reader_is_an_error_like_any_other(tmp_path, monkeypatch):
    start = subprocess.Popen
    dying = [sys.executable, "-S", "-c", "import os; os._exit(134)"]
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: start(dying, **options))
    with refused(path := saved(tmp_path, xlsx({"A1": "crash"}), "a.xlsx"), "ended with code 134"):
        read_stops(path)


def test_a_workbook_is_unpacked_once_to_tell_its_kind_and_read_it(tmp_path, monkeypatch):
    runs, run = [], workbooks._run
    monkeypatch.setattr(workbooks, "_run", lambda *given: runs.append(1) or run(*given))
    assert opened(saved(tmp_path, xlsx(BOOK | {"A3": "Once"}), "a.xlsx")).stops[0].name == "Once"
    assert runs == [1]


def test_a_table_away_from_the_corner_keeps_the_numbers_of_its_rows(tmp_path):
    moved = {chr(ord(at[0]) + 2) + str(int(at[1]) * 2): cell for at, cell in BOOK.items()}
    sheet = open_tables(saved(tmp_path, xlsx(moved), "a.xlsx")).stops.sheet
    assert sheet.rows == ((4, ("Depot", "48.1", "11.5")), (6, ("Ann", "48.2", "11.6")))


def test_paths_may_have_spaces_and_accents(tmp_path):
    (folder := tmp_path / "Tournée été 東京").mkdir()
    assert opened(saved(folder, xlsx(BOOK), "Straße 1.xlsx")).name == "Straße 1"
    packed = as_pbf(saved(tmp_path, osm(["abc"]), "a.osm")).read_bytes()
    town = with_roads(at((0, 0), (600, 0)), saved(folder, packed, "Köln Süd.osm.pbf"))
    assert town.travel.distance(0, 1) == pytest.approx(600, abs=0.1)


@pytest.mark.parametrize("cell", ["NaN", "inf", "-Infinity", "1e999"])
def test_a_coordinate_or_a_load_that_is_not_finite_is_a_fault(cell):
    for columns, row, column in (
        ("lat,lon", f"{cell},11.5", "lat"),
        ("x,y", f"3,{cell}", "y"),
        ("lat lon", f'"{cell}, {cell}"', "lat lon"),
        ("lat,lon,demand", f"48.1,11.5,{cell}", "demand"),
    ):
        outcome = pasted(f"id,{columns}\nA,{row}\n")
        assert [fault.column for fault in outcome.faults] == [column]


def test_a_number_that_grows_past_the_limit_is_refused_with_the_file(tmp_path):
    with refused(tmp_path, "service"):
        read(tmp_path, "lat,lon,service (h)\n48.2,11.6,1e14\n", depot="48.1,11.5")


@pytest.mark.parametrize("filler", ["1", " ", "a", "(", "1 "])
def test_a_very_long_cell_is_a_fault_and_holds_nothing_up(filler):
    cell = "1" + filler * 20_000 + "x!"
    names = ("demand", "opens", "time window", "service time", cell)
    outcome = with_column(names, [[cell] * 5])
    assert {fault.column for fault in outcome.faults} == set(names[:4])


def test_rows_called_total_are_each_added_up_once(monkeypatch):
    cells, amount = [], header._amount
    monkeypatch.setattr(header, "_amount", lambda cell: cells.append(cell) or amount(cell))
    rows = "".join(f"Total {k},48.{k:03}1,11.5\n" for k in range(100))
    assert len(pasted("name,lat,lon\n" + rows).instance.stops) == 100
    assert len(cells) <= 5 * 100


def test_too_many_loads_are_refused():
    assert "limit of 32" in str(with_column(["weight"] * 33, [["1"] * 33]).error)


def test_a_route_may_be_of_unlimited_duration(tmp_path):
    fleet = saved(tmp_path, "name,max duration\nVan,unlimited\nBike,2\n", "fleet.csv")
    limits = [kind.max_duration for kind in read(tmp_path, CLEAN, fleet=str(fleet)).fleet]
    assert limits == [inf, 7200]


def test_short_headers_are_known_and_a_question_quotes_a_time_as_written():
    outcome = pasted("Cust. #,lat,lon,Wt kg,Unload mins,from,to\nK7,48.2,11.6,3,5,8.20,12.00\n")
    stop = outcome.instance.stops[0]
    assert (stop.id, stop.delivery, stop.service) == ("K7", (3,), 300)
    assert "Times such as 12.00" in outcome.questions[0].text


def test_geojson_with_a_lone_point_in_a_collection_and_half_a_letter(tmp_path):
    point = {"type": "Point", "coordinates": [11.6, 48.2, 520]}
    shape = {"type": "GeometryCollection", "geometries": [point]}
    feature = {"type": "Feature", "geometry": shape, "properties": {"name": "A\ud800\0"}}
    path = saved(tmp_path, json.dumps(feature), "a.geojson")
    [stop] = read_stops(path, Choices(depot="48.1,11.5")).stops
    assert (stop.name, stop.place) == ("A?", (11.6, 48.2))


def test_a_depot_with_half_a_place_is_blamed_on_the_empty_half():
    [fault] = pasted("id,lat,lon\nD,48.1,\nA,48.2,11.6\n", depot="D").faults
    assert (fault.column, fault.value) == ("lon", "")


def test_a_labelled_matrix_with_a_bad_cell_is_not_taken_for_a_stop_list(tmp_path):
    path = saved(tmp_path, ",A,B\nA,0,#DIV/0!\nB,3,0\n")
    with refused(path, "row 2, column 3 is '#DIV/0!'"):
        opened(path)


def test_a_list_of_legs_may_name_each_end_twice(tmp_path):
    path = saved(tmp_path, "from id,from name,to id,to name,value\n1,A,2,B,7\n2,B,1,A,9\n")
    travel = opened(path).travel
    assert (travel.distance(0, 1), travel.distance(1, 0)) == (7, 9)


def test_a_huge_negative_leg_is_named(tmp_path):
    with refused(path := saved(tmp_path, f"[[0, -{'9' * 400}], [1, 0]]", "a.json"), "negative"):
        opened(path)


@pytest.mark.parametrize("packing", ["none", "lz4"])
@pytest.mark.parametrize(("text", "words"), [(b"g\0te", "zero byte"), (b"g\xffte", "not Unicode")])
def test_a_tag_that_is_no_text_is_refused_and_crashes_nothing(tmp_path, text, words, packing):
    plain = saved(tmp_path, osm(["abc"], marked={"b": "barrier=gate"}), "town.osm")
    path = as_pbf(plain, packing)
    path.write_bytes(path.read_bytes().replace(b"gate", text))
    with refused(path, words):
        opened(path)


def test_telling_that_a_file_is_no_map_keeps_none_of_it_in_memory():
    data = b"[[0]]" * len(BOOK)
    before = sys.getrefcount(data)
    gc.disable()
    try:
        assert not is_road_file("a.json", data)
        assert sys.getrefcount(data) == before
    finally:
        gc.enable()


def test_streets_to_a_stray_node_change_no_leg(tmp_path):
    text = osm(["abc", "cz"], BLOCKS | {"z": (5e6, 5e6)})
    town = with_roads(at((0, 0), (450, 20)), saved(tmp_path, text, "a.osm"))
    assert town.travel.distance(0, 1) == pytest.approx(450, abs=0.1)


@pytest.mark.parametrize("gap", [" ", "   ", "\t", ","])
@pytest.mark.parametrize("labels", ["", "ABCD"])
def test_a_triangle_is_read_whatever_separates_its_cells(tmp_path, gap, labels):
    rows = [["0"], ["5", "0"], ["7", "3", "0"], ["9", "4.5", "2", "0"]]
    if labels:
        rows = [["km", *labels], *([name, *row] for name, row in zip(labels, rows, strict=True))]
    path = saved(tmp_path, "".join(gap.join(row) + "\n" for row in rows), "legs.txt")
    [legs] = (measure.values for measure in read_matrix(path).measures.values())
    assert legs.tolist() == [[0, 5, 7, 9], [5, 0, 3, 4.5], [7, 3, 0, 2], [9, 4.5, 2, 0]]


@pytest.mark.parametrize("text", ["0 5 7 9\n0 3 4\n0 2\n0\n", "0\n5 0\n7 3 0 1\n9 4 2 0\n"])
def test_rows_of_numbers_are_never_passed_over_as_titles_or_footnotes(tmp_path, text):
    with refused(path := saved(tmp_path, text, "legs.txt"), "row "):
        read_matrix(path)

"""Stop lists, fleets and matrices that went through another program or an editor."""

import unicodedata

import pytest
from table_kit import CLEAN, as_text, essence, read, saved, says, with_column

from routelab.instances import remedies
from routelab.instances.errors import InputError
from routelab.instances.io import loading
from routelab.instances.io.files import decode
from routelab.instances.io.tables import Choices
from routelab.instances.plan import Plan

TEXT = as_text(CLEAN)
PLACES = "name,kind\nHof,depot\nCafé,\nMühle,\n"
MATRIX = ",Hof,Café,Mühle\nHof,0,15,29\nCafé,14,0,12\nMühle,28,13,0\n"
LEGS = [[0, 15, 29], [14, 0, 12], [28, 13, 0]]
WIDE = {code: code + 0xFEE0 for code in map(ord, "0123456789.:")}
RETYPED = {
    "accents apart": unicodedata.normalize("NFD", TEXT),
    "full-width numbers": as_text([[cell.translate(WIDE) for cell in row] for row in CLEAN]),
    "ids as floats": TEXT.replace("\n1,", "\n1.0,").replace("\n2,", "\n2.0,"),
    "cells padded with zeros": TEXT.replace("Hof,", "Hof\0\0\0,"),
    "a code fence": f"```csv\n{TEXT}```\n",
}


def with_matrix(folder, matrix, places=PLACES, **choices):
    given = loading.Additions(choices=Choices(**choices), distances=saved(folder, matrix, "m.csv"))
    return loading.load(saved(folder, places), given)


@pytest.mark.parametrize("change", RETYPED)
def test_a_retyped_list_gives_the_clean_instance(tmp_path, change):
    assert essence(read(tmp_path, RETYPED[change])) == essence(read(tmp_path, TEXT))


def test_utf8_with_a_stray_byte_is_named_as_not_unicode_and_can_be_read_as_utf8(tmp_path):
    data = TEXT.encode().replace("ü".encode(), b"\xfc")
    assert says(read(tmp_path, data), "not Unicode", "--encoding")
    assert read(tmp_path, data, encoding="utf-8").stops[0].name == "Bäckerei M\ufffdller"


@pytest.mark.parametrize(
    ("text", "page"),
    [("CAFÉ\u2019s Müller Bäcker", "cp1252"), ("学校 药店 商店 木头", "gbk"), ("Ділова", "cp1251")],
)
def test_a_code_page_that_is_utf8_here_and_there_is_still_read_whole(text, page):
    assert decode(text.encode(page), page) == text


@pytest.mark.parametrize("ids", [["1.0", "1.1"], ["1.0", "1"], ["v1.0", "v2.0"]])
def test_ids_keep_a_point_that_means_something(tmp_path, ids):
    rows = [["id", "lat", "lon"], *([key, "48.15", "11.56"] for key in ids)]
    assert [stop.id for stop in read(tmp_path, rows, depot="48.1,11.5").stops] == ids


def test_a_fleet_finds_its_depot_as_a_float(tmp_path):
    stops = "id,lat,lon,demand,kind\n7,48.11,11.51,,depot\n8,48.12,11.52,,depot\n9,48.13,11.5,1,\n"
    fleet = saved(tmp_path, "```\nvehicle,capacity,depot\nvan,5,8.0\nbike,1,7.0\n```\n", "f.csv")
    instance = read(tmp_path, stops, fleet=str(fleet))
    assert [(kind.name, kind.start) for kind in instance.fleet] == [("van", 1), ("bike", 0)]


def test_a_row_that_is_left_out_is_not_also_called_unserved(tmp_path):
    instance = read(tmp_path, TEXT.replace("48.1501", "148.1501"), skip_bad_rows=True)
    assert says(instance, "left out", "row 3")
    assert not says(instance, "unserved")


def test_a_total_under_a_matrix_is_passed_over_but_a_place_called_total_is_not(tmp_path):
    instance = with_matrix(tmp_path, MATRIX + "Total,42,28,41\n")
    assert instance.travel.distances.tolist() == LEGS
    assert says(instance, "total", "row 5")
    station = (text.replace("Mühle", "Total") for text in (MATRIX, "name\nHof\nCafé\nMühle\n"))
    assert with_matrix(tmp_path, *station).travel.distances.tolist() == LEGS


def test_the_code_page_of_a_matrix_is_named_and_can_be_chosen(tmp_path):
    assert says(with_matrix(tmp_path, MATRIX.encode("cp1252")), "m.csv", "cp1252")
    matrix, places = (text.replace("Café", "Ağrı") for text in (MATRIX, PLACES))  # noqa: RUF001
    instance = with_matrix(tmp_path, matrix.encode("cp1254"), places, encoding="cp1254")
    assert instance.travel.distances.tolist() == LEGS


def test_a_matrix_by_itself_takes_a_unit_and_a_list_by_itself_does_not(tmp_path):
    given = loading.Additions(choices=Choices(units={"distances": "km"}))
    assert loading.load(saved(tmp_path, MATRIX), given).travel.distance(0, 1) == 15_000
    with pytest.raises(InputError, match="needs a matrix"):
        loading.load(saved(tmp_path, TEXT), given)


def test_a_detour_is_said_to_be_idle_beside_distances_and_a_speed_is_not(tmp_path):
    instance = with_matrix(tmp_path, MATRIX, speed=50, detour=2)
    assert says(instance, "--detour", "not used")
    assert not says(instance, "--speed")


def test_reasons_and_remedies_repeat_no_bracket_and_no_depot(tmp_path):
    heavy = with_column("Weight (kg)", ["106"], capacity=(30,)).instance
    assert "106 (Weight, kg)" in remedies.impossible(heavy)[0].reason
    early = "name,lat,lon,window\nDepot,48.10,11.50,8:00-18:00\nA,48.15,11.55,7:00-8:01\n"
    texts = [remedy.text for remedy in remedies.propose(read(tmp_path, early), Plan())]
    assert any(text.startswith("Open Depot at") for text in texts)

import csv
import io
import random
from dataclasses import replace
from datetime import date, datetime, time

import openpyxl
import pytest
from export_kit import ODD_TEXTS, SOURCE, everywhere, exported, monday, town
from instance_kit import CVRP, on_a_line, plan_of, saved

from routelab.instances.errors import InputError
from routelab.instances.io.exports import table_plan
from routelab.instances.model.units import Units

ON_A_DAY = Units(clock=True, metres=True, day=date(2026, 3, 31))
TWO_TYPES = [{"name": "van"}, {"name": "lorry"}]


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


def cells_of(path, title="Stops"):
    header, *rows = openpyxl.load_workbook(path)[title].iter_rows()
    return [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]


def resaved(path, rows, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, rows[0], **dialect)
        writer.writeheader()
        writer.writerows(rows)
    return path


def edited(folder, instance, plan, **changes):
    """Read a plan back after the cells in some stops' rows were changed."""
    path = exported(folder, ".csv", instance, plan)
    rows = [row | changes.get(row["stop"], {}) for row in rows_of(path)]
    return table_plan.read(resaved(path, rows), instance)


def test_a_planners_csv_has_clock_times_units_own_columns_and_reasons(tmp_path):
    a, b, c, d = rows_of(exported(tmp_path, ".csv", *monday()))
    assert (a["arrival"], a["leave"], a["service_min"]) == ("8:10:00", "8:15:00", "5")
    assert (b["arrival"], b["wait_min"], b["start"]) == ("8:25:00", "35", "9:00:00")
    assert (b["leg_distance_km"], b["route_distance_km"], b["travel"]) == ("1.5", "4.5", SOURCE)
    assert (c["start"], c["route_finish"]) == ("1:30:00 +1", "1:40:00 +1")
    assert (b["Postcode"], c["Value"], c["vehicle"]) == ("01234", "12.5", "lorry")
    assert (d["route"], d["lat"], d["opens"]) == ("", "", "")
    assert "no coordinates" in d["unserved_reason"]


def test_times_have_their_date_where_the_day_is_known(tmp_path):
    a, _, c, _ = rows_of(exported(tmp_path, ".csv", *monday(units=ON_A_DAY)))
    assert (a["start"], c["start"]) == ("2026-03-31 08:10:00", "2026-04-01 01:30:00")
    _, _, c, _ = cells_of(exported(tmp_path, ".xlsx", *monday(units=ON_A_DAY)))
    assert c["start"].value == datetime(2026, 4, 1, 1, 30)


def test_a_benchmarks_csv_has_bare_numbers_under_bare_names(tmp_path):
    instance = on_a_line({}, loads=("kg",))
    instance = replace(instance, travel=replace(instance.travel, source="Straight lines"))
    assert exported(tmp_path, ".csv", instance, plan_of([0])).read_text("utf-8").splitlines() == [
        "route,vehicle,sequence,stop,name,arrival,wait,start,leave,opens,closes,service,"
        "leg_distance,delivery,pickup,load,unserved_reason,x,y,"
        "route_departure,route_finish,route_distance,route_cost",
        "1,type 1,1,a,,10,0,10,10,0,,0,10,0,0,0,,,,0,20,20,20",
    ]


def test_a_workbook_has_real_times_and_numbers_and_tells_the_next_day_apart(tmp_path):
    path = exported(tmp_path, ".xlsx", *monday(notes=("Breaks are not planned.",)))
    a, b, c, d = cells_of(path)
    assert (a["arrival"].value, a["arrival"].number_format) == (time(8, 10), "h:mm")
    assert c["start"].value == datetime(1900, 1, 1, 1, 30)  # day 1 of a spreadsheet's calendar
    assert c["start"].number_format == 'h:mm" +1"'
    assert (b["wait_min"].value, b["Postcode"].value, c["Value"].value) == (35, "01234", 12.5)
    assert "no coordinates" in d["unserved_reason"].value
    van, _ = cells_of(path, "Routes")
    assert (van["distance_km"].value, van["duration_min"].value) == (4.5, 70)
    summary = dict(openpyxl.load_workbook(path)["Summary"].values)
    assert (summary["Travel"], summary["Stops served"]) == (SOURCE, "3 of 4")
    assert summary["Note"] == "Breaks are not planned."


@pytest.mark.parametrize("text", ODD_TEXTS)
def test_a_users_text_is_neither_formula_nor_link_in_a_workbook(tmp_path, text):
    path = exported(tmp_path, ".xlsx", *everywhere(text))
    row = cells_of(path)[0]
    assert {row[name].value.strip() for name in ("stop", "name", "vehicle", "travel")} == {text}
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("text", [*ODD_TEXTS, " a ", "a\nb", "\0=a\x1b\ud800", "'", "_x0041_", "Ж"])
def test_a_table_opens_again_whatever_its_texts(tmp_path, suffix, text):
    instance, plan = everywhere(text)
    path = exported(tmp_path, suffix, instance, plan)
    assert table_plan.is_plan(path, path.read_bytes())
    assert table_plan.read(path, instance) == plan


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_ids_and_vehicles_that_look_alike_are_told_apart(tmp_path, suffix):
    ids = ["=a", "'=a", "A", "a", "7", "007", "7.0"]
    fleet = [{"name": "van"}, {"name": "Van"}, {}, {"name": "type 3"}]
    instance = town(*({"id": each} for each in ids), fleet=fleet)
    plan = plan_of([1, 0], [3, 2], [6, 5], [4], types=[1, 0, 3, 2])
    assert table_plan.read(exported(tmp_path, suffix, instance, plan), instance) == plan


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("plan", [plan_of([1], [0]), plan_of()])
def test_a_benchmarks_table_opens_again(tmp_path, suffix, plan):
    instance = on_a_line({}, {})
    assert table_plan.read(exported(tmp_path, suffix, instance, plan), instance) == plan


@pytest.mark.parametrize(("encoding", "delimiter"), [("cp1252", ";"), ("utf-16", "\t")])
def test_a_table_opens_after_a_spreadsheet_has_sorted_and_saved_it(tmp_path, encoding, delimiter):
    ids = {"007": "7", "1.50": "1,5", "3-12": "03. Dez", "123456789012345": "1,23457E+14", "é": "é"}
    instance = town(*({"id": each, "name": f"Café {each}"} for each in ids), fleet=TWO_TYPES)
    plan = plan_of([2, 0, 4], [3, 1], types=[1, 0])
    rows = rows_of(path := exported(tmp_path, ".csv", instance, plan))
    rows = [row | {"stop": ids[row["stop"]], "lat": row["lat"].replace(".", ",")} for row in rows]
    random.Random(1).shuffle(rows)
    resaved(path, rows, encoding, delimiter=delimiter)
    assert table_plan.is_plan(path, path.read_bytes())
    assert table_plan.read(path, instance) == plan


@pytest.mark.parametrize(
    ("changes", "routes", "types"),
    [
        ({"a": {"sequence": "2,5"}}, [[1, 0, 2, 3], [4, 5]], [0, 1]),
        ({"b": {"route": ""}}, [[0, 2, 3], [4, 5]], [0, 1]),
        ({"g": {"route": "2"}}, [[0, 1, 2, 3], [4, 5, 6]], [0, 1]),
        ({"d": {"route": "9"}}, [[0, 1, 2], [4, 5], [3]], [0, 1, 0]),
        ({stop: {"route": "3"} for stop in "abcd"}, [[4, 5], [0, 1, 2, 3]], [1, 0]),
        ({stop: {"vehicle": "VAN"} for stop in "ef"}, [[0, 1, 2, 3], [4, 5]], [0, 0]),
        # The lorry keeps its route although most of its rows now say "van".
        ({stop: {"route": "2"} for stop in "bcd"}, [[0], [4, 1, 5, 2, 3]], [0, 1]),
        ({"d": {"route": "2"}, "f": {"route": "1"}}, [[0, 1, 5, 2], [4, 3]], [0, 1]),
        (
            {stop: {"route": "2"} for stop in "abc"} | {"f": {"route": ""}},
            [[3], [0, 4, 1, 2]],
            [0, 1],
        ),
    ],
)
def test_edits_of_routes_and_sequences_are_followed(tmp_path, changes, routes, types):
    instance, plan = town(*[{}] * 7, fleet=TWO_TYPES), plan_of([0, 1, 2, 3], [4, 5], types=[0, 1])
    assert edited(tmp_path, instance, plan, **changes) == plan_of(*routes, types=types)


def test_an_edited_workbook_opens_again(tmp_path):
    instance, plan = monday()
    book = openpyxl.load_workbook(path := exported(tmp_path, ".xlsx", instance, plan))
    book["Stops"]["A3"] = 2
    book["Stops"].insert_rows(1, 2)
    book["Stops"]["A1"] = "Monday's plan"
    book.save(path)
    assert table_plan.read(path, instance) == plan_of([0], [2, 1], types=[0, 1])


def test_without_a_sequence_the_rows_give_the_order(tmp_path):
    path = saved(tmp_path, "Stop,Route\nc,1\nb,2\n\na,1\n", "plan.csv")
    assert table_plan.is_plan(path, path.read_bytes())
    assert table_plan.read(path, on_a_line({}, {}, {})) == plan_of([2, 0], [1])


def test_all_bad_rows_are_named_at_once(tmp_path):
    instance, plan = town(*[{}] * 6, fleet=TWO_TYPES), plan_of(range(6))
    changes = {"a": {"stop": "z"}, "b": {"route": "two"}, "c": {"sequence": "nan"}}
    changes |= {"d": {"vehicle": "bus"}, "e": {"stop": ""}, "f": {"route": "0"}}
    with pytest.raises(InputError) as raised:
        edited(tmp_path, instance, plan, **changes)
    assert str(raised.value).split("\n  ") == [
        f"{tmp_path / 'plan.csv'}: the plan has 6 faults:",
        "row 2: the stop 'z' is not in Monday",
        "row 3: the route is 'two', which is not a number",
        "row 4: the sequence is 'nan', which is not a number",
        "row 5: the vehicle 'bus' is not one of 'van', 'lorry'",
        "row 6: it has the route '1' but no stop",
        "row 7: the route is '0'; routes count from 1, and an unserved stop has none",
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"b": {"vehicle": "lorry"}}, "row 2: route 1 has the vehicle 'van' in row 2 and 'lorry'"),
        ({"c": {"route": "1"}}, "'van' in rows 2, 3 and 'lorry' in row 4; give all its rows"),
        ({"d": {"route": "3"}}, "row 5: route 3 has no vehicle; name one of 'van', 'lorry'"),
    ],
)
def test_a_routes_vehicle_is_not_guessed(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        edited(tmp_path, *monday(), **changes)


@pytest.mark.parametrize(
    "content",
    [
        "route,stop,lat,lon\n1,a,43,7\n",
        "Route #1: 1 2\n",
        CVRP,
        "",
        b"PK\x03\x04xl/workbook",
        b"\1",
    ],
)
def test_other_files_are_no_plans(tmp_path, content):
    path = saved(tmp_path, content, "file.csv")
    assert not table_plan.is_plan(path, path.read_bytes())


def test_a_table_without_routes_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"stops\.csv: this is not a plan"):
        table_plan.read(saved(tmp_path, "id,x,y\na,1,2\n", "stops.csv"), on_a_line({}))

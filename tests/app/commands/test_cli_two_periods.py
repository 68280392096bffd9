"""`routelab scenario two-period`."""

import csv
import json

from commandline import routelab, write

TABLE = """id,x,y,kind,Christmas
home,0,0,depot,
=a,10,0,,
b,10,10,,no
c,0,10,,yes
d,-10,5,,{}
"""


def run(*arguments):
    return routelab("scenario", "two-period", "--seconds", 0.3, *arguments)


def test_the_json_and_both_exports_hold_the_same_front(tmp_path):
    table, shapes = tmp_path / "front.csv", tmp_path / "front.geojson"
    done = run("--set", "normal=5", "--set", "peak=10", "--json", "--out", table, "--out", shapes)
    front = done.json["front"]
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    for number, plan in enumerate(front, 1):
        own = [row for row in rows if (row["period"], row["plan"]) == ("peak", str(number))]
        assert [row["stops"].split(",") for row in own] == plan["routes"]
        assert len({row["driver"] for row in own}) == plan["vehicles"]
        assert abs(max(float(row["duration"]) for row in own) - plan["longest"]) < 1e-5
        assert 0 < plan["same_driver"] <= 5
    features = json.loads(shapes.read_text("utf-8"))["features"]
    assert len(features) == 1 + 10 + len(rows) > 11


def test_a_stop_list_is_divided_by_its_column_and_a_bad_cell_is_named(tmp_path):
    good, bad = (write(tmp_path, f"{cell}.csv", TABLE.format(cell)) for cell in ("x", "perhaps"))
    assert run(good, "--set", "column=christmas", "--json").json["peak_only"] == ["c", "d"]
    assert "they are the last 1 of the list" in run(good).err
    refused = run(bad, "--set", "column=christmas")
    assert refused.status == 2
    assert "perhaps.csv: row 6, column 'Christmas': 'perhaps'" in refused.err


def test_a_variant_says_which_rules_of_a_benchmark_it_ignores(data):
    arguments = data / "solomon" / "R101.txt", "--set", "normal=15", "--set", "peak=25", "--json"
    memetic, fast = run(*arguments, "--set", "method=memetic"), run(*arguments)
    assert "ignores capacities, time windows" in memetic.err
    assert not memetic.json["front"][0]["feasible"]
    assert {plan["feasible"] for plan in fast.json["front"]} == {True}

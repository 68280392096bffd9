"""`routelab scenario two-period`."""

import csv
import json

import gpxpy
import openpyxl
import pypdf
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


def test_a_peak_plan_and_its_normal_plan_are_exported_as_any_plan_is(tmp_path):
    rows = (
        "id,lat,lon,period,peak_only\na,43.01,7,normal,A\nb,43,7.01,normal,B\nc,43.01,7.01,peak,C"
    )
    stops = write(tmp_path, "stops.csv", rows), "--depot", "43,7"
    files = {s: tmp_path / f"plan.{s}" for s in ("csv", "xlsx", "geojson", "gpx", "pdf", "html")}
    outs = (word for file in files.values() for word in ("--out", file))
    done = run(*stops, "--plan", 1, "--sheet-columns", "peak_only", "--json", *outs)
    [peak] = done.json["front"][0]["routes"]

    table = list(csv.DictReader(files["csv"].read_text("utf-8-sig").splitlines()))
    assert sorted(row["stop"] for row in table if row["period"] == "normal") == ["a", "b"]
    assert [row["stop"] for row in table if row["period"] == "peak"] == peak
    assert {row["stop"] for row in table if row["period_"] == "peak"} == {"c"}
    assert openpyxl.load_workbook(files["xlsx"]).sheetnames[::3] == ["Stops, normal", "Stops, peak"]
    shapes = [each["properties"] for each in json.loads(files["geojson"].read_bytes())["features"]]
    assert [s["stops"] for s in shapes if s["kind"] == "route" and s["period"] == "peak"] == [3]
    titles = ["Normal · Route 1 · Van", "Peak · Route 1 · Van"]
    assert [route.name for route in gpxpy.parse(files["gpx"].read_text("utf-8")).routes] == titles
    sheets = pypdf.PdfReader(files["pdf"])
    assert [entry.title for entry in sheets.outline] == titles
    assert "peak_only: C" in sheets.pages[1].extract_text()
    assert all(title in files["html"].read_text("utf-8") for title in titles)

    run(*stops, "--out", files["geojson"])
    shapes = [each["properties"] for each in json.loads(files["geojson"].read_bytes())["features"]]
    assert [s["peak_only_"] for s in shapes if s["kind"] == "stop"] == ["A", "B", "C"]
    assert "does not know 'Price'; use 'period', " in run(*stops, "--sheet-columns", "Price").err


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

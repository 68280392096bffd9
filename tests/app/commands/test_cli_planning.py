"""From a planner's files to exports, on the command line and in Python."""

import ast
import json
import re
from pathlib import Path

import pytest
from commandline import routelab

import routelab as api
from routelab import instances
from routelab.app.commands.common.arguments import parse

QUICK = "--iterations", 200, "--json"
ROWS = """Name;Breite;Länge;Kisten;Von;Bis
Bäckerei;-33,91;18,42;4;8:00;12:00
=Café;-33,93;18,44;5;9:00;10:30
Kiosk;-33,95;18,41;106;;
Ohne Ort;;;1;;
"""


@pytest.fixture
def stops(tmp_path):
    path = tmp_path / "tour.csv"
    path.write_text(ROWS, "cp1252")
    return path, "--depot", "-33.92,18.40", "--column", "delivery=Kisten", "--capacity", 30


def test_a_stop_list_is_solved_and_says_what_it_leaves_out(stops):
    outcome = routelab("solve", *stops, *QUICK)
    facts = outcome.json
    assert (facts["stops"], facts["vehicles"], facts["feasible"]) == (4, 1, True)
    assert 9_000 < facts["distance"] < 13_000  # metres
    heavy, nowhere = (left["reason"] for left in facts["unserved"])
    assert "106" in heavy
    assert "coordinates" in nowhere
    assert "106" in outcome.err


def test_the_summary_labels_straight_lines_and_offers_a_remedy(stops):
    out = routelab("solve", *stops, "--iterations", 50).out
    assert "Straight lines" in out
    assert "106" in out.partition("What would help")[2]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sol"])
def test_an_export_is_checked_and_continued_from(stops, tmp_path, suffix):
    plan = tmp_path / f"plan.{suffix}"
    solved = routelab("solve", *stops, *QUICK, "--out", plan).json
    checked = routelab("check", stops[0], plan, *stops[1:], "--json")
    assert (checked.status, checked.json["distance"]) == (0, solved["distance"])
    assert routelab("solve", *stops, *QUICK, "--start-from", plan).json["cost"] <= solved["cost"]
    assert "a plan, not an instance" in routelab("solve", plan).err


def test_python_reads_what_the_command_line_does(stops):
    instance = api.read(stops[0], depot=(-33.92, 18.4), columns={"delivery": "Kisten"}, capacity=30)
    judged = api.check(instance, api.solve(instance, iterations=200)).evaluation
    assert judged.distance == routelab("solve", *stops, *QUICK).json["distance"]


def test_a_list_without_coordinates_takes_its_legs_from_a_matrix(tmp_path):
    (tmp_path / "s.csv").write_text("id,kind,demand\nyard,depot,\na,stop,1\nb,stop,1\n")
    (tmp_path / "d.csv").write_text(",b,yard,a\nb,0,1,9\nyard,9,0,1\na,1,9,0\n")
    matrix = "--distances", tmp_path / "d.csv", "--unit", "distances=m"
    assert routelab("solve", tmp_path / "s.csv", *matrix, *QUICK).json["distance"] == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--depot 1,2", "--depot is for stop lists"),
        ("--column lat=y", "--column is for stop lists"),
        ("--column lat", "ROLE=NAME"),
        ("--road-speed primary=50", "need a file of roads"),
        ("--roads a.osm --distances b.csv", "not from both"),
        ("--out plan.gpx", "plan.gpx"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(flags, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = routelab("solve", "sample:random", *flags.split())
    assert outcome.status == 2
    assert cause in outcome.err


def test_no_input_is_overwritten(stops, tmp_path):
    fleet = tmp_path / "fleet.csv"
    fleet.write_text("vehicle,capacity\nvan,30\n")
    assert "--fleet" in routelab("solve", *stops, "--fleet", fleet, "--out", fleet).err
    assert fleet.read_text() == "vehicle,capacity\nvan,30\n"


def test_every_public_file_of_other_tools_opens_or_is_refused_by_name(data):
    folders = ("stop-lists", "matrices", "osm", "vroom")
    opened = 0
    for path in (path for folder in folders for path in (data / folder).iterdir()):
        outcome = routelab("solve", path, "--search", "none", "--json")
        opened += outcome.status == 0
        assert outcome.status == 0 or (outcome.status == 2 and path.name in outcome.err)
    assert opened >= 6


def test_monaco_is_planned_on_its_streets(data, tmp_path):
    lists, lines = data / "stop-lists", tmp_path / "plan.geojson"
    facts = routelab(
        *("solve", lists / "dkrouting_monaco_customers.xlsx", "--capacity", 60, *QUICK),
        *("--depot", lists / "dkrouting_monaco_depots.csv", "--out", lines),
        *("--roads", data / "osm" / "monaco.osm.pbf"),
    ).json
    assert (facts["feasible"], facts["unserved"]) == (True, [])
    assert facts["vehicles"] > 1
    assert any("UNLOAD" in note for note in facts["notes"])
    features = json.loads(lines.read_text("utf-8"))["features"]
    routes = [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "route"]
    assert sum(map(len, routes)) > 10 * facts["stops"]


def test_every_flag_that_a_message_names_exists(capsys):
    with pytest.raises(SystemExit):
        parse(["solve", "--help"])
    known = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    named = {
        flag
        for path in Path(instances.__file__).parent.rglob("*.py")
        if path.parent.name != "exports"  # their style sheets have variables
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for flag in re.findall(r"--[a-z][a-z-]+", node.value)
    }
    assert {"--depot", "--unit"} <= named <= known


def test_the_advice_on_a_matrixs_unit_can_be_followed(tmp_path):
    (tmp_path / "s.csv").write_text("name,lat,lon\nDepot,48.10,11.50\na,48.11,11.50\n")
    (tmp_path / "d.csv").write_text("0,1500\n1500,0\n")
    command = "solve", tmp_path / "s.csv", "--distances", tmp_path / "d.csv", *QUICK
    advice = re.search(r"give the unit \((.*?)\)", routelab(*command).err)[1]
    assert routelab(*command, *advice.replace("UNIT", "km").split()).json["distance"] == 3_000_000


def test_a_list_without_a_depot_is_told_each_way_to_give_one(stops):
    refusal = routelab("solve", stops[0])
    assert refusal.status == 2
    assert all(f"--depot {way}" in refusal.err for way in ("LAT,LON", "NAME", "FILE"))
    assert routelab("solve", stops[0], "--depot", "kiosk", *QUICK).json["stops"] == 3


def test_swapped_coordinates_on_a_map_are_offered_the_flag_that_mends_them(tmp_path):
    (tmp_path / "s.csv").write_text("name,lat,lon\nDepot,7.01,0.01\na,7.03,0.01\n")
    (tmp_path / "m.osm").write_text(
        '<osm version="0.6"><node id="1" lon="7.0" lat="0.01"/><node id="2" lon="7.1" lat="0.01"/>'
        '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>'
    )
    command = "solve", tmp_path / "s.csv", "--roads", tmp_path / "m.osm", *QUICK
    assert "--swap" in routelab(*command).err
    assert routelab(*command, "--swap").json["unserved"] == []


def test_one_digit_coordinates_are_not_rounded_unasked_and_the_rule_is_shown(tmp_path):
    (tmp_path / "s.csv").write_text("name,x,y\nDepot,0,0\na,1,1\nb,2,0\n")
    command = "solve", tmp_path / "s.csv", "--search", "none"
    assert routelab(*command, "--json").json["distance"] == pytest.approx(2 + 2 * 2**0.5)
    assert "rounding exact" in routelab(*command).out
    assert routelab(*command, "--json", "--rounding", "round").json["distance"] == 4

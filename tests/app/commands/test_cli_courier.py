"""`routelab scenario courier`, on the example and on users' tables."""

import csv
import json

import pytest
from commandline import routelab, write

TABLE = """id,kind,x (km),y (km),{times},{flight},note
hub,depot,0,0,{hub},,
A,,6,0,{a},10:30,=1+1
B,,7,0,{b},{due},
"""
WINDOWS = {"times": "opens,closes", "hub": "8:00,13:00", "a": "9:35,9:40", "b": "9:55,10:00"}
TIMES = {"times": "pickup time", "hub": "", "a": "9:40", "b": "10:00"}


def table(folder, form=WINDOWS, flight="flight", due="10:20"):
    return write(folder, "stops.csv", TABLE.format(**form, flight=flight, due=due))


def pickups(path):
    rows = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    return {r["to"]: r for r in rows if (r["plan"], r["action"]) == ("cooperative", "pickup")}


def test_the_example_gives_both_plans_as_json_csv_and_geojson(tmp_path):
    rows, shapes = tmp_path / "x.csv", tmp_path / "x.geojson"
    flags = "--set", "customers=50", "--json", "--out", rows, "--out", shapes
    facts = routelab("scenario", "courier", *flags).json
    assert facts["independent"]["optimal"] and facts["cooperative"]["optimal"]
    assert facts["cooperative"]["cost"] < facts["independent"]["cost"]
    assert len(pickups(rows)) == 50
    actions = [
        f["properties"].get("action") for f in json.loads(shapes.read_text("utf-8"))["features"]
    ]
    assert actions.count("ride") == facts["cooperative"]["rides"] > 0


def test_the_shortest_limit_still_gives_plans():
    facts = routelab("scenario", "courier", "--seconds", "0.0001", "--json").json
    assert facts["cooperative"]["vans"] > 0 and not facts["cooperative"]["optimal"]


@pytest.mark.parametrize("form", [WINDOWS, TIMES])
@pytest.mark.parametrize("flight", ["flight", "Flight deadline", "deadline"])
def test_a_table_gives_its_windows_and_flights(tmp_path, form, flight):
    out = tmp_path / "out.csv"
    done = routelab("scenario", "courier", table(tmp_path, form, flight), "--json", "--out", out)
    # At 20.8 km/h the legs of 6, 1 and 7 km take 18, 3 and 21 minutes, at 70 an hour 20 times.
    assert done.json["independent"]["cost"] == pytest.approx(19_000 + 42 * 70 * 20 / 60)
    a = pickups(out)["A"]
    assert (a["opens"], a["closes"], a["due"], a["note"]) == ("9:35", "9:40", "10:40", "'=1+1")


@pytest.mark.parametrize(
    ("due", "flags", "words"),
    [
        ("soon", (), "row 4, customer 'B': 'soon' in 'flight' is not a time"),
        ("10:05", (), "row 4, customer 'B': its documents are due at 10:15, and a direct van is"),
        ("10:20", ("--set", "flight_column=plane"), "no unused column is 'plane'"),
        ("10:20", ("--set", "seats=0"), "seats must be a whole number from 1"),
        ("10:20", ("--speed", "40"), "--set van_speed"),
    ],
)
def test_bad_input_gets_its_row_and_cause(tmp_path, due, flags, words):
    done = routelab("scenario", "courier", table(tmp_path, due=due), *flags)
    assert done.status == 2 and words in done.err

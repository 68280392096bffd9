"""The rules of a working day in every export, and in the tables that are read back."""

import csv
import json
from dataclasses import replace
from datetime import date, time
from random import Random

import gpxpy
import numpy as np
import openpyxl
import pytest
from day_kit import day_instance, random_route
from export_kit import HOUR, Corners, exported, town, working_day
from instance_kit import plan_of
from pypdf import PdfReader

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io.exports import SHEET_SUFFIXES, WRITERS
from routelab.instances.io.exports.printed.route_map import PlanMaps
from routelab.instances.io.exports.printed.shapes import Label
from routelab.instances.io.formats import read_plan
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Break, Depot, RushHours
from routelab.instances.model.units import DAY, Units
from routelab.instances.plan import Plan, Route, Visit

DASH = "\N{EN DASH}"


def rows_of(folder, instance, plan):
    with exported(folder, ".csv", instance, plan).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def cells(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def pages_of(folder, instance, plan):
    pages = PdfReader(exported(folder, ".pdf", instance, plan)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def features_of(folder, instance, plan):
    return json.loads(exported(folder, ".geojson", instance, plan).read_bytes())["features"]


def read_rows(folder, instance, rows):
    with (path := folder / "edited.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return read_plan(path, instance)


def with_reloads(*visits):
    """Each visit is a stop, or a stop and the depot of the reload before it."""
    pairs = (visit if isinstance(visit, tuple) else (visit, None) for visit in visits)
    return Plan((Route(tuple(Visit(stop, reload=depot) for stop, depot in pairs)),))


def test_each_break_and_reload_is_a_row_with_its_times(tmp_path):
    rows = rows_of(tmp_path, *working_day())
    assert cells(rows, "activity", "sequence", "trip", "stop", "start", "leave", "load") == [
        ("stop", "1", "1", "a", "8:10:00", "8:15:00", "3"),
        ("stop", "2", "1", "b", "8:25:00", "8:25:00", "2"),
        ("reload", "2", "2", "", "8:35:00", "8:55:00", "6"),
        ("break", "2", "2", "", "8:55:00", "9:25:00", "6"),
        ("stop", "3", "2", "c", "9:35:00", "9:35:00", "0"),
        ("stop", "", "", "d", "", "", ""),
        ("stop", "", "", "e", "", "", ""),
    ]
    assert set(cells(rows[:5], "vehicle", "driver")) == {("Van 1", "Ada")}
    assert [row["leg_distance_km"] for row in rows[:5]] == ["1.5", "1.5", "1.5", "0", "1.5"]
    assert cells(rows[2:3], "name", "reload_depot", "lat") == [("The yard", "yard", "43")]


def test_a_table_has_the_windows_the_lateness_and_the_choices(tmp_path):
    a, b, _, _, c, d, e = rows_of(tmp_path, *working_day())
    assert (a["windows"], c["windows"]) == ("", "8:00-8:30, 9:00-12:00")
    assert (a["late_min"], b["late_min"], a["route_overtime_min"]) == ("0", "5", "45")
    assert cells([d, e], "prize", "by_choice") == [("", ""), ("40", "yes")]


def test_a_workbook_sums_up_the_rules_and_the_cost(tmp_path):
    book = openpyxl.load_workbook(exported(tmp_path, ".xlsx", *working_day()))
    summary, route = dict(book["Summary"].values), dict(zip(*book["Routes"].values, strict=True))
    assert summary["Cost"] == (
        "7870, with 40 for prizes forgone, 60 for lateness and 270 for overtime"
    )
    assert [summary[key] for key in ("Stops served", "Left out by choice")] == ["3 of 4", "1"]
    assert summary["Rules"].startswith("reloads, several windows, soft windows, breaks")
    assert [route[key] for key in ("trips", "breaks", "overtime_min")] == [2, 1, 45]
    header, *rows = book["Stops"].values
    assert [row[header.index("leave")] for row in rows[2:4]] == [time(8, 55), time(9, 25)]


def test_a_drivers_sheet_tells_the_whole_day(tmp_path):
    page, unserved, declined = pages_of(tmp_path, *working_day())
    sheet, first, second = page.split("Loading list, trip ")
    for words in (
        *("Driver: Ada", "Trips 2", "Overtime 45 min", "Late by 5 min", "Lunch, 30 min"),
        *(
            "Trip 2 of 2 · Unload: 2 crates · Load: 6 crates",
            f"8:00{DASH}8:30, 9:00{DASH}12:00",
            "At The yard",
        ),
    ):
        assert words in sheet
    assert "Leaves The yard at 8:00. In all 7 crates." in first
    assert first.index("b · Café 3") < first.index("a · Bakery 4")
    assert "Leaves The yard at 8:55. In all 6 crates." in second
    assert ("Kiosk" in unserved, "Hotel" in unserved) == (True, False)
    assert declined.startswith("Left out by choice")
    assert "Optional, with a prize of 40" in declined


def test_the_web_page_tells_the_whole_day(tmp_path):
    page = exported(tmp_path, ".html", *working_day()).read_text("utf-8")
    _, unserved, route, declined = page.split("<section")
    for words in ("Ada", "Trip 2 of 2", "Lunch, 30 min", "Late by 5 min", "Loading list, trip 2"):
        assert words in route
    assert ("Hotel" in unserved, "Hotel" in declined) == (False, True)


def test_lines_and_navigation_go_through_the_reload(tmp_path):
    instance, plan = working_day()
    gpx = gpxpy.parse(exported(tmp_path, ".gpx", instance, plan).read_text("utf-8"))
    points = gpx.routes[0].points
    names = ["The yard", "1 Bakery", "2 Café", "Reload The yard", "3 Club", "The yard"]
    assert [point.name for point in points] == names
    assert points[4].description.startswith("Break: 8:55 to 9:25")
    route, *others = features_of(tmp_path, instance, plan)
    assert route["geometry"]["coordinates"].count([7, 43.0001]) == 3
    pauses = [(f["properties"]["kind"], f["geometry"]["coordinates"]) for f in others[2:4]]
    assert pauses == [("reload", [7, 43]), ("break", [7, 43])]
    shapes = PlanMaps(instance, evaluate(instance, plan)).route(1, 300, 300)
    assert [s.text for s in shapes if isinstance(s, Label)][:4] == ["D", "1", "2", "3"]


def test_a_break_on_the_road_has_no_place(tmp_path):
    instance = town({}, fleet=[{"break_time": 600, "break_after_driving": 900}])
    _, rest = rows_of(tmp_path, instance, plan_of([0]))
    assert cells([rest], "activity", "start", "leave", "lat") == [
        ("break", "8:15:00", "8:25:00", "")
    ]
    assert features_of(tmp_path, instance, plan_of([0]))[2]["geometry"] is None
    assert "On the road" in pages_of(tmp_path, instance, plan_of([0]))[0]


def test_an_open_start_has_no_leg_from_the_depot(tmp_path):
    instance, plan = town({}, {}, fleet=[{"open_start": True}]), plan_of([0, 1])
    assert features_of(tmp_path, instance, plan)[0]["geometry"]["coordinates"][0] == [
        7.001,
        43.0011,
    ]
    gpx = gpxpy.parse(exported(tmp_path, ".gpx", instance, plan).read_text("utf-8"))
    assert [point.name for point in gpx.routes[0].points] == ["1 a", "2 b", "The yard"]


@pytest.mark.parametrize("suffix", [*WRITERS, *SHEET_SUFFIXES])
def test_a_route_without_any_leg_is_exported(tmp_path, suffix):
    instance = town({}, fleet=[{"open_start": True, "end": None}])
    assert exported(tmp_path, suffix, instance, plan_of([0])).stat().st_size


def test_a_vehicle_follows_the_streets_of_its_profile(tmp_path):
    instance = town({}, {}, fleet=[{"profile": "truck"}, {}])
    streets = Corners(instance.travel.streets.points + np.array([0, 0.01]))
    truck = replace(instance.travel, streets=streets, source="Roads for trucks")
    instance = replace(instance, travel=replace(instance.travel, profiles={"truck": truck}))
    plan = plan_of([0], [1], types=[0, 1])
    lines = features_of(tmp_path, instance, plan)[:2]
    assert [line["geometry"]["coordinates"][0][1] for line in lines] == [43.0102, 43.0001]
    sources = ["Roads for trucks", instance.travel.source]
    assert [row["travel"] for row in rows_of(tmp_path, instance, plan)] == sources


def test_a_jobs_two_ends_name_each_other(tmp_path):
    job = {"job": "J7", "max_ride": 1800}
    instance = town(
        {"name": "Lab", "pickup": (1,), "job_end": "pickup", **job},
        {"delivery": (2,), "service": 120},
        {"name": "Clinic", "delivery": (1,), "job_end": "delivery", **job},
        fleet=[{"trips": 2}],
    )
    plan = plan_of([0, 1, 2])
    assert cells(rows_of(tmp_path, instance, plan), "job", "job_end", "ride_min") == [
        *(("J7", "pickup", ""), ("", "", ""), ("J7", "delivery", "22"))
    ]
    sheet, loading = pages_of(tmp_path, instance, plan)[0].split("Loading list")
    assert "Pickup of job J7, for no. 3 (Clinic)" in sheet
    assert "Delivery of job J7, from no. 1 (Lab) · Ride: 22 min of at most 30 min" in sheet
    assert "Clinic" not in loading


def test_a_visit_has_its_vehicles_service_time_and_a_set_up_that_is_paid_once(tmp_path):
    stop = {"setup": 600, "service": 60, "service_by_type": {"van": 120}, "release": 9 * HOUR}
    instance = town(stop, stop, fleet=[{"name": "van"}])
    for legs in (instance.travel.distances, instance.travel.durations):
        legs[1, 2] = 0
    assert cells(
        rows_of(tmp_path, instance, plan_of([0, 1])), "setup_min", "service_min", "release"
    ) == [*(("10", "2", "9:00:00"), ("0", "2", "9:00:00"))]


def test_rush_hours_and_allowed_vehicles_are_named(tmp_path):
    only = frozenset({VEHICLE_SKILL + "van"})
    rush = RushHours.during((day + 7 * HOUR, day + 9 * HOUR, 0.5) for day in (0, DAY))
    instance = town({"skills": only}, fleet=[{"name": "Van", "skills": only}, {}], rush=rush)
    assert rows_of(tmp_path, instance, plan_of([0]))[0]["allowed_vehicles"] == "Van"
    [page] = pages_of(tmp_path, instance, plan_of([0]))
    assert f"Rush hours: 7:00{DASH}9:00 at 50 % of the speed Page 1" in page


def test_a_vehicle_has_its_name_in_the_fleet_on_every_date(tmp_path):
    days = ["2026-03-17", "2026-03-18"]
    skills = [frozenset({DAY_SKILL + day}) for day in days]
    fleet = [
        {"name": f"Van, {day}", "skills": skills[k], "shift_start": k * DAY}
        for k, day in enumerate(days)
    ]
    units = Units(clock=True, metres=True, day=date(2026, 3, 17))
    instance = town({"skills": skills[0]}, {"skills": skills[1]}, {}, fleet=fleet, units=units)
    plan = plan_of([0], [2, 1], types=[0, 1])
    rows = rows_of(tmp_path, instance, plan)
    assert cells(rows, "vehicle", "route_day") == [("Van", days[k]) for k in (0, 1, 1)]
    for change in ({}, {"route_day": "18.03.2026"}):
        assert read_rows(tmp_path, instance, [row | change for row in rows]) == plan


def test_a_reload_outlives_a_visit_that_cannot_be_driven(tmp_path):
    instance = town({}, {"place": None, "excluded": "No place."}, {}, fleet=[{"trips": 2}])
    rows = rows_of(tmp_path, instance, with_reloads(0, (1, 0), 2))
    assert [row["stop"] or row["activity"] for row in rows] == ["a", "reload", "c", "b"]


@pytest.mark.parametrize("suffix", [".pdf", ".html"])
def test_a_long_day_with_many_pauses_is_drawn_part_by_part(tmp_path, suffix):
    vehicle = {"trips": None, "break_time": 300, "break_after": HOUR}
    instance = town(*[{"delivery": (1,)}] * 70, fleet=[vehicle])
    plan = with_reloads(*range(10), (10, 0), *range(11, 70))
    assert exported(tmp_path, suffix, instance, plan).stat().st_size


@pytest.mark.parametrize("seed", range(26))
def test_any_mix_of_rules_is_exported_and_read_back(tmp_path, seed):
    instance = day_instance(seed, 6)
    plan = Plan((random_route(Random(seed), instance),))
    for suffix in (".csv", ".xlsx"):
        assert read_plan(exported(tmp_path, suffix, instance, plan), instance) == plan
    [route] = evaluate(instance, plan).routes
    rows = [row for row in rows_of(tmp_path, instance, plan) if row["route"]]
    assert len(rows) == len(route.stops) + len(route.pauses)
    times = [float(row[name]) for row in rows for name in ("start", "leave")]
    assert times == sorted(times)
    if all(row["leg_distance"] for row in rows) and route.last_leg < np.inf:
        driven = sum(float(row["leg_distance"]) for row in rows) + route.last_leg
        assert driven == pytest.approx(route.distance)
    for suffix in (".geojson", ".html", ".pdf")[: 2 + (seed % 4 == 0)]:
        exported(tmp_path, suffix, instance, plan)


@pytest.mark.parametrize(
    ("changes", "visits"),
    [
        ({}, [0, 1, (2, 0)]),
        ({2: {"sequence": "1"}}, [0, (1, 0), 2]),
        ({2: {"route": ""}}, [0, 1, 2]),
        ({2: {"sequence": "3"}}, [0, 1, 2]),
        ({2: {"reload_depot": "", "activity": "Reload"}}, [0, 1, (2, 0)]),
        ({0: {"sequence": "2.5"}}, [1, (0, 0), 2]),
        ({4: {"route": ""}}, [0, 1]),
        ({3: {"sequence": "x"}}, [0, 1, (2, 0)]),
    ],
)
def test_edits_of_a_table_with_reloads_are_followed_in_any_order_of_rows(tmp_path, changes, visits):
    instance, plan = working_day()
    rows = [row | changes.get(at, {}) for at, row in enumerate(rows_of(tmp_path, instance, plan))]
    assert read_rows(tmp_path, instance, rows[::-1]) == with_reloads(*visits)


def test_a_reload_is_read_from_a_table_of_three_columns(tmp_path):
    rows = [{"route": 1, "stop": s, "activity": "" if s else "reload"} for s in ("b", "", "a")]
    assert read_rows(tmp_path, working_day()[0], rows) == with_reloads(1, (0, 0))


@pytest.mark.parametrize(
    ("depot", "words"),
    [
        ("", "row 3: the reload has no reload_depot; name one of 'yard', 'tip'"),
        ("dock", "row 3: the reload_depot 'dock' is not one of 'yard', 'tip'"),
    ],
)
def test_the_depot_of_a_reload_is_not_guessed(tmp_path, depot, words):
    instance = town({}, {}, {})
    instance = replace(
        instance,
        depots=(*instance.depots, Depot(id="tip", place=instance.stops[0].place)),
        stops=instance.stops[1:],
        fleet=(replace(instance.fleet[0], trips=2, reload_depots=(0, 1)),),
    )
    rows = rows_of(tmp_path, instance, plan := with_reloads(0, (1, 1)))
    assert read_rows(tmp_path, instance, rows) == plan
    with pytest.raises(InputError, match=words):
        read_rows(tmp_path, instance, [row | {"reload_depot": depot} for row in rows])


def test_a_users_column_called_activity_is_kept_and_makes_no_pause(tmp_path):
    for vehicle, heading in (({}, "activity"), ({"breaks": (Break(duration=60),)}, "activity_")):
        instance = town({"extra": {"activity": "reload"}}, fleet=[vehicle])
        rows = rows_of(tmp_path, instance, plan_of([0]))
        assert [row[heading] for row in rows if row["stop"]] == ["reload"]
        assert read_rows(tmp_path, instance, rows) == plan_of([0])


def test_parts_of_an_order_keep_their_reloads(tmp_path):
    instance = town({"delivery": (2,)}, {"delivery": (8,)}, fleet=[{"trips": 2}], split=True)
    plan = Plan((Route((Visit(0), Visit(1, 0.25, 0))), Route((Visit(1, 0.75),))))
    assert read_plan(exported(tmp_path, ".csv", instance, plan), instance) == plan

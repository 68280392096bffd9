"""What the exports say of rules let go, skills, priorities, dates and stops without legs."""

import csv
import json
from datetime import date

import gpxpy
import openpyxl
import pytest
import vrplib
from export_kit import HOUR, exported, monday, town
from instance_kit import plan_of
from pypdf import PdfReader

import routelab
from routelab.instances.evaluation import evaluate, totals
from routelab.instances.io.formats import read_plan
from routelab.instances.model.units import DAY, Units
from routelab.instances.plan import Tours

RULES = ("drivers' breaks (column 'Lunch')", "reloads (vehicles 1, 2)")
BOTH = "; ".join(RULES)
NO_PLACE = {"place": None, "excluded": "It has no coordinates."}
DATED = Units(clock=True, metres=True, day=date(2026, 3, 17))


def rows_of(folder, instance, plan):
    with exported(folder, ".csv", instance, plan).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def pages_of(folder, instance, plan):
    pages = PdfReader(exported(folder, ".pdf", instance, plan)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def test_a_table_names_what_was_let_go_in_one_more_column(tmp_path):
    plain, rows = rows_of(tmp_path, *monday()), rows_of(tmp_path, *monday(let_go=RULES))
    assert list(rows[0]) == [*plain[0], "let_go"]
    assert rows == [row | {"let_go": BOTH} for row in plain]


def test_every_drivers_sheet_names_what_was_let_go(tmp_path):
    instance, plan = monday(let_go=RULES)
    assert [BOTH in page for page in pages_of(tmp_path, instance, plan)] == [True] * 3
    page = exported(tmp_path, ".html", instance, plan).read_text(encoding="utf-8")
    assert [RULES[1] in part for part in page.split("<section")] == [True, False, True, True]


def test_the_files_for_other_programs_name_what_was_let_go(tmp_path):
    instance, plan = monday(let_go=RULES)
    summary = openpyxl.load_workbook(exported(tmp_path, ".xlsx", instance, plan))["Summary"]
    assert tuple(text for label, text in summary.values if label == "Let go") == RULES
    collection = json.loads(exported(tmp_path, ".geojson", instance, plan).read_bytes())
    assert collection["let_go"] == list(RULES)
    assert collection["features"][0]["properties"]["let_go"] == BOTH
    gpx = gpxpy.parse(exported(tmp_path, ".gpx", instance, plan).read_text(encoding="utf-8"))
    assert [BOTH in each.description for each in (gpx, *gpx.routes, *gpx.tracks)] == [True] * 5


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".sol"])
def test_a_plan_reads_back_whatever_was_let_go(tmp_path, suffix):
    instance, plan = monday(let_go=("a\nRoute #3: 4\nCost 1", "=1+1"))
    verdict = routelab.check(instance, path := exported(tmp_path, suffix, instance, plan))
    assert read_plan(path, instance).routes == plan.routes
    assert verdict.ok
    assert "Not checked, since it was let go: =1+1." in verdict.notes


def test_a_route_file_names_what_was_let_go_in_a_comment(tmp_path):
    plain = vrplib.read_solution(exported(tmp_path, ".sol", *monday()))
    path = exported(tmp_path, ".sol", *monday(let_go=("Route limits (column 'Max')",)))
    assert "# Let go, so this plan may break: Route limits" in path.read_text()
    assert vrplib.read_solution(path) == plain


def test_skills_and_priorities_are_exported_where_no_column_shows_them(tmp_path):
    instance = town(
        {"skills": frozenset({"crane", "adr"}), "priority": 7},
        {"skills": frozenset({"chilled", "lift"}), "extra": {"Chilled": "yes", "Lift": "no"}},
        fleet=[{"skills": frozenset({"crane", "adr", "chilled", "lift"})}],
    )
    plan = plan_of([0, 1])
    rows = rows_of(tmp_path, instance, plan)
    assert [(r["skills"], r["priority"]) for r in rows] == [("adr, crane", "7"), ("lift", "0")]
    [page] = pages_of(tmp_path, instance, plan)
    assert "Adr Crane" in page
    assert "Chilled Lift" in page
    features = json.loads(exported(tmp_path, ".geojson", instance, plan).read_bytes())["features"]
    assert [features[1]["properties"][key] for key in ("skills", "priority")] == ["adr, crane", 7]


def test_skills_and_priorities_in_the_users_columns_are_not_doubled(tmp_path):
    extra = {"Equipment": "Tail lift; ADR", "Kühlung": "x", "Prio": "2"}
    skills = frozenset({"tail lift", "adr", "kühlung"})
    instance = town({"skills": skills, "priority": 2, "extra": extra}, fleet=[{"skills": skills}])
    [row] = rows_of(tmp_path, instance, plan_of([0]))
    assert list(row)[-4:] == ["travel", *extra]


def test_no_column_of_the_users_is_lost_to_one_of_the_exports_own(tmp_path):
    names = ["route", "route_", "Stop", "travel", "skills", "priority", "let_go"]
    stop = {"skills": frozenset({"adr"}), "priority": 3, "extra": {n: f"my {n}" for n in names}}
    instance, plan = town(stop, let_go=RULES), plan_of([0])
    [row] = rows_of(tmp_path, instance, plan)
    assert list(row.values())[-10:] == [*(f"my {name}" for name in names), "adr", "3", BOTH]
    assert (row["route"], row["skills"], row["skills_"]) == ("1", "my skills", "adr")
    assert read_plan(tmp_path / "plan.csv", instance).routes == plan.routes


def week():
    """Vans on the 17th and on the 20th, whose last stop is after midnight. e is unserved."""
    later = 3 * DAY
    instance = town(
        {"opens": 9 * HOUR, "closes": 11 * HOUR},
        {"opens": later, "closes": later + DAY},
        {"opens": later + 20 * HOUR, "closes": later + DAY},
        {"opens": later + 25 * HOUR, "closes": later + 26 * HOUR},
        {"opens": DAY + 8 * HOUR, "closes": DAY + 9 * HOUR},
        fleet=[
            {"name": "van", "count": 1, "shift_end": DAY},
            {"name": "van", "count": 1, "shift_start": later + 8 * HOUR},
        ],
        units=DATED,
        leave="early",
    )
    return instance, plan_of([0], [1, 2, 3], types=[0, 1])


def test_each_sheet_has_its_own_date_and_plain_times(tmp_path):
    first, second, unserved = pages_of(tmp_path, *week())
    assert "Tuesday 2026-03-17" in first
    assert "Friday 2026-03-20 Monday Stops 3 Start 8:00 Finish 2026-03-21 1:10" in second
    assert "2026-03-17" not in second
    assert "20:00\N{EN DASH}24:00" in second
    assert "Day 2026-03-17 to 2026-03-20" in unserved
    assert "2026-03-18 8:00\N{EN DASH}9:00" in unserved


@pytest.mark.parametrize("suffix", [".csv", ".html", ".gpx", ".geojson"])
def test_no_export_counts_days_where_it_knows_dates(tmp_path, suffix):
    text = exported(tmp_path, suffix, *week()).read_text(encoding="utf-8")
    assert "2026-03-20" in text
    assert not any(f"0 +{days}" in text for days in range(5))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".sol"])
def test_a_plan_of_several_days_reads_back(tmp_path, suffix):
    instance, plan = week()
    assert read_plan(exported(tmp_path, suffix, instance, plan), instance).routes == plan.routes


@pytest.mark.parametrize(
    ("stop", "closed"),
    [
        (NO_PLACE, []),
        ({"excluded": "Not on a road."}, [(0, 2), (1, 2), (3, 2), (2, 0), (2, 1), (2, 3)]),
        ({}, [(0, 2), (1, 2), (3, 2)]),
        ({}, [(2, 0), (2, 1), (2, 3)]),
    ],
)
@pytest.mark.parametrize("order", [[1, 0, 2], [0, 1, 2], [0, 2, 1]])
def test_a_stop_without_real_legs_is_unserved_and_driven_past(stop, closed, order):
    instance, plan = town({}, stop, {}, closed=closed), plan_of(order)
    verdict = routelab.check(instance, plan)
    [problem] = verdict.problems
    assert problem.startswith("Route 1 visits stop b, which ")
    assert [left.stop for left in verdict.evaluation.unserved] == [1]
    assert verdict.evaluation.distance == 3 * 1500
    assert "The distance and the cost are without the way to 1 unserved stop." in verdict.notes
    assert totals(instance, Tours.of(plan)) == (1, 4500, 4500, 1)


def test_an_open_route_ends_at_its_last_real_stop():
    instance = town({}, NO_PLACE, NO_PLACE, {}, fleet=[{"end": None}])
    figures = evaluate(instance, plan_of([0, 1], [], [2, 3]))
    assert [route.distance for route in figures.routes] == [1500, 0, 1500]


def test_one_forbidden_leg_leaves_its_stops_served_and_is_said_to_be_uncounted():
    figures = evaluate(town({}, {}, closed=[(1, 2)]), plan_of([0, 1]))
    assert (figures.unserved, figures.unmeasured) == ((), "1 forbidden leg")


def test_no_driver_is_sent_to_a_stop_without_a_place(tmp_path):
    instance, plan = town({}, NO_PLACE, {}), plan_of([0, 1, 2])
    rows = [
        (r["stop"], r["route"], r["unserved_reason"]) for r in rows_of(tmp_path, instance, plan)
    ]
    assert rows == [("a", "1", ""), ("c", "1", ""), ("b", "", "It has no coordinates.")]
    sheet, unserved = pages_of(tmp_path, instance, plan)
    assert "Route 1 visits stop b, which is left out" in sheet
    assert "2 of 3" in unserved

"""Readings that are possible but not plausible, and what a workbook hides."""

import openpyxl
import pytest
from table_kit import HOUR, asked, pasted, with_column

import routelab


def hours(outcome):
    assert not outcome.faults and not outcome.questions
    return [(stop.opens / HOUR, stop.closes / HOUR) for stop in outcome.instance.stops]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("9-5", (9, 17)),
        ("8:30 - 4:15", (8.5, 16.25)),
        ("11 to 2", (11, 14)),
        ("09:00-05:00", (9, 17)),
        ("9am-5", (9, 17)),
        ("1pm-5", (13, 17)),
        ("8.30-4.30", (8.5, 16.5)),
        ("8.25 h - 9.5 h", (8.25, 9.5)),
        ("9pm-2", (21, 26)),
        ("20:00-6:00", (20, 30)),
        ("8-12, 12-4", (8, 16)),
        ("1d 8:00 - 1d 12:00", (32, 36)),
        ("1d 8:00-12:00", (32, 36)),
    ],
)
def test_a_window_is_read_as_its_author_meant_it(cell, window):
    assert hours(with_column("time window", [cell])) == [window]


@pytest.mark.parametrize(
    "cell",
    [
        "1d 08:00:00",
        "1 day, 8:00:00",
        "1 days 08:00:00",
        "1.08:00:00",
        "D+1 8:00",
        "Day 2 8:00",
        "8:00 +1",
        "8am next day",
        "32:00",
    ],
)
def test_a_time_on_the_second_day(cell):
    assert hours(with_column("opens", [cell]))[0][0] == 32


@pytest.mark.parametrize(
    ("cells", "key", "windows"),
    [
        (["10:00-2:00", "14:00-15:00"], "closing", {"afternoon": (10, 14), "night": (10, 26)}),
        (["17:00-9:00"], "reversed", {"night": (17, 33), "exchanged": (9, 17)}),
        (["2-4", "9-11"], "small-hours", {"afternoon": (14, 16), "night": (2, 4)}),
    ],
)
def test_a_window_with_two_plausible_readings_is_asked_about(cells, key, windows):
    assert asked(with_column("time window", cells)) == [f"--answer {key}={next(iter(windows))}"]
    for answer, window in windows.items():
        assert hours(with_column("time window", cells, answers={key: answer}))[0] == window


def test_a_window_of_22_hours_is_a_fault():
    assert [fault.value for fault in with_column("time window", ["14:00-12:00"]).faults] == [
        "14:00-12:00"
    ]


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("service", ["5", "10", "45"], 300),
        ("service", ["300", "600"], 300),
        ("service", ["0:05", "0:10"], 300),
        ("service (mm:ss)", ["2:30"], 150),
        ("service (min)", ["7:30"], 450),
        ("service", ["0 days 00:05:00"], 300),
        ("service", ["150", "200"], None),
        ("service", ["0.5", "0.25"], None),
        ("service", ["5:00"], None),
        ("service", ["10:00:00"], None),
    ],
)
def test_a_service_time_has_its_only_plausible_unit_or_is_asked_about(name, cells, seconds):
    outcome = with_column(name, cells)
    assert len(outcome.questions) == (seconds is None)
    assert seconds in (None, outcome.instance.stops[0].service)


TOWN = "id,lat,lon\na,40.41,-3.70\nb,40.42,-3.71\nc,40.43,-3.69\n"


@pytest.mark.parametrize("place", ["40.42,3.70", "4.042,-3.70", "-33.87,151.21"])
def test_a_stop_beyond_a_day_s_drive_is_asked_about(place):
    text = f"{TOWN}d,{place}"
    assert asked(pasted(text, depot="a")) == ["--answer far-places=keep"]
    for answer, served in (("keep", True), ("skip", False)):
        outcome = pasted(text, depot="a", answers={"far-places": answer})
        assert (not outcome.instance.stops[-1].excluded, asked(outcome)) == (served, [])


@pytest.mark.parametrize(
    "text",
    [
        TOWN + "d,41.65,-4.72",
        "id,lat,lon\na,40.41,-3.70\nb,48.85,2.35\nc,52.52,13.40\nd,41.90,12.49",
    ],
)
def test_the_next_town_and_a_list_that_spans_a_continent_are_not(text):
    assert asked(pasted(text, depot="a")) == []


def test_a_depot_that_was_typed_the_wrong_way_round_is_asked_about():
    [question] = pasted(TOWN, depot="-3.7,40.4").questions
    assert [str(answer) for answer in question.answers[1:]] == ["--swap", "--depot 40.4,-3.7"]


def test_one_swapped_row_of_two_is_found_by_the_depot():
    [fault] = pasted("id,lat,lon\na,-3.70,40.41\nb,40.42,-3.71", depot="40.4,-3.7").faults
    assert fault.row == 2


@pytest.fixture
def workbook(tmp_path):
    def save(rows="", columns="", sheets=("List",)):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name in sheets:
            sheet = book.create_sheet(name)
            sheet.append(["id", "lat", "lon", "weight", "Credit", "Name", "service (min)"])
            sheet.append(["depot", 48.1, 11.5])
            sheet.append(["a", 48.2, 11.5, 1.234, "owes 900", "Ann", 5])
            sheet.append(["b", 48.3, 11.5, 700, "", "Bob", 5])
        for row in rows:
            sheet.row_dimensions[int(row)].hidden = True
        for column in columns:
            sheet.column_dimensions[column].hidden = True
        book.save(tmp_path / "list.xlsx")
        return tmp_path / "list.xlsx"

    return save


def test_hidden_rows_are_asked_about(workbook):
    path = workbook(rows="3")
    with pytest.raises(routelab.InputError, match=r"(?s)hides row 3.*--hidden-rows skip"):
        routelab.read(path)
    for answer, ids in (("keep", ["a", "b"]), ("skip", ["b"])):
        assert [stop.id for stop in routelab.read(path, hidden_rows=answer).stops] == ids


def test_a_hidden_column_reaches_the_exports_only_when_asked_for(workbook):
    path = workbook(columns="BCEF")
    stop = routelab.read(path).stops[0]
    assert (stop.place, stop.name, stop.extra, stop.delivery) == ((11.5, 48.2), "", {}, (1.234,))
    for option in ({"hidden_columns": "keep"}, {"columns": {"note": "Credit"}}):
        assert routelab.read(path, **option).stops[0].extra == {"Credit": "owes 900"}


def test_a_hidden_column_that_would_change_the_plan_is_asked_about(workbook):
    path = workbook(columns="D")
    with pytest.raises(routelab.InputError, match="hides 'weight'"):
        routelab.read(path)
    assert routelab.read(path, hidden_columns="skip").loads == ()
    assert routelab.read(path, hidden_columns="keep").loads == ("weight",)


def test_sheets_with_the_same_columns_are_asked_about(workbook):
    path = workbook(sheets=("Monday", "Tuesday"))
    with pytest.raises(routelab.InputError, match="--sheet Tuesday"):
        routelab.read(path)
    assert len(routelab.read(path, sheet="Tuesday").stops) == 2


def test_a_window_that_a_spreadsheet_made_a_date_of_is_a_fault():
    assert [fault.row for fault in with_column("time window", ["13-17", "2027-08-12"]).faults] == [
        3
    ]

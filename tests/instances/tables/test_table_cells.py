"""Times, durations, numbers and places in the cells of a stop list."""

from datetime import date
from math import inf

import pytest
from table_kit import HOUR, asked, pasted, says, with_column


def hours(outcome):
    assert not outcome.faults
    return [(stop.opens / HOUR, stop.closes / HOUR) for stop in outcome.instance.stops]


@pytest.mark.parametrize(
    "cells",
    [
        ("8:30", "17:00"),
        ("08:30:00", "17:00:00.000"),
        ("8:30 AM", "5 p.m."),
        ("8:30\u202fam", "5PM"),
        ("8h30", "17h"),
        ("8.30 Uhr", "17 Uhr"),
        ("8.5", "17"),
        ("0.354166667", "0,7083"),
        ("44637.3541666667", "44637.7083333333"),
        ("2022-03-17T8:30:00", "2022-03-17 17:00"),
        ("2022-03-17T08:30:00.000Z", "2022-03-17T18:00:00+01:00"),
        ("17.03.2022 08:30", "17/03/2022 17:00"),
        ("3/17/22 8:30 AM", "Mar 17, 2022 5:00 PM"),
        ("1899-12-31 08:30", "1899-12-30 17:00"),
        ("1647505800", "1647536400"),
    ],
)
def test_a_time_in_any_usual_form_needs_no_question(cells):
    outcome = with_column(("opens", "closes"), [cells])
    assert (hours(outcome), asked(outcome)) == ([(8.5, 17)], [])


@pytest.mark.parametrize(
    "cells",
    [("510", "1020"), ("30600", "61200"), ("0830", "1700"), ("830", "1700"), ("8.30", "17.00")],
)
def test_bare_times_that_only_one_unit_explains_need_no_question(cells):
    outcome = with_column(("opens", "closes"), [cells])
    assert (hours(outcome), asked(outcome)) == ([(8.5, 17)], [])


@pytest.mark.parametrize(
    ("cells", "units"),
    [
        (("600", "900"), ["hhmm", "min"]),
        (("8.20", "9.10"), ["h.mm", "h"]),
        (("0", "2000.5"), ["min", "s"]),
    ],
)
def test_other_bare_times_are_asked_about(cells, units):
    [question] = with_column(("opens", "closes"), [cells]).questions
    assert [answer.value for answer in question.answers] == [f"opens={unit}" for unit in units]


def test_a_chosen_unit_holds_for_both_ends():
    outcome = with_column(("opens", "closes"), [("600", "900")], units={"closes": "min"})
    assert (hours(outcome), asked(outcome)) == ([(10, 15)], [])


def test_a_date_that_reads_two_ways_is_asked_about_beside_another_day():
    outcome = with_column("opens", ["01/02/2024 8:00"])
    assert (outcome.instance.units.day, asked(outcome)) == (date(2024, 2, 1), [])
    assert asked(with_column("opens", ["01/02/2024 8:00", "01/03/2024 8:00"])) == [
        "--unit dates=dmy"
    ]
    outcome = with_column("opens", ["01/02/2024 8:00"], units={"dates": "mdy"})
    assert outcome.instance.units.day == date(2024, 1, 2)


def test_stamps_on_several_days_count_from_the_first():
    outcome = with_column("closes", ["2024-02-02 8:00", "2024-02-01"])
    assert hours(outcome) == [(0, 32), (0, 24)]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("6:30AM-9:00AM", (6.5, 9)),
        ("7:30AM \u2013 1:00PM", (7.5, 13)),
        ("1-3pm", (13, 15)),
        ("9 to 5pm", (9, 17)),
        ("8-12", (8, 12)),
        ("8-12:30", (8, 12.5)),
        ("von 8 bis 12 Uhr", (8, 12)),
        ("de 8h30 à 12h", (8.5, 12)),
        ("[8:00, 12:00]", (8, 12)),
        ("2022-03-17T08:00/2022-03-17T12:00", (8, 12)),
        ("2022-03-17 08:00 - 12:00", (8, 12)),
        ("before 10:00", (0, 10)),
        ("ab 14:00", (14, inf)),
        ("14:00-", (14, inf)),
        ("all day", (0, inf)),
        ("18:00-0:00", (18, 24)),
        ("12:00 AM - 12:00 PM", (0, 12)),
    ],
)
def test_a_window_in_one_cell(cell, window):
    assert hours(with_column("time window", [cell])) == [window]


@pytest.mark.parametrize("cell", ["9:00", "9 am", "8 h 30", "8:61-9:00", "soon", "2022-03-17 8:00"])
def test_what_is_no_window_is_a_fault(cell):
    [fault] = with_column("time window", [cell]).faults
    assert (fault.row, fault.column, fault.value) == (2, "time window", cell)


def test_a_window_past_midnight_is_named():
    outcome = with_column("time window", ["22:00-02:00"])
    assert hours(outcome) == [(22, 26)]
    assert says(outcome.instance, "past midnight", "row 2")


def test_a_night_shift_moves_small_hours_to_the_next_day():
    text = "id,lat,lon,tw\ndepot,48.1,11.5,22:00-6:00\na,48.2,11.5,1:00-3:00\nb,48.2,11.6,23-24"
    assert hours(pasted(text, depot="")) == [(25, 27), (23, 24)]


@pytest.mark.parametrize(
    ("name", "cell", "question"),
    [
        *(("service", cell, []) for cell in ("90 min", "1:30", "01:30:00", "1h30", "PT1H30M")),
        *(("service", cell, []) for cell in ("1,5 Std.", "5400s", "1 h 30 min", "90'")),
        ("service_seconds", "5400", []),
        ("Service time (h)", "1.5", []),
        ("service", "90", ["--unit service=min"]),
        ("service", "5400", []),
        ("service", "90:00", []),
    ],
)
def test_a_service_time_is_asked_about_only_if_two_units_are_plausible(name, cell, question):
    outcome = with_column(name, [cell])
    assert (outcome.instance.stops[0].service, asked(outcome)) == (5400, question)


@pytest.mark.parametrize(
    ("cells", "amounts", "question"),
    [
        (["1.234", "2.5"], [1.234, 2.5], []),
        (["1.234", "2,5"], [1234, 2.5], []),
        (["1,234.5", "1.234.567,5", "1'200"], [1234.5, 1234567.5, 1200], []),
        (["1.234", "7"], [1.234, 7], []),
        (["1,234", "7"], [1.234, 7], ["--unit decimal=comma"]),
        (["1,234", "700"], [1234, 700], []),
        (["1.234", "700"], [1234, 700], ["--unit decimal=comma"]),
        (["12 kg", "3", "1e2", "-"], [12, 3, 100, 0], []),
    ],
)
def test_numbers_follow_the_decimal_mark_that_the_table_shows(cells, amounts, question):
    outcome = with_column("demand", cells)
    assert [stop.delivery[0] for stop in outcome.instance.stops] == amounts
    assert asked(outcome) == question


def test_the_decimal_mark_can_be_chosen():
    outcome = with_column("demand", ["1,234"], units={"decimal": "comma"})
    assert outcome.instance.stops[0].delivery == (1.234,)


@pytest.mark.parametrize("cell", ["2 l", "1O", "inf", "1e99", "1,2,3", "#REF!"])
def test_what_is_no_amount_is_a_fault(cell):
    [fault] = with_column("demand", ["1 kg", "2 kg", cell]).faults
    assert (fault.row, fault.value) == (4, cell)


@pytest.mark.parametrize(
    "cell",
    [
        "48.125, -11.5",
        "(48.125,-11.5)",
        "48,125; -11,5",
        "48,125, -11,5",
        "48,125,-11,5",
        "48.125 \u221211.5",
        "48.125° N, 11.5° W",
        "11°30'W 48°7'30\"N",
        "POINT (-11.5 48.125)",
    ],
)
def test_a_place_in_one_cell(cell):
    outcome = pasted(f"id\tlat, lon\na\t{cell}")
    assert outcome.instance.stops[0].place == pytest.approx((-11.5, 48.125))


def test_the_latitude_comes_first_in_a_cell_unless_a_program_or_the_numbers_say_otherwise():
    assert asked(pasted("id;coordinates\na;48.125, 11.5")) == []
    assert asked(pasted("id;coordinates\na;[11.5, 48.125]")) == ["--unit place=lon,lat"]
    outcome = pasted("id;coordinates\na;-122.125, 47.5", depot="47.4,-122.1")
    assert (outcome.instance.stops[0].place, asked(outcome)) == ((-122.125, 47.5), [])

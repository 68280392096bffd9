"""Each rule of a working day, as a stop list or a fleet's table gives it."""

from math import inf

import pytest
from table_kit import HOUR, asked, pasted, says, with_column, with_fleet

import routelab
from routelab import Break
from routelab.instances.io.tables import write_template

ONE = "id;lat;lon;demand\ndepot;48.1001;11.5001;\na;48.1101;11.5001;1"
DAY = 24 * HOUR


def hours(node):
    return [(opens / HOUR, closes / HOUR) for opens, closes in node.windows]


def sound(outcome):
    assert (outcome.error, outcome.faults, outcome.questions) == (None, (), ())
    return outcome.instance


def fleet_with(header, cells, **choices):
    return with_fleet(f"name;capacity;{header}\nVan;9;{cells}", ONE, **choices)


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        *((["hours"], [cell]) for cell in ("8-12, 14-18", "8-12 / 2-6", "14-18 und 8-12")),
        (["Öffnungszeiten"], ["8:00-10:00; 9:30-12:00; 14:00-18:00"]),
        (["AM from", "AM to", "PM from", "PM to"], ["8:00", "12:00", "14:00", "18:00"]),
        (["Opens", "Closes", "Opens 2", "Closes 2"], ["8", "12", "2", "6"]),
        (["tw1_start", "tw1_end", "tw2_start", "tw2_end"], ["480", "720", "840", "1080"]),
        (["Von 1", "Bis 1", "Von 2", "Bis 2", "Von 3", "Bis 3"], [8, 12, 14, 18, "0:00", "0:00"]),
        (["Time window", "Second time window"], ["8:00-12:00", "14:00-18:00"]),
        (["Opens", "Closes", "Mittagspause"], ["8:00", "18:00", "12:00-14:00"]),
    ],
)
def test_a_morning_and_an_afternoon(names, cells):
    [stop] = sound(with_column(names, [cells])).stops
    assert hours(stop) == [(8, 12), (14, 18)]


def test_two_pairs_of_times_that_overlap_are_asked_about():
    names = "Opens", "Closes", "Earliest", "Latest"
    assert len(with_column(names, [("8:00", "18:00", "9:00", "11:00")]).questions) == 2


@pytest.mark.parametrize(
    ("name", "cell", "field", "value"),
    [
        *((name, "9:30", "release", 9.5 * HOUR) for name in ("release", "Goods ready", "Freigabe")),
        *((name, "40", "prize", 40) for name in ("prize", "Penalty if unserved", "Strafkosten")),
        *((name, "36", "late_cost", 0.01) for name in ("late_cost", "Coût du retard")),
        ("Late fee per minute", "3", "late_cost", 0.05),
        *((name, "4", "setup", 240) for name in ("setup", "Set-up time (min)", "Rüstzeit")),
        *((name, "g", "group", "g") for name in ("Alternatives", "Grupo de alternativas")),
        ("Max ride time (min)", "45", "max_ride", 2700),
        ("Prize", "0", "prize", 0),
    ],
)
def test_a_stop_s_terms(name, cell, field, value):
    stop, plain = sound(with_column(name, [cell, ""])).stops
    assert getattr(stop, field) == pytest.approx(value)
    assert getattr(plain, field) == getattr(routelab.Stop(id=""), field)


def test_a_zero_that_may_mean_no_such_terms_is_asked_about():
    assert asked(with_column("Late cost", ["0", "5"])) == ["--answer zero-late-cost=never"]
    assert asked(with_column("Penalty", ["0", "5"])) == ["--answer zero-prize=required"]
    instance = sound(with_column(("Prize", "Required"), [("0", "yes"), ("5", "no")]))
    assert [stop.prize for stop in instance.stops] == [None, 5]


@pytest.mark.parametrize("name", ["Parking", "Alternative", "Group", "Required", "Address 2"])
def test_a_vague_name_gives_no_rule(name):
    assert sound(with_column(name, ["1", "1"])).stops[0].extra == {name: "1"}


def test_a_prize_is_weighed_against_kilometres():
    instance = sound(with_column("prize", ["5", "5"]))
    assert instance.fleet[0].distance_cost == 0.001 and says(instance, "1 per km")


@pytest.mark.parametrize(
    "header",
    [
        "driver;trips;reload;break;break_after;max_driving;overtime_after;overtime_cost;"
        "speed_factor",
        "Driver;Max trips;Reload time (min);Break (min);Break after (h);Max driving time (h);"
        "Overtime after (h);Overtime cost per hour;Speed factor",
        "Fahrer;Max. Touren;Nachladezeit;Pause (min);Pause nach (h);Max. Lenkzeit;Überstunden ab;"
        "Überstundenzuschlag;Geschwindigkeitsfaktor",
        "Chauffeur;Tournées max;Temps de rechargement;Pause;Pause après (h);Temps de conduite max;"
        "Heures sup après;Coût heures sup;Facteur de vitesse",
        "Conductor;Viajes máx;Tiempo de recarga;Descanso (min);Descanso tras (h);Conducción máxima;"
        "Horas extra después de;Coste hora extra;Factor de velocidad",
        "Motorista;Viagens;Tempo de recarga;Pausa (min);Pausa após (h);Condução máxima (h);"
        "Horas extras após;Custo hora extra;Fator de velocidade",
    ],
)
def test_a_vehicle_s_day_in_each_language(header):
    [van] = sound(fleet_with(header, "Ana;3;20;45;6;7;8;18;0,8")).fleet
    assert (van.name, van.driver, van.trips, van.reload_time) == ("Van", "Ana", 3, 1200)
    assert (van.break_time, van.break_after, van.max_driving) == (2700, 6 * HOUR, 7 * HOUR)
    assert (van.overtime_after, van.overtime_cost, van.speed_factor) == (8 * HOUR, 0.005, 0.8)


@pytest.mark.parametrize(
    ("header", "cells", "minutes", "starts"),
    [
        ("break;break_window", "30;11:30-13:00", 30, (11.5, 13)),
        ("Lunch", "12:00-12:45", 45, (12, 12)),
        ("Break;Break window", "60;12-13", 60, (12, 12)),
        ("Break start;Break end", "12:00;12:30", 30, (12, 12)),
        ("Break earliest;Break latest;Break duration", "11:00;13:00;30", 30, (11, 13)),
        ("shift;Break (min);Break window", "22:00-6:00;30;1:00-2:00", 30, (25, 26)),
        ("shift;Break (min);Break window", "9-5;30;1-2", 30, (13, 14)),
    ],
)
def test_a_break_in_a_window(header, cells, minutes, starts):
    [van] = sound(fleet_with(header, cells)).fleet
    window = tuple(start * HOUR for start in starts)
    assert van.breaks == (Break(duration=minutes * 60, windows=(window,)),)


def test_what_a_break_leaves_open_is_asked():
    assert "--answer break=driving" in str(fleet_with("Break", "45").questions[0])
    [van] = sound(fleet_with("Break", "45", answers={"break": "driving"})).fleet
    [same] = sound(fleet_with("Break;Break after driving (h)", "45;4.5")).fleet
    assert van == same and (van.break_after, van.break_after_driving) == (inf, 4.5 * HOUR)
    two = "Break;Break window", "15;9-10, 12-13"
    for answer, count in (("each", 2), ("one", 1)):
        [van] = sound(fleet_with(*two, answers={"break-windows": answer})).fleet
        assert len(van.breaks) == count


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("Break after (h)", "6", "needs the break's length"),
        ("Break;Break after (min)", "45;30", "no longer than the break"),
        ("shift;Break;Break window", "14-22;30;11:30-13:00", "before the shift"),
        ("Overtime cost", "10", "needs the hours"),
        ("Overtime after", "8", "needs a cost"),
        ("Overtime after;Overtime cost", "17:00;9", "a time of day"),
        ("Max trips", "0", "1 or more"),
        ("Max trips", "1.5", "whole number"),
        ("Speed factor", "80", "such as 0.8"),
        ("Reload at", "Moon", "none of the depots"),
    ],
)
def test_a_rule_that_makes_no_sense_is_a_bad_cell(header, cells, cause):
    [fault] = fleet_with(header, cells).faults
    assert cause in fault.cause and fault.row == 2


@pytest.mark.parametrize(
    ("header", "cell", "trips"),
    [("Trips", "unlimited", None), ("Max reloads", "2", 3), ("Reload", "yes", None)],
)
def test_the_trips_in_other_words(header, cell, trips):
    assert sound(fleet_with(header, cell)).fleet[0].trips == trips
    assert sound(fleet_with(header, cell, trips=2)).fleet[0].trips == 2


def test_depots_for_reloading_and_no_fixed_start():
    depots = "id;lat;lon\nN;48.2;11.5\nS;48.0;11.5\nW;48.1;11.4"
    fleet = "name;depot;end;trips;Reload depots\nA;N;;2;S, W\nB;anywhere;S;2;all\nC;W;;2;"
    a, b, c = sound(with_fleet(fleet, "id;lat;lon\na;48.1;11.5", depots)).fleet
    assert (a.reloads_at, b.reloads_at, c.reloads_at) == ((1, 2), (0, 1, 2), (2,))
    assert (a.open_start, b.open_start, b.end) == (False, True, 1)


def test_an_unloading_site_serves_a_limited_fleet_that_collects():
    text = "id,type,lat,lon,qty,service\nD,depot,48.1,11.5,,\nTip,unload,48.3,11.5,,12\n"
    text += "a,pickup,48.2,11.5,6,3\nb,pickup,48.2,11.6,6,3"
    instance = sound(pasted(text, depot="", vehicles=1, capacity=(10,)))
    [van] = instance.fleet
    assert (van.start, van.trips, van.reloads_at, van.reload_time) == (0, None, (1,), 720)
    delivering = pasted(text.replace("b,pickup", "b,delivery"), depot="", vehicles=1)
    assert asked(delivering) == ["--let-go reloads"]


@pytest.mark.parametrize(
    "names",
    [
        "Service (min);Service Truck (min);Service Van 2 (min)",
        "service;Service time (truck);service_van_2",
    ],
)
def test_service_times_by_vehicle(names):
    stops = f"id;lat;lon;{names}\ndepot;48.1;11.5\na;48.2;11.5;5;12;\nb;48.3;11.5;5;;3"
    instance = sound(with_fleet("name;count\nVan 1;1\nVan 2;1\nTruck;1", stops))
    minutes = [[s.times_for(kind)[1] / 60 for kind in instance.fleet] for s in instance.stops]
    assert minutes == [[5, 5, 12], [5, 3, 5]]


def test_every_time_moves_to_its_date():
    stops = "id;lat;lon;hours;release;date;Service Van\ndepot;48.1;11.5;6-12, 13-19;;;\n"
    stops += "a;48.2;11.5;8-9, 14-15;7:00;2027-01-04;3\nb;48.2;11.6;8-9, 14-15;7:00;2027-01-06;4"
    instance = sound(with_fleet("name;break;break window\nVan;30;11-12", stops))
    (first, second), later = instance.fleet, instance.stops[1]
    assert (hours(later), later.release) == ([(56, 57), (62, 63)], 55 * HOUR)
    assert hours(instance.depots[0]) == [(6, 12), (13, 19), (54, 60), (61, 67)]
    assert second.breaks[0].windows[0][0] - first.breaks[0].windows[0][0] == 2 * DAY
    assert later.times_for(second) == (0, 240)


def test_a_night_shift_moves_only_the_windows_after_midnight():
    stops = "id;lat;lon;hours\ndepot;48.1;11.5;22:00-6:00\na;48.2;11.5;1:00-2:00, 23:00-23:30"
    assert hours(sound(pasted(stops, depot="")).stops[0]) == [(23, 23.5), (25, 26)]


def test_merging_keeps_the_shared_windows_and_optional_orders():
    text = "id;lat;lon;hours;prize\na;48.2;11.5;8-12, 14-18;\nb;48.2;11.5;11-15;\nc;48.2;11.5;;9"
    both, optional = sound(pasted(text, merge=True)).stops
    assert (both.id, hours(both), optional.id) == ("a+b", [(11, 12), (14, 15)], "c")


def test_a_rule_in_an_unknown_form_is_offered_its_roles():
    [question] = fleet_with("Trips paid", "2").questions
    assert "--column 'fleet.trips=Trips paid'" in str(question)


def test_each_column_of_the_template_is_read(tmp_path):
    write_template(tmp_path / "t.xlsx")
    instance = routelab.read(tmp_path / "t.xlsx")
    assert hours(instance.stops[1]) == [(8, 12), (14, 16)]
    assert (instance.fleet[0].trips, instance.fleet[0].break_after) == (2, 6 * HOUR)
    [note] = instance.notes
    assert note.endswith("'Notes'.")


def test_the_wholesaler_s_day_opens_without_a_question(data):
    folder = data / "wholesaler"
    day = routelab.read(
        folder / "monday.csv", fleet=folder / "fleet.csv", depot=(48.411048, 15.611893)
    )
    van = day.fleet[2]
    assert (van.name, van.driver, van.skills) == ("Cool van 1", "Driver 3", {"chilled"})
    assert (van.capacity, van.trips, van.break_time) == ((5, 1000), 3, 2700)
    assert hours(day.stops[0]) == [(8, 12), (14, 18)]

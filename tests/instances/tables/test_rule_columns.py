"""A column that holds a rule is used or asked about, and one that holds none is left in peace."""

from datetime import date

import pytest
from table_kit import HOUR, asked, pasted, with_column, with_fleet

import routelab
from routelab.instances.io.tables import Choices, build, paste_tables

STOPS = "id,lat,lon,{}\ndepot,48.1001,11.5001,\na,48.1101,11.5001,{}\nb,48.1201,11.5001,{}\n"


def routes(outcome):
    """The stops of each vehicle, by its name."""
    assert not outcome.questions
    instance = outcome.instance
    plan = routelab.solve(instance, iterations=200)
    return {
        instance.fleet[route.vehicle_type].name: sorted(
            instance.stops[v.stop].id for v in route.visits
        )
        for route in plan.routes
    }


def test_long_names_are_known_by_their_words():
    header = (
        "STORE_CODE,SiteLatitude,SiteLongitude,CLIENT_TIME_WINDOW_FROM_MIN,CLIENT_TIME_WINDOW_TO_MIN,"
        "ExpectedServiceDurationSeconds,Lieferungsgewicht (kg),Shipment priority level"
    )
    outcome = pasted(f"{header}\nK1,48.2,11.6,600,900,240,12,high")
    [stop] = outcome.instance.stops
    assert (stop.id, stop.place, stop.delivery, stop.priority) == ("K1", (11.6, 48.2), (12,), 2)
    assert (stop.opens, stop.closes, stop.service, asked(outcome)) == (
        10 * HOUR,
        15 * HOUR,
        240,
        [],
    )


def test_a_fleet_s_long_names_and_its_end_place():
    fleet = (
        "TRUCK_CODE,TRUCK_FIXED_DAILY_COST,VariableCostPerKm,Max route duration (h),start_lat,"
        "start_lng,finish_lat,finish_lng\nT,50,0.4,8,48.1,11.5,48.3,11.5"
    )
    instance = with_fleet(fleet, "id,lat,lon\na,48.2,11.5").instance
    [truck] = instance.fleet
    assert (truck.fixed_cost, truck.distance_cost, truck.max_duration) == (50, 0.0004, 8 * HOUR)
    assert [instance.depots[at].place for at in (truck.start, truck.end)] == [
        (11.5, 48.1),
        (11.5, 48.3),
    ]


def test_an_end_in_one_cell_holds_beside_a_typed_depot():
    outcome = with_fleet(
        "name;End location\nT;48.3, 11.5", "id,lat,lon\na,48.2,11.5", depot="48.1,11.5"
    )
    assert outcome.instance.depots[outcome.instance.fleet[0].end].place == (11.5, 48.3)


def test_breite_and_laenge_are_degrees_only_with_decimals():
    assert pasted("Name;Breite;Länge\nA;48,2;11\nB;48;11").instance.stops[0].place == (11, 48.2)
    parcel = pasted("Name;lat;lon;Breite;Länge\nA;48.2;11.5;40;60")
    assert (parcel.instance.stops[0].place, asked(parcel)) == ((11.5, 48.2), [])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Order date", ["2027-01-02", "2026-12-30"]),
        ("Created at", ["2027-01-02 8:01", "2027-01-02 9:12"]),
        ("Delivery date", ["2027-01-04", "2027-01-04"]),
        ("Driver note", ["Ring twice", "Back door by 9:00"]),
        ("Delivery address", ["12 High St", "3 Mill Lane"]),
        ("OrderDate", ["2027-01-02", "2027-01-03"]),
        ("Belegdatum", ["02.01.2027", "03.01.2027"]),
        ("Member from", ["2011-05-02", "2019-01-03"]),
        ("Delivery", ["80001234", "80001301"]),
        ("Delivery no", ["8012", "8013"]),
        ("Lead time", ["2", "3"]),
        ("Status", ["open", "confirmed"]),
        ("Phone", ["089 1234", "089 4321"]),
        ("Postcode", ["80331", "80333"]),
        ("Order value (EUR)", ["120.50", "80"]),
        ("Cash on delivery amount", ["120", "80"]),
        ("Paid", ["yes", "no"]),
        ("Chilled", ["yes", "no"]),
        ("Lunch break", ["no", ""]),
        ("Route", ["1", "2"]),
        ("Seq", ["4", "2"]),
        ("ETA", ["8:15", "9:40"]),
        ("Category", ["Hotel", "Shop"]),
    ],
)
def test_an_ordinary_column_raises_no_question_and_reaches_the_exports(name, cells):
    outcome = with_column(name, cells)
    assert (asked(outcome), outcome.instance.loads) == ([], ())
    assert [stop.extra[name] for stop in outcome.instance.stops] == cells


@pytest.mark.parametrize(
    ("name", "cells", "answer"),
    [
        ("Max vehicle weight (t)", ["7.5", ""], "--let-go sizes"),
        ("Height limit", ["3.2", ""], "--let-go sizes"),
        ("Closed on", ["Monday", ""], "--let-go second-window"),
        ("Opens 2", ["after lunch", ""], "--let-go second-window"),
        ("Lunch", ["12:00-13:00", ""], "--let-go breaks"),
        ("Predecessor", ["", "s0"], "--let-go visit-order"),
        ("Depot", ["North", "South"], "--let-go depots"),
        ("Allowed vehicles", ["bike", ""], "--let-go allowed-vehicles"),
        ("Vehicle", ["Van 1", "Van 2"], "--column remark=Vehicle"),
        ("Wanted", ["2027-01-04", "2027-01-05"], "--column remark=Wanted"),
        ("Appointment", ["10:00", "11:30"], "--column remark=Appointment"),
        ("Time window", ["morning", "afternoon"], None),
        ("Delivery slot", ["AM", "PM"], "--let-go hours"),
        ("Tue", ["x", ""], "--let-go days"),
        ("Site rule", ["van only", ""], "--let-go sizes"),
        ("Weight per unit", ["2", "3"], "--let-go unit-weight"),
        ("Gate", ["8-12", "9-11"], "--column remark=Gate"),
        ("Paperwork (min)", ["5", "8"], "--column 'remark=Paperwork (min)'"),
        ("Status", ["open", "On hold"], "--answer status-on-hold=keep"),
        ("Active", ["yes", "no"], "--answer inactive=keep"),
    ],
)
def test_a_column_that_looks_like_a_rule_stops_the_run(name, cells, answer):
    outcome = with_column(name, cells)
    assert asked(outcome) == [answer] if answer else outcome.faults


@pytest.mark.parametrize(
    ("name", "cell", "key"),
    [
        ("Break (min)", "30", "breaks"),
        ("Trips paid", "2", "reloads"),
        ("Max waiting time (h)", "0.5", "limits"),
        ("Cost per stop", "2", "costs"),
        ("End address", "Mill Lane 3", "ends"),
        ("Speed", "18", "speeds"),
    ],
)
def test_so_does_one_of_the_fleet(name, cell, key):
    tables = f"name,{name}\nVan,{cell}", STOPS.format("note", "", "")
    assert asked(with_fleet(*tables)) == [f"--let-go {key}"]
    outcome = with_fleet(*tables, let_go=frozenset({key}))
    assert not outcome.questions and name in outcome.instance.let_go[0]


@pytest.mark.parametrize(
    ("need", "offer", "cells"),
    [
        ("Chilled", "Chilled", ("no", "yes")),
        ("Needs tail-lift", "Has Tail lift", ("0", "1")),
        ("is_frozen", "Freezer", ("", "x")),
        ("Kühlware", "Refrigerated", ("nein", "ja")),
        ("Chilled", "Skills", ("", "chilled")),
        ("Piano", "Piano", ("N", "Y")),
    ],
)
def test_a_need_that_the_fleet_answers_is_a_skill(need, offer, cells):
    fleet = "name,fixed cost,{}\nPlain,1,{}\nSpecial,500,{}".format(offer, *cells)
    outcome = with_fleet(fleet, STOPS.format(need, "yes", "no"))
    assert routes(outcome) == {"Special": ["a", "b"]}
    assert outcome.instance.stops[0].extra == {need: "yes"}


def test_other_columns_that_both_tables_have_are_asked_about():
    tables = "name,Zone\nA,West\nB,East", STOPS.format("Zone", "East", "West")
    assert asked(with_fleet(*tables)) == ["--column remark=Zone"]
    assert routes(with_fleet(*tables, columns={"skills": "Zone"})) == {"B": ["a"], "A": ["b"]}
    tables = "name,Trays\nA,5\nB,5", STOPS.format("Trays", "4", "3")
    assert len(routes(with_fleet(*tables, columns={"delivery": "Trays"}))) == 2


def test_each_stop_goes_on_a_vehicle_that_is_allowed():
    fleet = "name,fixed cost\nVan 1,1\nVan 2,2\nLorry,3\nBike,0"
    outcome = with_fleet(fleet, STOPS.format("Allowed vehicles", "van", '"Lorry; Van 9"'))
    assert asked(outcome) == ["--let-go allowed-vehicles"]
    outcome = with_fleet(fleet, STOPS.format("Allowed vehicles", "van", "lorry"))
    assert routes(outcome) == {"Van 1": ["a"], "Lorry": ["b"]}


@pytest.mark.parametrize(
    ("name", "cells", "days"),
    [
        ("Lieferdatum", ("04.01.2027", "06.01.2027"), ("2027-01-04", "2027-01-06")),
        ("Date", ("Mon 2027-01-04", "20270106"), ("2027-01-04", "2027-01-06")),
        ("DayOfWeek", ("Mon", "Mittwoch"), ("Monday", "Wednesday")),
        ("Day", ("1", "2"), ("day 1", "day 2")),
    ],
)
def test_each_day_has_the_whole_fleet_and_routes_of_its_own(name, cells, days):
    outcome = with_fleet("name,shift\nVan,8:00-16:00", STOPS.format(name, *cells))
    assert routes(outcome) == {f"Van, {days[0]}": ["a"], f"Van, {days[1]}": ["b"]}


def test_a_day_keeps_the_depot_s_and_the_stops_hours():
    text = "id,lat,lon,hours,date\ndepot,48.1,11.5,7-15,\n"
    text += "a,48.2,11.5,9-10,2027-01-04\nb,48.2,11.6,9-10,2027-01-05"
    instance = pasted(text, depot="").instance
    assert [(k.shift_start / HOUR, k.shift_end / HOUR) for k in instance.fleet] == [
        (7, 15),
        (31, 39),
    ]
    assert (instance.stops[1].opens, instance.units.day) == (33 * HOUR, date(2027, 1, 4))
    alone = pasted(text, depot="", date="5.1.2027").instance
    assert [(stop.id, stop.opens) for stop in alone.stops] == [("b", 9 * HOUR)]
    assert alone.units.day == date(2027, 1, 5)
    assert "the days are 2027-01-04, 2027-01-05" in str(
        pasted(text, depot="", date="2027-01-09").error
    )


def test_windows_on_several_days_get_daily_shifts_or_a_question():
    stops = STOPS.format("hours", "2027-01-04 9:00-11:00", "2027-01-05 9:00-11:00")
    apart = {"Van, 2027-01-04": ["a"], "Van, 2027-01-05": ["b"]}
    assert routes(with_fleet("name,shift\nVan,8:00-16:00", stops)) == apart
    assert asked(pasted(stops, depot="")) == ["--answer days=apart"]
    assert routes(pasted(stops, depot="", answers={"days": "apart"})) == apart
    assert routes(pasted(stops, depot="", answers={"days": "together"})) == {"Van": ["a", "b"]}


def test_headings_that_name_days_divide_the_list():
    text = "id,lat,lon\ndepot,48.1,11.5\nMonday,,\na,48.2,11.5\nTuesday,,\nb,48.2,11.6"
    assert routes(pasted(text, depot="")) == {"Van, Monday": ["a"], "Van, Tuesday": ["b"]}


@pytest.mark.parametrize("name", ["service", "type", "skills", "weight", "Allowed vehicles"])
def test_a_column_of_failed_formulas_is_not_left_unused(name):
    assert len(with_column(name, ["#REF!", "#N/A"]).faults) == 2


def test_a_night_s_round_stays_one_route():
    stops = STOPS.format("hours", "2027-01-04 23:00-23:30", "2027-01-05 1:00-2:00")
    assert routes(with_fleet("name,shift\nVan,22:00-6:00", stops)) == {"Van": ["a", "b"]}
    assert routes(pasted(stops, depot="")) == {"Van": ["a", "b"]}


@pytest.mark.parametrize(
    "kinds",
    [("D", "P"), ("Drop", "PU"), ("Zustellung", "Abholung"), ("L", "A"), ("Unload", "Load")],
)
def test_short_words_for_the_direction(kinds):
    a, b = with_column(("type", "quantity"), [(kind, "6") for kind in kinds]).instance.stops
    assert (a.delivery, a.pickup, b.delivery, b.pickup) == ((6,), (), (0,), (6,))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("type", ["delivery", "pickup", "exchange"]),
        ("type", ["delivery", "delivery", "pikup"]),
        ("type", ["D", "C"]),
        ("priority", ["high", "soonish"]),
        ("is depot", ["no", "no", "maybe"]),
        ("Delivery date", ["2027-01-04", "asap"]),
    ],
)
def test_an_unknown_value_in_a_known_column_is_a_fault(name, cells):
    assert [fault.value for fault in with_column(name, cells).faults] == cells[-1:]


def test_an_unknown_value_among_yes_and_no_is_a_fault():
    outcome = with_fleet("name,Chilled\nA,yes", STOPS.format("Chilled", "yes", "partly"))
    assert [fault.value for fault in outcome.faults] == ["partly"]


@pytest.mark.parametrize(
    "text",
    [
        STOPS.format("Weight,Volume", '"2 t",3', '7,"2 m3"'),
        STOPS.format("service,priority", "180,1", "200,2"),
        STOPS.format("Wanted,Asked", "2027-01-04,8:00", "2027-01-05,9:00"),
        STOPS.format("latest,deadline,Demnad", "9:00,10:00,1", "9:30,10:30,2"),
        STOPS.format("hours,Lunch,Active", "2-4,12:00,no", "17:00-9:00,,yes"),
        STOPS.format("hours", "10:00-2:00", "14:00-15:00") + "c,58.1,11.5,\nc,58.1,11.5,",
    ],
)
def test_every_answer_settles_its_question(text):
    def outcome(choices):
        return build(paste_tables(text, choices), choices)

    plain = Choices(vehicles=2)
    assert outcome(plain).questions
    for question in outcome(plain).questions:
        for answer in question.answers:
            assert question.text not in [
                its.text for its in outcome(plain.with_answer(answer)).questions
            ]


@pytest.mark.parametrize("first", ["A,no", "Van,x", "Truck,N"])
def test_a_fleet_of_words_alone_keeps_its_first_row(first):
    outcome = with_fleet(f"name,Chilled\n{first}\nB,yes", STOPS.format("Chilled", "yes", "no"))
    assert [kind.name for kind in outcome.instance.fleet] == [first.partition(",")[0], "B"]


@pytest.mark.parametrize(
    "name", ["Handling time", "Minutes at stop", "Abladedauer", "Tiempo de descarga"]
)
def test_a_service_time_by_any_of_its_names(name):
    assert with_column(name, ["12"]).instance.stops[0].service == 720


def test_a_window_in_whole_hours_is_known_by_its_two_ends():
    [stop] = with_column(("Gate open", "Gate close"), [("8", "11")]).instance.stops
    assert (stop.opens, stop.closes) == (8 * HOUR, 11 * HOUR)


def test_vehicles_that_are_numbered_are_not_counted():
    fleet = with_fleet(
        "Number,capacity\n1,5\n2,5\n3,5", STOPS.format("demand", "1", "1")
    ).instance.fleet
    assert [kind.count for kind in fleet] == [1, 1, 1]


def test_a_column_that_names_the_fleet_s_vehicles_is_asked_about():
    outcome = with_fleet("name,count\nBlue,1\nRed,1", STOPS.format("Send", "Red", "Blue"))
    assert "--column vehicles=Send" in str(outcome.questions[0])

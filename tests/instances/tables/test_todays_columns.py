"""The roles route, sequence and status."""

from dataclasses import replace

import pytest
from table_kit import as_text, asked, says, with_column, with_fleet

from routelab.instances.baseline.today import has_today, today_of
from routelab.instances.evaluation import evaluate

FLEET = "Vehicle,Driver,Capacity,Max trips\nVan 1,Ann,10,2\nVan 2,Bob,10,2\n"


def listed(header, *rows, fleet=FLEET, **choices):
    cells = [[f"s{k}", f"48.1{k}01", "11.5001", 1, *row] for k, row in enumerate(rows)]
    stops = as_text([["id", "lat", "lon", "demand", *header], *cells])
    return with_fleet(fleet, stops, depot="48.1,11.5", **choices)


def driven(outcome):
    """Each route as its vehicle and its stops, with | for a reload."""
    assert asked(outcome) == []
    instance = outcome.instance
    return [
        (
            instance.fleet[route.vehicle_type].name,
            " ".join(
                "| " * (v.reload is not None) + instance.stops[v.stop].id for v in route.visits
            ),
        )
        for route in today_of(instance).plan.routes
    ]


@pytest.mark.parametrize(
    "header",
    [
        *("Route,Seq", "Tour-Nr.,Reihenfolge", "Tournée,Ordre de passage", "Ruta,Orden"),
        *("Rota,Sequência", "Current route,Position", "Driver,Stop sequence", "Fahrzeug,Stopp"),
    ],
)
def test_the_usual_names_give_todays_routes_and_still_reach_the_exports(header):
    outcome = listed(header.split(","), ["van1", 2], ["Bob", 1], ["Ann", 1])
    assert driven(outcome) == [("Van 1", "s2 s0"), ("Van 2", "s1")]
    assert [*outcome.instance.stops[1].extra.values()] == ["Bob", "1"]


def test_a_route_changes_nothing_else_of_the_instance():
    rows = ["Van 1", 2], ["Van 2", 1]
    plain = listed(["Route", "Seq"], *rows, columns={"route": ""}).instance
    routed = listed(["Route", "Seq"], *rows).instance
    assert not has_today(plain)
    assert (plain.stops, plain.fleet) == (
        (*(replace(s, today=None) for s in routed.stops),),
        routed.fleet,
    )


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["30", "5", "100", "2,5"], "s3 s1 s0 s2"),
        (["2", "1", "2", "1"], "s1 s3 s0 s2"),
        (["10a", "", "9", "10"], "s2 s3 s0 s1"),
        (["1:00 PM", "9:30 AM", "11:00 AM", "8:00 AM"], "s3 s1 s2 s0"),
        (["last", "2", "first", "1"], "s2 s3 s1 s0"),
    ],
)
def test_a_sequence_may_have_gaps_ties_and_text(cells, order):
    assert driven(listed(["Route", "Seq"], *(["Ann", c] for c in cells))) == [("Van 1", order)]


def test_without_a_sequence_the_rows_give_the_order_only_if_they_stand_together():
    def read(*rows):
        text = "id,lat,lon,Route\n" + "".join(f"{n},48.1{n}01,11.5001,{r}\n" for n, r in rows)
        return with_fleet("Vehicle,Driver\nA,Ann\nB,Bob", text, depot="48.1,11.5")

    assert driven(read((3, "A"), (1, "A"), (2, "A"), (4, "B")))[0] == ("A", "3 1 2")
    scattered = read((3, "A"), (4, "B"), (1, "A"), (2, "A"))
    assert driven(scattered)[0] == ("A", "1 2 3")
    assert "no sequence for 'A'" in today_of(scattered.instance).notes[0]


def test_a_row_without_a_route_is_on_none():
    outcome = listed(["Route", "Seq"], ["Ann", 1], ["", ""], ["unassigned", 2])
    assert driven(outcome) == [("Van 1", "s0")]
    assert says(outcome.instance, "none of today's routes", "rows 3, 4")


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (["Tour", "Driver", "Seq"], [[12, "Bob", 1], [7, "Bob", 2], [7, "Bob", 1]]),
        (["Route", "Trip", "Seq"], [["Van 2", 2, 1], ["Van 2", 1, 2], ["Van 2", 1, 1]]),
    ],
)
def test_the_tours_of_one_vehicle_are_its_trips(header, rows):
    assert driven(listed(header, *rows)) == [("Van 2", "s2 s1 | s0")]


def test_a_vehicle_that_varies_within_a_route_may_be_a_rule_and_is_asked_about():
    outcome = listed(["Route", "Vehicle"], [1, "Van 1"], [1, "Van 2"])
    assert [a.value for a in outcome.questions[0].answers][1:] == [
        "vehicles=Vehicle",
        "route=Route,Vehicle",
    ]


def test_a_tour_number_gets_the_vehicle_that_suits_it():
    fleet = "Vehicle,Capacity,Chilled\nDry,10,no\nCool,10,yes\n"
    outcome = listed(["Tour", "Chilled"], [1, "yes"], [2, "no"], fleet=fleet)
    assert driven(outcome) == [("Dry", "s1"), ("Cool", "s0")]
    assert "'1' by Cool" in today_of(outcome.instance).notes[0]


def test_a_numbered_name_is_one_of_the_vehicles_of_that_name():
    fleet = "Type,Count,Capacity,Fixed cost\nVan,2,10,1\nTruck,2,10,9\n"
    outcome = listed(["Route"], ["Truck 1"], ["Truck 2"], fleet=fleet)
    assert driven(outcome) == [("Truck", "s0"), ("Truck", "s1")]


@pytest.mark.parametrize(("trips", "routes", "broken"), [(2, 1, 0), (1, 2, 1)])
def test_more_tours_than_vehicles_are_further_trips_or_a_broken_rule(trips, routes, broken):
    fleet = f"Vehicle,Capacity,Max trips\nVan,10,{trips}\n"
    instance = listed(["Tour"], ["A"], ["B"], fleet=fleet).instance
    figures = evaluate(instance, today_of(instance).plan)
    assert (figures.vehicles, len(figures.violations), figures.unserved) == (routes, broken, ())


def test_each_date_has_routes_of_its_own():
    rows = ["Ann", "2027-01-04"], ["Ann", "2027-01-05"], ["7", "2027-01-05"]
    assert driven(listed(["Route", "Delivery date"], *rows)) == [
        ("Van 1, 2027-01-04", "s0"),
        ("Van 1, 2027-01-05", "s1"),
        ("Van 2, 2027-01-05", "s2"),
    ]


def test_merged_orders_stand_where_the_largest_does():
    text = "id,lat,lon,demand,Route\na,48.11,11.51,1,Ann\nb,48.11,11.51,3,Bob\nc,48.12,11.51,1,Ann"
    outcome = with_fleet(FLEET, text, depot="48.1,11.5", merge=True)
    assert driven(outcome) == [("Van 1", "c"), ("Van 2", "a+b")]


def planned(outcome):
    assert asked(outcome) == []
    return [stop.id for stop in outcome.instance.stops]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Status", ["open", "Delivered", "CANCELLED", ""]),
        ("Auftragsstatus", ["offen", "erledigt", "storniert", "neu"]),
        ("Statut", ["à livrer", "livrée", "annulé", "confirmé"]),
        ("Delivered", ["no", "yes", "x", ""]),
    ],
)
def test_orders_that_are_done_or_cancelled_are_not_planned(name, cells):
    outcome = with_column(name, cells)
    assert planned(outcome) == ["s0", "s3"]
    assert says(outcome.instance, "Not planned", name)
    assert outcome.instance.stops[0].extra == {name: cells[0]}
    assert (
        len(planned(with_column(name, cells, columns={"status": ""}, answers={"inactive": "keep"})))
        == 4
    )


def test_each_unclear_status_is_asked_about():
    cells = ["open", "On hold", "failed", "on hold"]
    keys = ["status-on-hold", "status-failed"]
    assert asked(with_column("Status", cells)) == [f"--answer {key}=keep" for key in keys]
    answers = dict(zip(keys, ("skip", "keep"), strict=True))
    assert planned(with_column("Status", cells, answers=answers)) == ["s0", "s2"]


def test_the_answer_on_inactive_rows_holds_for_a_status():
    outcome = with_column("Status", ["on hold", "cancelled"], answers={"inactive": "keep"})
    assert planned(outcome) == ["s0", "s1"]


def test_a_state_of_the_union_is_no_status_and_a_list_without_open_orders_is_refused():
    assert planned(with_column("State", ["OK", "TX"])) == ["s0", "s1"]
    assert "no order is open" in str(with_column("Status", ["done", "done"]).error)

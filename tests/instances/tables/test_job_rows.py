"""Pickup-delivery pairs, in two rows or in one."""

from math import inf

import pytest
from table_kit import HOUR, asked, pasted, saved

import routelab

ONE_ROW = "Job,Pickup lat,Pickup lon,Delivery lat,Delivery lon,Parcels"


def ends(outcome):
    """The latitude and the amount of the first job's pickup, and then of its delivery."""
    assert (outcome.error, outcome.faults, outcome.questions) == (None, (), ())
    stops = {stop.job_end: stop for stop in reversed(outcome.instance.stops)}
    pickup, delivery = stops["pickup"], stops["delivery"]
    assert pickup.job == delivery.job and not any(pickup.delivery + delivery.pickup)
    return pickup.place[1], pickup.pickup, delivery.place[1], delivery.delivery


@pytest.mark.parametrize(
    "text",
    [
        "Job,type,lat,lon,qty\nJ,pickup,48.2,11.5,3\nJ,delivery,48.3,11.5,3",
        "Job,type,lat,lon,qty\nJ,D,48.3,11.5,\nJ,P,48.2,11.5,3",
        "Job,type,lat,lon,qty\nJ,pickup,48.2,11.5,3\nJ,delivery,48.3,11.5,-3",
        "id,Shipment,lat,lon,qty\n1,S,48.2,11.5,-3\n2,S,48.3,11.5,3",
        "id,Pair,lat,lon,delivery,pickup\n1,S,48.3,11.5,3,\n2,S,48.2,11.5,,3",
        "Auftrag,Art,Breite,Länge,Menge\n7,Abholung,48.2,11.5,3\n7,Lieferung,48.3,11.5,3",
        f"{ONE_ROW}\nJ,48.2,11.5,48.3,11.5,3",
        "id,to_lat,to_lng,from_lat,from_lng,qty\nJ,48.3,11.5,48.2,11.5,3",
        "id,lat,lon,PickupLatitude,PickupLongitude,qty\nJ,48.3,11.5,48.2,11.5,3",
        "id;Origin;Destination;qty\nJ;48.2001, 11.5001;48.3001, 11.5001;3",
        "id,Lat recogida,Lon recogida,Lat entrega,Lon entrega,Bultos\nJ,48.2,11.5,48.3,11.5,3",
    ],
)
def test_a_job_is_picked_up_at_one_place_and_delivered_at_another(text):
    first, given, second, taken = ends(pasted(text))
    assert (round(first, 2), given, round(second, 2), taken) == (48.2, (3,), 48.3, (3,))


def test_an_exchange_at_one_place_is_no_job():
    outcome = pasted("id,type,lat,lon,qty\nJ,pickup,48.2,11.5,3\nJ,delivery,48.2,11.5,5")
    assert not outcome.questions and not any(stop.job for stop in outcome.instance.stops)


def test_a_mistyped_job_is_asked_about_and_ordinary_orders_are_not():
    pair = "Job,type,lat,lon,qty\nJ1,pickup,48.2,11.5,3\nJ1,delivery,48.3,11.5,3\n"
    text = pair + "J2,pickup,48.21,11.5,4\nJ22,delivery,48.31,11.5,4"
    assert asked(pasted(text)) == ["--answer lone-jobs=depot"]
    stops = pasted(text, answers={"lone-jobs": "depot"}).instance.stops
    assert [stop.job for stop in stops] == ["J1", "J1", "", ""]
    assert not pasted(text[:-1] + "5").questions


def test_a_sign_alone_does_not_say_which_row_is_the_pickup():
    text = "job,lat,lon,qty\nJ,48.2,11.5,3\nJ,48.3,11.5,-3"
    assert asked(pasted(text)) == ["--let-go pairs"]
    assert ends(pasted(text, answers={"job-rows": "first"}))[0] == 48.2
    assert ends(pasted(text, answers={"job-rows": "negative"}))[0] == 48.3


def test_ends_that_do_not_match_stop_the_run():
    text = "job,type,lat,lon,qty\nJ,pickup,48.2,11.5,3\nJ,delivery,48.3,11.5,2\nK,,48.2,11.6,1"
    [fault] = pasted(text).faults
    assert (fault.row, fault.column) == (3, "qty")
    pickup, other = pasted(text, skip_bad_rows=True).instance.stops
    assert "other end" in pickup.excluded and not other.excluded
    assert asked(pasted(text + "\nJ,delivery,48.4,11.5,1")) == ["--let-go pairs"]


def test_each_end_of_a_row_has_its_own_times():
    header = "Ready from,Deliver by,Pickup service,Delivery service,Max ride,Date,Prize"
    rows = (
        "J,48.2,11.5,48.3,11.5,3,8:00,11:00,4,6,50,2027-01-05,70\nK,,,48.3,11.6,1,,,,,,2027-01-04"
    )
    pickup, delivery, order = pasted(f"{ONE_ROW},{header}\n{rows}").instance.stops
    assert (pickup.id, pickup.windows, pickup.service) == ("J pickup", ((32 * HOUR, inf),), 240)
    assert (delivery.id, delivery.closes, delivery.service) == ("J delivery", 35 * HOUR, 360)
    assert (pickup.prize, delivery.prize, delivery.max_ride) == (70, None, 3000)
    assert (order.id, order.job, order.delivery) == ("K", "", (1,))


def test_a_window_that_names_no_end_is_asked_about():
    text = f"{ONE_ROW},Time window\nJ,48.2,11.5,48.3,11.5,3,9-10"
    assert asked(pasted(text)) == ["--answer job-hours=pickup"]
    for whose, opens in {"pickup": [9, 0], "delivery": [0, 9], "both": [9, 9]}.items():
        stops = pasted(text, answers={"job-hours": whose}).instance.stops
        assert [stop.opens / HOUR for stop in stops] == opens


@pytest.mark.parametrize("header", ["From,To", "Pickup location,Delivery location"])
def test_the_ends_of_a_row_may_be_labels_of_a_matrix(tmp_path, header):
    legs = ",Yard,Mill,Shop\nYard,0,1,2\nMill,1,0,7\nShop,2,5,0"
    instance = routelab.read(
        saved(tmp_path, f"Job,{header},Parcels\nJ,Shop,Mill,1\nK,,Shop,2"),
        depot=saved(tmp_path, "id,name\nD,Yard", "depots.csv"),
        distances=saved(tmp_path, legs, "legs.csv"),
    )
    assert [stop.job_end for stop in instance.stops] == ["pickup", "delivery", ""]
    assert instance.travel.distance(1, 2) == 5


def test_a_pickup_with_only_an_address_is_not_loaded_at_the_depot():
    rows = "J,,,48.3,11.5,3,Mill Lane 3\nK,48.2,11.5,48.3,11.6,1,"
    stops = pasted(f"{ONE_ROW},Pickup address\n{rows}").instance.stops
    assert [bool(stop.excluded) for stop in stops] == [True, True, False, False]


@pytest.mark.parametrize(
    ("name", "options"),
    [("pairs-in-two-rows.csv", {"capacity": 10}), ("pairs-in-one-row.csv", {"depot": (48, 11)})],
)
def test_the_shared_lists_of_pairs(data, name, options):
    instance = routelab.read(data.parent / "faults" / "tables" / name, **options)
    assert [(stop.id, stop.place[1]) for stop in instance.stops] == [
        *(("J1 pickup", 48.02), ("J1 delivery", 48.01)),
        *(("J2 pickup", 48.01), ("J2 delivery", 48.03)),
    ]


def test_a_list_of_rides_with_times_is_no_matrix(tmp_path):
    path = tmp_path / "rides.csv"
    path.write_text(
        "Job,From lat,From lon,To lat,To lon,Passengers,Max ride (min),Pickup time\n"
        "Ann,48.02,11,48.2,11,1,20,8:00-8:15\n"
    )
    pickup, delivery = routelab.read(path, depot=(48, 11)).stops
    assert (pickup.opens, min(pickup.max_ride, delivery.max_ride)) == (8 * HOUR, 1200)


def test_x_and_y_name_two_jobs_or_groups():
    rows = "a,48.2,11.5,x\nb,48.3,11.5,x\nc,48.2,11.6,y\nd,48.3,11.6,y"
    stops = pasted(f"name,lat,lon,Alternatives\n{rows}").instance.stops
    assert [stop.group for stop in stops] == [*"xxyy"]


def test_seats_limit_passengers(tmp_path):
    rides, fleet = tmp_path / "rides.csv", tmp_path / "fleet.csv"
    rides.write_text(ONE_ROW.replace("Parcels", "Passengers") + "\nAnn,48.2,11.5,48.3,11.5,3\n")
    fleet.write_text("Vehicle,Payload (kg),Seats\nBus,900,8\n")
    instance = routelab.read(rides, depot=(48, 11), fleet=fleet)
    assert (instance.stops[0].pickup, instance.fleet[0].capacity) == ((3,), (8,))

"""The user's own OSRM server, on a loopback stand-in."""

import socket
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from instance_kit import all_legs, on_a_line
from osrm_stand_in import StandIn, metres, seconds, town
from road_kit import at, osm, saved

from routelab.instances.errors import InputError
from routelab.instances.io import web_service
from routelab.instances.io.matrices.straight import with_straight_lines
from routelab.instances.io.tables import Choices
from routelab.instances.model import VehicleType
from routelab.instances.questions import Unanswered
from routelab.instances.roads.offline import with_roads
from routelab.instances.roads.osrm.address import without_secrets
from routelab.instances.roads.osrm.server import with_server
from routelab.instances.roads.rerouting import rerouted
from routelab.instances.roads.snapping import SwappedCoordinates, swapped

A, B, C, SEA = (7.01, 0.01), (7.03, 0.02), (7.02, 0.05), (7.12, 0.05)
ON_ISLAND = (7.145, 0.085)  # 5 km from the town


class Stopped(Exception):
    pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(web_service, "PAUSES", (0, 0))
    with StandIn() as stand_in:
        yield stand_in


def scattered(count):
    offsets = np.random.default_rng(0).uniform(0, 0.1, (count, 2))
    return [(round(7 + x, 5), round(y, 5)) for x, y in offsets.tolist()]


@pytest.mark.parametrize(("count", "limit"), [(1, 100), (101, 100), (23, 7), (3, 1)])
def test_blocks_give_the_whole_asymmetric_table(server, count, limit):
    server.max_table, places, shares = limit, scattered(count), []
    instance = with_server(town(*places), server.url, watch=lambda _, share: shares.append(share))
    assert instance.travel.distances.tolist() == [[metres(a, b) for b in places] for a in places]
    assert instance.travel.durations.tolist() == [[seconds(a, b) for b in places] for a in places]
    assert shares == sorted(shares) and shares[-1] == 1
    assert instance.units.metres and instance.units.clock and not instance.notes


def test_orders_at_one_address_are_asked_for_once(server):
    instance = with_server(town(A, B, B, B), server.url)
    assert all_legs(instance)[1].tolist() == [metres(B, A), 0, 0, 0]
    assert "sources=0;1&" in server.requests[-1]


def test_a_null_forbids_one_direction_only(server):
    server.closed = {(B, C)}
    instance = with_server(town(A, B, C), server.url)
    assert (all_legs(instance)[1, 2], all_legs(instance)[2, 1]) == (inf, metres(C, B))
    assert "no way for 1 leg: s1 to s2." in instance.notes[0]


@pytest.mark.parametrize("radius", [inf, 50])
def test_a_stop_off_the_map_is_excluded_with_its_distance(server, radius):
    server.radius = radius
    instance = with_server(town(A, B, SEA, (7.102, 0.05)), server.url)
    assert [bool(stop.excluded) for stop in instance.stops] == [False, True, False]
    assert "2.2 km" in instance.stops[1].excluded and all_legs(instance)[0, 2] == inf
    assert "s2 (2.2 km)" in instance.notes[0] and "s3 (222 m)" in instance.notes[1]
    again = with_server(instance, server.url, far=3000)
    assert not again.stops[1].excluded and len(again.notes) == 1


def test_a_depot_off_the_map_is_an_error_and_a_swap_is_noticed(server):
    with pytest.raises(InputError, match=r"depot home is 2\.2 km"):
        with_server(town(SEA, A, B), server.url)
    wrong = town(A[::-1], B[::-1], C[::-1])
    with pytest.raises(SwappedCoordinates):
        with_server(wrong, server.url)
    assert all_legs(with_server(swapped(wrong), server.url))[0, 1] == metres(A, B)


@pytest.mark.parametrize("most", [500, 2])
def test_paths_follow_the_streets_and_are_remembered(server, most):
    server.closed, server.max_route = {(C, B)}, most
    streets = with_server(town(A, B, C), server.url).travel.streets
    asked = len(server.requests)
    paths = streets.paths([(0, 1), (1, 2), (2, 0), (2, 1)])
    assert paths[0].tolist() == [list(A), [B[0], A[1]], list(B)]
    assert paths[2].tolist() == [list(C), [A[0], C[1]], list(A)]
    assert paths[3].shape == (0, 2)
    assert most == 2 or len(server.requests) == asked + 1
    server.requests.clear()
    assert np.array_equal(streets.paths([(1, 2)])[0], paths[1]) and not server.requests


def test_a_leg_without_a_route_spoils_no_other(server):
    streets = with_server(town(A, B, C), server.url).travel.streets
    server.closed = {(B, C)}
    assert list(map(len, streets.paths([(0, 1), (1, 2), (2, 0)]))) == [3, 0, 3]


def test_a_busy_or_silent_server_is_tried_again(server, monkeypatch):
    monkeypatch.setattr(web_service, "TIMEOUTS", (5, 1))
    server.script = [(503, "busy"), "hang"]
    assert all_legs(with_server(town(A, B), server.url))[0, 1] == metres(A, B)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ([(429, {"message": "Too Many Requests"})] * 3, r"HTTP 429 \(tried 3 times\)"),
        ([(200, "<html>Welcome</html>")], "does not answer like an OSRM server"),
        ([(403, "")], "denies access"),
        ([(301, "", {"Location": "/moved/table/v1/x"})], "redirects to '/moved'"),
        ([(400, {"code": "InvalidValue", "message": "Bad value"})], "InvalidValue 'Bad value'"),
        ([(400, {"code": "InvalidQuery"})], "too old to give distances"),
        ([(400, {"code": "TooBig"})] * 2, "TooBig"),
        ([(200, {"code": "Ok"})], "does not say where"),
        ([(200, {"code": "Ok", "destinations": [{"location": [7, 1e9]}] * 2})], "not say where"),
        ([None, (200, {"code": "Ok", "distances": [[0, "1"], [{}, 0]]})], "are not numbers"),
        ([(200, " " * 2**24 + "{}")], "over the limit of 16 MB"),
        ([None, (200, {"code": "Ok", "distances": [[0]]})], "no table of distances that is 2 by 2"),
    ],
)
def test_each_failure_has_its_message(server, script, message):
    server.script = list(script)
    with pytest.raises(InputError, match=message):
        with_server(town(A, B), server.url)
    assert len(server.requests) == len(script)


def test_a_server_that_is_not_running_is_named(monkeypatch):
    monkeypatch.setattr(web_service, "PAUSES", ())
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        host = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{host} cannot be reached"):
            with_server(town(A, B), host)


@pytest.mark.parametrize("answer", ["hang", (429, "", {"Retry-After": "30"})])
def test_cancel_waits_for_neither_an_answer_nor_a_pause(server, answer):
    server.script = [answer]
    calls = []

    def watch(doing, share):
        calls.extend(server.requests)
        if len(calls) > 3:
            raise Stopped

    with pytest.raises(Stopped):
        with_server(town(A, B), server.url, watch=watch)
    assert len(server.requests) == 1


def test_the_address_may_have_a_folder_a_profile_a_key_and_a_password(server):
    url = server.url.replace("//", "//me:secret@") + "/osrm/table/v1/truck?key=5"
    instance = with_server(town(A, B), url)
    assert server.requests[0].startswith("/osrm/table/v1/truck/7.010000,0.010000;")
    assert server.requests[0].endswith("&key=5") and server.logins[0] == "Basic bWU6c2VjcmV0"
    assert "secret" not in instance.travel.source


@pytest.mark.parametrize("url", ["", "http://", "ftp://127.0.0.1", "http://127.0.0.1:port", "a b"])
def test_there_is_no_default_server(url):
    with pytest.raises(InputError, match="give the address of your OSRM server"):
        with_server(town(A, B), url)


def test_nothing_is_sent_of_a_plane_or_of_an_excluded_stop(server):
    with pytest.raises(InputError, match="latitude and longitude"):
        with_server(on_a_line({}), server.url)
    given = town(A, B, C)
    with_server(
        replace(given, stops=(given.stops[0], replace(given.stops[1], excluded="shut"))), server.url
    )
    assert server.requests and not any("0.050000" in path for path in server.requests)


@pytest.mark.parametrize("before", [2, 100])
def test_a_stop_on_an_island_is_left_out_whichever_block_it_falls_in(server, before):
    instance = with_server(town(*scattered(before), ON_ISLAND), server.url)
    assert [stop.id for stop in instance.stops if stop.excluded] == [f"s{before}"]
    assert "5.0 km" in instance.stops[-1].excluded


def test_a_stop_cannot_be_moved_to_an_island(server):
    travel = with_server(town(A, B), server.url).travel
    with pytest.raises(InputError, match=r"5\.0 km from the nearest road"):
        rerouted(travel, 1, ON_ISLAND, lambda doing, share: None)


def test_an_island_is_planned_on_its_own_roads_unless_a_later_block_leaves_it(server):
    island = [(7.141 + k / 20_000, 0.085) for k in range(100)]
    assert all_legs(with_server(town(*island[:3]), server.url))[0, 2] == metres(*island[:3:2])
    with pytest.raises(InputError, match=r"depot home is 4\.6 km"):
        with_server(town(*island, A), server.url)


@pytest.mark.parametrize(
    "pasted",
    [
        "?exclude=ferry&key=5",
        "/table/v1/driving/7.1,0.1;7.2,0.2?sources=0&exclude=ferry&annotations=duration&key=5",
        "/route/v1/driving/7.1,0.1;7.2,0.2?steps=true&bearings=0,9;0,9&exclude=ferry&key=5",
        "/trip/v1/driving/polyline(_ibE_seK)?overview=full&exclude=ferry&key=5",
    ],
)
def test_a_pasted_request_keeps_what_it_excludes_and_its_key(server, pasted):
    streets = with_server(town(A, B, C), server.url + pasted).travel.streets
    assert len(streets.paths([(0, 1)])[0]) == 3
    assert all(path.endswith("&exclude=ferry&key=5") for path in server.requests)


def test_options_of_the_table_service_change_the_times_and_spare_the_streets(server):
    url = server.url + "?scale_factor=1.5&fallback_speed=8&approaches=curb;curb"
    travel = with_server(town(A, B, C), url).travel
    assert travel.durations[0, 1] == 1.5 * seconds(A, B)
    assert len(travel.streets.paths([(0, 1)])[0]) == 3
    assert all("approaches=curb;curb" in path for path in server.requests)


def test_an_address_is_remembered_with_its_options_and_without_its_secrets():
    url = "http://me:secret@localhost:5000/osrm?key=5&exclude=ferry,toll"
    assert without_secrets(url) == "http://localhost:5000/osrm?exclude=ferry,toll"


TRUCK, BIKE = VehicleType(name="Big", weight=12_000), VehicleType(name="Rad", profile="bike")


@pytest.mark.parametrize("other", [TRUCK, BIKE, VehicleType(name="Boat", profile="barge")])
def test_a_vehicle_that_the_server_does_not_know_is_asked_about_before_any_request(server, other):
    fleet = town((7.01, 0.01), (7.03, 0.02)).with_fleet((VehicleType(name="Van"), other))
    with pytest.raises(Unanswered, match=f"one profile for all \\('{other.name}';") as asked:
        with_server(fleet, server.url, choices=Choices(answers={"server": "fits"}))
    [[let_go]] = [question.answers for question in asked.value.questions]
    assert not server.requests

    made = with_server(fleet, server.url, choices=Choices().with_answer(let_go))
    assert len(made.let_go) == 1 and other.name in made.let_go[0]
    assert not with_straight_lines(made, 30, 1.3).let_go


def test_a_server_may_be_made_for_the_one_kind_of_vehicle(server):
    places = town((7.01, 0.01), (7.03, 0.02))
    assert not with_server(places.with_fleet((BIKE,)), f"{server.url}/table/v1/cycling").let_go
    with pytest.raises(Unanswered) as asked:
        with_server(places.with_fleet((TRUCK,)), server.url)
    fits = Choices().with_answer(asked.value.questions[0].answers[1])
    made = with_server(places.with_fleet((TRUCK,)), server.url, choices=fits)
    assert not made.let_go and "made for 'Big'" in made.notes[0]


def test_legs_in_any_order_are_asked_for_in_few_requests(server):
    streets = with_server(town(*((7 + k / 100, 0.01) for k in range(7))), server.url).travel.streets
    legs, server.requests = [(a, b) for a in range(7) for b in range(7) if a != b], []
    ends = [path[[0, -1], 0].tolist() for path in streets.paths(legs)]
    assert ends == [[7 + a / 100, 7 + b / 100] for a, b in legs] and len(server.requests) <= 6


def test_a_truck_that_had_its_own_roads_on_a_map_is_asked_about_too(server, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
    roads = saved(tmp_path, osm(["ab maxweight=6", "ad", "de", "eb"]))
    mixed = at((0, 0), (300, 0)).with_fleet((VehicleType(count=1), VehicleType(count=2), TRUCK))
    with pytest.raises(Unanswered, match="'Big'"):
        with_server(with_roads(mixed, roads), server.url)

"""Adding, moving, changing and deleting stops and vehicle types."""

from dataclasses import replace

import numpy as np
import pytest
import road_kit
from instance_kit import all_legs, plan_of
from osrm_stand_in import StandIn, metres, seconds, town

from routelab.instances import generator, layout
from routelab.instances.editing.changes import (
    new_depot,
    new_stop,
    node_of,
    why_fixed,
    with_node,
    with_types,
    without_depot,
    without_stops,
)
from routelab.instances.errors import InputError
from routelab.instances.model import Lock, Stop, VehicleType
from routelab.instances.plan import Plan
from routelab.instances.roads.kept import keep
from routelab.instances.roads.offline import with_roads
from routelab.instances.roads.osrm.server import with_server
from routelab.instances.travel import Travel

A, B, C, D = (7.01, 0.01), (7.03, 0.02), (7.02, 0.05), (7.06, 0.04)


def added(instance, place):
    return with_node(instance, instance.travel.size, new_stop(instance, place))


def placed(instance, node, place):
    return with_node(instance, node, replace(node_of(instance, node), place=place))


def saved(instance):
    """Return the instance as a project holds it."""
    return replace(instance, travel=replace(instance.travel, streets=keep(instance.travel.streets)))


def test_an_empty_map_grows_and_shrinks_with_its_legs_and_its_plan():
    instance = placed(generator.uniform(0), 0, (0, 0))
    for place in ((3, 4), (6, 8), (0, 2)):
        instance = added(instance, place)
    assert instance.travel.distance(0, [1, 2, 3]).tolist() == [5, 10, 2]
    instance, plan = without_stops(instance, plan_of([2, 0], [1]), [0])
    assert [route.stops for route in plan.routes] == [(1,), (0,)]
    assert instance.travel.distance(0, [1, 2]).tolist() == [10, 2]
    assert [stop.id for stop in added(instance, (1, 1)).stops] == ["2", "3", "4"]
    with pytest.raises(InputError, match="2 stops have the id '3'"):
        with_node(instance, 1, replace(instance.stops[0], id="3"))


def test_a_place_in_degrees_and_minutes_is_where_it_was_put():
    travel = Travel(metric="geo", points=np.array([(16.47, 96.1), (20.09, 92.54)]))
    instance = replace(generator.uniform(1), stops=(Stop(id="1"),), travel=travel)
    instance = added(instance, (-95.5, 18.25))
    assert instance.travel.points[2] == pytest.approx((18.15, -95.3))
    assert layout.places(instance)[2] == pytest.approx((-95.5, 18.25))


def test_a_given_matrix_takes_every_change_but_a_new_place():
    instance = replace(generator.uniform(2), travel=Travel(distances=np.arange(9).reshape(3, 3)))
    for change in (lambda: added(instance, (1, 1)), lambda: placed(instance, 1, (1, 1))):
        with pytest.raises(InputError, match="given matrix"):
            change()
    assert with_node(instance, 1, replace(instance.stops[0], service=3)).travel is instance.travel
    assert without_stops(instance, Plan(), [0])[0].travel.distances.tolist() == [[0, 2], [6, 8]]


def test_routes_and_locks_follow_their_vehicle_type_and_a_renamed_stop():
    fleet = tuple(VehicleType(name=name) for name in "ab")
    locks = (Lock(stops=("1",)), Lock(stops=("2",), vehicle_type=1))
    instance = replace(generator.uniform(2), fleet=fleet, locks=locks)
    instance = with_node(instance, 2, replace(instance.stops[1], id="two"))
    plan = plan_of([0], [1], types=[0, 1])
    instance, plan = with_types(instance, plan, [fleet[1], VehicleType()], [1, None])
    assert [(route.stops, route.vehicle_type) for route in plan.routes] == [((1,), 0)]
    assert instance.locks == (Lock(stops=("two",)),)


@pytest.mark.parametrize("held", [lambda instance: instance, saved])
def test_edits_on_a_map_give_the_legs_of_routing_afresh_without_its_file(tmp_path, held):
    ways = ["abc oneway=yes", "def", "ad", "be", "cf"]
    path, place = road_kit.saved(tmp_path, road_kit.osm(ways)), road_kit.place
    instance = held(with_roads(road_kit.at((0, 0), (600, 200), (100, 0), (300, 9000)), path))
    afresh = with_roads(road_kit.at((0, 0), (100, 0), (450, 400), (200, 0), (50, 0)), path)
    path.unlink()
    instance = placed(without_stops(instance, Plan(), [0])[0], 2, place(450, 400))
    instance = added(added(instance, place(200, 0)), place(50, 0))
    assert not any(stop.excluded for stop in instance.stops)
    assert instance.travel.distances == pytest.approx(afresh.travel.distances, abs=0.01)
    assert instance.travel.durations == pytest.approx(afresh.travel.durations, abs=0.01)
    legs = [(a, b) for a in range(5) for b in range(5) if a != b]
    for leg, points in zip(legs, instance.travel.streets.paths(legs), strict=True):
        assert road_kit.length(points) == pytest.approx(afresh.travel.distances[leg], abs=0.1)
    with pytest.raises(InputError, match=r"2\.0 km from the nearest road"):
        added(instance, place(0, 2400))


def test_a_server_is_asked_for_the_new_legs_unless_a_project_stands_in_for_it():
    with StandIn() as server:
        instance = added(with_server(town(A, B), server.url), C)
        instance = placed(without_stops(added(instance, B), Plan(), [0])[0], 2, D)
    places = (A, C, D)
    assert instance.travel.distances.tolist() == [[metres(a, b) for b in places] for a in places]
    assert instance.travel.durations.tolist() == [[seconds(a, b) for b in places] for a in places]
    assert "address" in why_fixed(saved(instance))
    smaller = without_stops(saved(instance), Plan(), [0])[0]
    assert np.ravel(all_legs(smaller))[1] == metres(A, D)
    assert smaller.travel.streets.paths([(0, 1)])[0].tolist() == [list(A), list(D)]


def with_depot(instance, place):
    return with_node(instance, instance.travel.size, new_depot(instance, place))


@pytest.mark.parametrize("held", [lambda instance: instance, saved])
def test_a_depot_on_a_map_comes_and_goes_with_the_legs_of_routing_afresh(tmp_path, held):
    path = road_kit.saved(tmp_path, road_kit.osm(["abc oneway=yes", "def", "ad", "be", "cf"]))
    spots = (0, 0), (450, 400), (600, 200), (100, 0)
    afresh = with_roads(road_kit.at(*spots), path).travel.distances
    instance = held(with_roads(road_kit.at(spots[0], *spots[2:]), path))
    instance = held(with_depot(instance, road_kit.place(*spots[1])))
    assert instance.travel.distances == pytest.approx(afresh, abs=0.01)
    travel = without_depot(instance, Plan(), 0, 1)[0].travel
    assert travel.distances == pytest.approx(afresh[1:, 1:], abs=0.01)
    (points,) = travel.streets.paths([(0, 2)])
    assert road_kit.length(points) == pytest.approx(afresh[1, 3], abs=0.1)


def test_a_server_is_asked_for_the_legs_of_a_new_depot():
    with StandIn() as server:
        instance = with_depot(with_server(town(A, B, C), server.url), D)
    places = (A, D, B, C)
    assert instance.travel.distances.tolist() == [[metres(a, b) for b in places] for a in places]


def test_the_vehicles_of_a_deleted_depot_move_or_go_but_one_type_and_one_depot_stay():
    with pytest.raises(InputError, match="only depot"):
        without_depot(generator.uniform(2), Plan(), 0)
    instance = with_depot(with_depot(generator.uniform(2), (1, 1)), (2, 2))
    with pytest.raises(InputError, match="every vehicle"):
        without_depot(instance, Plan(), 0)
    fleet = (VehicleType(start=1, end=None), VehicleType(start=2, end=0), VehicleType(end=1))
    instance = replace(instance, fleet=fleet, locks=(Lock(stops=("1",), vehicle_type=1),))
    moved = without_depot(instance, Plan(), 1, 2)[0]
    assert [(v.start, v.end) for v in moved.fleet] == [(1, None), (1, 0), (0, 1)]
    fewer = without_depot(instance, Plan(), 1)[0]
    assert [(v.start, v.end) for v in fewer.fleet] == [(1, 0)]
    assert fewer.locks == (Lock(stops=("1",), vehicle_type=0),)

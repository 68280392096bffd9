"""Each vehicle type on the roads that admit it."""

from dataclasses import replace
from math import inf

import pytest
from road_kit import BLOCKS, at, drawn, osm, place, saved

import routelab
from routelab.instances.editing.changes import on_fitting_roads, with_node
from routelab.instances.errors import InputError
from routelab.instances.io.matrices.straight import with_straight_lines
from routelab.instances.model import Stop, VehicleType
from routelab.instances.model.working_day import rules_of
from routelab.instances.roads import prepared
from routelab.instances.roads.offline import with_roads

VAN, TRUCK = VehicleType(name="Van", count=1), VehicleType(name="Truck", count=1, weight=12_000)
BIKE = VehicleType(name="Bike", count=1, profile="bike")
RING = ["ad", "def", "fc"]
WEAK_BRIDGE = [*RING, "abc maxweight=6"]
# A lane of 300 m leaves c for g, and a cycle path leaves f for h.
NODES = BLOCKS | {"g": (900, 0), "h": (900, 400)}
LANES = [*RING, "abc", "cg maxweight=6", "fh highway=cycleway"]


def on(tmp_path, ways, fleet, *spots):
    instance = replace(at((0, 0), *spots), fleet=fleet)
    return with_roads(instance, saved(tmp_path, osm(ways, NODES)))


def metres(instance, a=0, b=1):
    lengths = (float(instance.travel.of(kind.legs).distance(a, b)) for kind in instance.fleet)
    return [length if length == inf else round(length) for length in lengths]


def test_a_truck_takes_the_way_round_on_its_own_line(tmp_path):
    instance = on(tmp_path, WEAK_BRIDGE, (VAN, TRUCK), (600, 0))
    assert metres(instance) == [600, 1400]
    lines = [instance.travel.of(kind.legs).streets.paths([(0, 1)])[0] for kind in instance.fleet]
    assert [(0, 400) in drawn(line) for line in lines] == [False, True]


def test_a_fleet_of_trucks_has_their_legs_as_the_usual_ones(tmp_path):
    instance = on(tmp_path, WEAK_BRIDGE, (TRUCK, replace(TRUCK, weight=18_000)), (600, 0))
    assert (metres(instance), rules_of(instance)) == ([1400, 1400], frozenset())


def test_types_that_come_to_the_same_legs_share_them(tmp_path):
    fleet = VAN, replace(VAN, height=2.8), TRUCK
    instance = on(tmp_path, [*RING, "abc", "cg maxheight=2.6"], fleet, (600, 0))
    assert not instance.travel.profiles


def test_a_closure_holds_only_for_the_shifts_that_meet_it(tmp_path):
    ways = [*RING, "abc access:conditional=no+@+(12:00-14:00)"]
    shifts = [replace(VAN, shift_start=a * 3600, shift_end=b * 3600) for a, b in ((6, 11), (9, 17))]
    assert metres(on(tmp_path, ways, tuple(shifts), (600, 0))) == [600, 1400]


def test_a_stop_goes_to_the_vehicles_that_can_reach_it(tmp_path):
    cheap = replace(TRUCK, distance_cost=0.1)
    instance = on(
        tmp_path, LANES, (cheap, VAN, replace(BIKE, fixed_cost=1e4)), (900, 0), (900, 400)
    )
    assert [metres(instance, 0, node) for node in (1, 2)] == [[inf, 900, 900], [inf, inf, 1300]]
    assert "Roads: Truck cannot get near 2 stops that other vehicles can: s1, s2." in (
        instance.notes
    )
    plan = routelab.solve(instance, iterations=50)
    assert [(route.vehicle_type, sorted(route.stops)) for route in plan.routes] == [(2, [0, 1])]


def test_a_vehicle_that_could_not_take_the_order_does_not_claim_the_stop(tmp_path):
    instance = replace(at((0, 0), (900, 400)), loads=("kg",))
    fleet = replace(VAN, capacity=(500,)), replace(BIKE, capacity=(50,))
    instance = replace(instance, fleet=fleet, stops=(replace(instance.stops[0], delivery=(80,)),))
    assert metres(with_roads(instance, saved(tmp_path, osm(LANES, NODES)))) == [1000, 1300]


def test_a_stop_far_down_a_weak_lane_is_not_served_by_trucks_alone(tmp_path):
    [stop] = on(tmp_path, LANES, (TRUCK,), (900, 0)).stops
    assert stop.excluded.startswith("Cut off: no vehicle of the fleet may drive within 100 m")


def test_a_heavier_vehicle_gets_its_roads_when_the_fleet_is_changed(tmp_path):
    vans = on(tmp_path, WEAK_BRIDGE, (VAN, VAN), (600, 0))
    prepared.forget()
    mixed = on_fitting_roads(vans, replace(vans, fleet=(VAN, TRUCK)))
    assert metres(mixed) == [600, 1400]
    lighter = replace(mixed, fleet=tuple(replace(kind, weight=None) for kind in mixed.fleet))
    assert metres(on_fitting_roads(mixed, lighter)) == [600, 600]


def test_without_the_map_a_heavier_vehicle_is_refused_but_a_later_shift_is_not(tmp_path):
    vans = on(tmp_path, WEAK_BRIDGE, (VAN,), (600, 0))
    vans = replace(vans, travel=replace(vans.travel, map=None))
    assert metres(on_fitting_roads(vans, replace(vans, fleet=(replace(VAN, shift_start=9),))))
    with pytest.raises(InputError, match="choose it again"):
        on_fitting_roads(vans, replace(vans, fleet=(TRUCK,)))


def test_a_new_stop_gets_each_vehicles_legs(tmp_path):
    instance = on(tmp_path, [*WEAK_BRIDGE, "cg maxweight=6"], (VAN, TRUCK), (600, 0))
    more = with_node(instance, 2, Stop(id="new", place=place(900, 0)))
    assert (metres(more), metres(more, 0, 2)) == ([600, 1400], [900, inf])
    with pytest.raises(InputError, match="that place cannot be served: the nearest is"):
        with_node(instance, 2, Stop(id="new", place=place(9000, 0)))


def test_straight_lines_take_back_the_vehicles_own_roads(tmp_path):
    straight = with_straight_lines(on(tmp_path, WEAK_BRIDGE, (VAN, TRUCK), (600, 0)), 30, 1)
    assert (metres(straight), rules_of(straight)) == ([600, 600], frozenset())

"""Each vehicle type on the roads that admit it."""

import json
from dataclasses import replace
from math import inf

import pytest
from road_kit import BLOCKS, at, drawn, osm, place, saved

import routelab
from routelab.instances import remedies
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


def with_orders(tmp_path, fleet, spot, *kilograms):
    instance = replace(at((0, 0), *[spot] * len(kilograms)), loads=("kg",), fleet=fleet)
    stops = tuple(
        replace(s, delivery=(kg,)) for s, kg in zip(instance.stops, kilograms, strict=True)
    )
    return with_roads(replace(instance, stops=stops), saved(tmp_path, osm(LANES, NODES)))


def test_the_reason_names_the_vehicles_that_get_near(tmp_path):
    def reason(*fleet, orders=(80,)):
        instance = with_orders(tmp_path, fleet, (900, 0), *orders)
        plan = routelab.solve(instance, iterations=20)
        return plan.unserved[0].reason, [each.text for each in remedies.propose(instance, plan)]

    absent, helps = reason(TRUCK, replace(VAN, count=0))
    assert absent.endswith("can get near it. Only Van can get near it, and none is available.")
    assert "Add 1 vehicle of type Van." in helps
    small = replace(VAN, capacity=(50,))
    assert reason(TRUCK, small)[0].endswith("holds 50. Only Van can get near it.")
    full = reason(TRUCK, small, orders=(40, 40))[0]
    assert full.startswith("Crowded out by the capacity") and full.endswith("Van can get near it.")


def test_a_stop_put_on_the_wrong_vehicle_by_hand_says_so(tmp_path):
    instance = on(tmp_path, LANES, (TRUCK, VAN), (900, 0))
    plan = routelab.Plan((routelab.Route((routelab.Visit(0),), 0),))
    [problem] = routelab.check(instance, plan).problems
    assert "visits stop s1, which its vehicle cannot get near" in problem


def test_a_vehicle_that_has_no_time_for_a_stop_does_not_claim_it(tmp_path):
    walker = VehicleType(name="Walker", profile="foot", max_duration=600)
    instance = on(tmp_path, LANES, (VAN, walker), (900, 400))
    assert metres(instance) == [1000, 1300]
    assert any("served from its nearest point: s1 (300 m)" in note for note in instance.notes)


def test_the_van_takes_over_when_the_bike_is_taken_out(tmp_path):
    both = on(tmp_path, LANES, (VAN, BIKE), (900, 400))
    for fleet in ((both.fleet[0], replace(both.fleet[1], count=0)), both.fleet[:1]):
        assert metres(on_fitting_roads(both, replace(both, fleet=fleet)))[0] == 1000


def test_each_depot_serves_its_own_island(tmp_path):
    nodes = BLOCKS | {"x": (0, 3000), "y": (1500, 3000)}
    instance = at((0, 0), (600, 0), (900, 3000))
    depots = (*instance.depots, routelab.Depot(id="isle", place=place(0, 3000)))
    places = [each.place for each in (*depots, *instance.stops)]
    fleet, travel = (VAN, replace(VAN, start=1, end=1)), replace(instance.travel, points=places)
    instance = replace(instance, depots=depots, fleet=fleet, travel=travel)
    instance = with_roads(instance, saved(tmp_path, osm([*RING, "abc", "xy"], nodes)))
    assert (metres(instance, 0, 2), metres(instance, 1, 3)) == ([600, inf], [inf, 900])


def test_a_profile_with_matrices_leaves_the_map_to_the_others(tmp_path):
    rows = (f"{name},{y},{x}" for name, (x, y) in (("depot", place(0, 0)), ("s", place(900, 400))))
    stops = saved(tmp_path, "\n".join(["id,lat,lon", *rows]), "stops.csv")
    instance = routelab.read(
        stops,
        fleet=saved(tmp_path, "name,profile\nVan,van\nBike,bike", "fleet.csv"),
        roads=saved(tmp_path, osm(LANES, NODES)),
        profile_durations={"bike": saved(tmp_path, ",depot,s\ndepot,0,77\ns,77,0", "bike.csv")},
        units={"durations": "s"},
    )
    assert metres(instance) == [1000, 1000] and instance.travel.of("bike").duration(0, 1) == 77


@pytest.mark.parametrize(
    ("profiles", "lengths"), [(["car", "truck", "foot"], [600, 1400, 600]), (["hgv"], [1400])]
)
def test_a_vroom_requests_profiles_get_their_roads(tmp_path, profiles, lengths):
    vehicles = [
        {"id": k, "profile": name, "start": place(0, 0), "costs": {"per_hour": 0, "per_km": 1000}}
        for k, name in enumerate(profiles)
    ]
    request = json.dumps({"vehicles": vehicles, "jobs": [{"id": 1, "location": place(600, 0)}]})
    roads = saved(tmp_path, osm(WEAK_BRIDGE, NODES))
    instance = routelab.read(saved(tmp_path, request, "request.json"), roads=roads)
    assert (metres(instance), instance.let_go) == (lengths, ())


def test_rush_hours_hold_up_the_van_but_not_the_bike(tmp_path):
    fleet = VAN, replace(BIKE, fixed_cost=1e4)
    instance = on(tmp_path, [*RING, "abc"], fleet, (600, 0))
    stops = (replace(instance.stops[0], closes=200),)  # the van takes 86 s, and the bike 144 s
    jam = routelab.RushHours.during([(0, 3600, 0.25)])
    instance = replace(instance, stops=stops, rush=jam)
    plan = routelab.solve(instance, iterations=20)
    assert [route.vehicle_type for route in plan.routes] == [1]
    assert routelab.check(instance, plan).ok


def test_a_remedy_that_runs_into_a_closure_takes_the_way_round(tmp_path):
    ways = [*RING, "abc access:conditional=no+@+(12:00-14:00)"]
    instance = replace(at((0, 0), (600, 0)), fleet=(replace(VAN, shift_end=11 * 3600),))
    late = replace(instance.stops[0], opens=12.5 * 3600, closes=12.5 * 3600)
    instance = with_roads(replace(instance, stops=(late,)), saved(tmp_path, osm(ways, NODES)))
    offered = remedies.propose(instance, routelab.Plan())
    longer = [each for each in offered if each.instance.fleet[0].shift_end > 12 * 3600]
    assert longer and all(metres(each.instance) == [1400] for each in longer)
    assert all(routelab.check(each.instance, each.plan).ok for each in longer)


def test_an_order_that_outgrows_the_bike_goes_to_the_van(tmp_path):
    instance = with_orders(tmp_path, (VAN, replace(BIKE, capacity=(50,))), (900, 400), 20)
    heavier = with_node(instance, 1, replace(instance.stops[0], delivery=(80,)))
    assert (metres(instance)[0], metres(heavier)[0]) == (inf, 1000)


@pytest.mark.parametrize("bike", [{"capacity": (50,)}, {"capacity": (99,), "max_stops": 2}])
def test_the_van_takes_what_the_bike_has_no_room_for(tmp_path, bike):
    fleet = replace(VAN, capacity=(500,)), replace(BIKE, **bike)
    instance = with_orders(tmp_path, fleet, (900, 400), 20, 20, 20)
    assert [metres(instance, 0, node)[0] for node in (1, 2, 3)] == [inf, inf, 1000]
    assert not routelab.solve(instance, iterations=20).unserved
    more = replace(instance, fleet=(instance.fleet[0], replace(instance.fleet[1], count=2)))
    assert metres(on_fitting_roads(instance, more), 0, 3)[0] == inf

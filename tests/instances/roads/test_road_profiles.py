"""What tags mean for each vehicle, and the time that it loses on the way."""

from dataclasses import fields, replace
from datetime import date
from math import inf

import numpy as np
import pytest
from cases import osrm_times
from road_kit import at, place, tags_of

from routelab.instances.model import Stop, VehicleType
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.profiles import keys, measures
from routelab.instances.roads.profiles.driving_side import keeps_left
from routelab.instances.roads.profiles.networks import network_for
from routelab.instances.roads.turns import Restriction
from routelab.instances.roads.vehicle import RoadVehicle, road_vehicle

HOUR, MONDAY = 3_600, date(2031, 3, 3)
TOWN = at((0, 0), (1, 1))


def vehicle(profile="", **given):
    shift = {"shift_start": 8 * HOUR, "shift_end": 16 * HOUR}
    kind = VehicleType(profile=profile, **shift | given)
    return replace(road_vehicle(TOWN, kind), day=MONDAY)


VAN, TRUCK, BIKE, FOOT = FLEET = [vehicle(name) for name in ("van", "truck", "bike", "foot")]


def kept(text):
    return {key: value for key, value in tags_of(text).items() if keys.is_kept(key)}


def crossroads(way="", node="", restriction="", others=""):
    """Arcs 0, 2, 4 and 6 lead from the centre to the north, east, south and west, 300 m each.

    `way` tags the northern arm, `node` the centre, and `restriction` the turn from south to west.
    """
    ends = [(0, 300), (300, 0), (0, -300), (-300, 0)]
    street = {"highway": "residential"}
    north = kept(way) if "route=" in way else street | kept(way)
    turn = kept(f"type=restriction {restriction}"), Restriction(False, [2], [0], [], [3])
    return Atlas(
        points=np.array([place(*spot) for end in ends for spot in ((0, 0), end)]),
        bounds=np.arange(0, 9, 2),
        tails=np.array([0, 1, 0, 2, 0, 3, 0, 4]),
        ways=np.arange(4),
        nodes=np.arange(5),
        way_tags=np.array([1, 2, 2, 2]),
        node_tags=np.array([3 * keys.cuts(tags_of(node)), 0, 0, 0, 0]),
        tag_sets=({}, north, street | kept(others), kept(node)),
        restrictions=(turn,) if restriction else (),
    )


def rights(tags, who):
    """Return the northern arm's two directions: `o` is open, `l` local and `-` closed."""
    network = network_for(crossroads(tags), who)
    if len(network.kinds) < 4:
        return "--"
    return "".join("-" if not network.limits[a] else "ol"[int(network.local[a])] for a in (0, 1))


@pytest.mark.parametrize(
    ("names", "profile", "weight"),
    [
        (["", "car", "driving-car", "Transporter", "camionnette", "Furgón"], "van", 3_500),
        (["LKW", "Lorry", "driving-hgv", "camión", "poids lourd", "small_truck"], "truck", 12_000),
        (["bicycle", "E-Bike", "cycling-regular", "Fahrrad", "vélo"], "bike", 120),
        (["cargo bike", "Lastenrad", "vélo-cargo"], "bike", 250),
        (["foot-walking", "pedestrian", "zu Fuß", "à pied"], "foot", 100),
    ],
)
def test_a_profile_is_known_by_its_usual_names(names, profile, weight):
    assert {(one.profile, one.weight) for one in map(vehicle, names)} == {(profile, weight)}


def test_a_vehicle_gets_what_its_row_leaves_out():
    assert road_vehicle(TOWN, VehicleType()) == RoadVehicle()
    assert road_vehicle(TOWN, VehicleType(profile="drone")) is None
    heavy = vehicle("van", weight=7_490, height=2.9)
    assert (heavy.profile, heavy.height, heavy.width) == ("truck", 2.9, 2.4)
    town = replace(TOWN, depots=(replace(TOWN.depots[0], opens=6 * HOUR, closes=20 * HOUR),))
    assert road_vehicle(town, VehicleType(shift_end=14 * HOUR)).hours == (6 * HOUR, 14 * HOUR)
    town = replace(TOWN, stops=(Stop(id="late", closes=50 * HOUR),))
    assert road_vehicle(town, VehicleType()).hours == (0, 74 * HOUR)


@pytest.mark.parametrize(
    ("tags", "expected"),  # for the van, the truck, the bike and the walker
    [
        ("", "oo oo oo oo"),
        ("hgv=no", "oo -- oo oo"),
        ("hgv=destination", "oo ll oo oo"),
        ("hgv:backward=no", "oo o- oo oo"),
        ("goods=no", "-- -- oo oo"),
        ("motorcar=no hgv=yes", "-- oo oo oo"),
        ("motor_vehicle=no goods=yes", "oo -- oo oo"),
        ("vehicle=no", "-- -- -- oo"),
        ("access=no bicycle=yes", "-- -- oo --"),
        ("oneway=yes", "o- o- o- oo"),
        ("oneway=yes oneway:bicycle=no", "o- o- oo oo"),
        ("oneway=yes cycleway=opposite_lane", "o- o- oo oo"),
        ("oneway:hgv=yes", "oo o- oo oo"),
        ("highway=motorway", "o- o- -- --"),
        ("highway=trunk motorroad=yes", "oo oo -- --"),
        ("highway=cycleway", "-- -- oo oo"),
        ("highway=footway access=yes", "-- -- oo oo"),
        ("highway=pedestrian area=yes motor_vehicle=yes", "-- -- oo oo"),
        ("highway=steps", "-- -- -- oo"),
        ("highway=path sac_scale=alpine_hiking", "-- -- -- --"),
        ("highway=pedestrian motor_vehicle=delivery", "ll ll oo oo"),
        *((f"{key}=6", "oo -- oo oo") for key in ("maxweight", "maxweightrating", "maxaxleload")),
        ("maxweightrating:hgv=3.5", "oo -- oo oo"),
        ("maxweight=3.5 maxweight:hgv=12", "oo oo oo oo"),
        ("maxweight=2.8 maxweight:conditional=none+@+destination", "ll ll oo oo"),
        ("maxweight=7.5 maxweight:delivery=none", "oo ll oo oo"),
        ("maxheight:forward=3", "oo -o oo oo"),
        ("maxheight=4 maxheight:physical=2.2", "-- -- oo oo"),
        ("maxheight:lanes=2|3", "oo -- oo oo"),
        ("maxheight=below_default", "oo -- oo oo"),
        ("maxlength:backward=8", "oo o- oo oo"),
        ("width=1.5", "-- -- oo oo"),
        ("est_width=2.3", "oo -- oo oo"),
        ("narrow=yes", "oo ll oo oo"),
        *((tag, "-- -- -- --") for tag in ("construction=yes", "status=impassable", "disused=yes")),
        ("construction=minor proposed=primary", "oo oo oo oo"),
        ("hgv:conditional=no+@+(weight>7.5)", "oo -- oo oo"),
        ("hgv:conditional=no+@+(weight>12)", "oo oo oo oo"),
        ("access:conditional=destination+@+(length>8+AND+Mo-Fr)", "oo ll oo oo"),
        ("hgv=no hgv:conditional=yes+@+delivery", "oo ll oo oo"),
        ("oneway:conditional=-1+@+(07:00-09:00)", "-o -o -o oo"),
        ("oneway=reversible oneway:conditional=yes+@+(05:00-17:00)", "o- o- o- oo"),
        ("opening_hours=09:00-18:00", "-- -- -- --"),
        ("route=ferry motor_vehicle=yes maxweight=5", "oo -- oo oo"),
        ("route=ferry", "ll ll oo oo"),
        ("route=ferry foot=yes", "-- -- oo oo"),
    ],
)
def test_each_vehicle_has_its_own_rights_on_a_way(tags, expected):
    assert " ".join(rights(tags, who) for who in FLEET) == expected


@pytest.mark.parametrize(
    ("condition", "closes"),
    [
        *((text, True) for text in ("(06:00-22:00)", "15:59-18:00", "(7-19)", "(7.30-9.00)")),
        *((text, False) for text in ("(22:00-06:00)", "(16:00-08:00)", "(Sa,Su)", "(17-19)")),
        ("(Mo-Fr+07:00-09:00;+Sa+10:00-12:00)", True),
        ("(09:00-10:00;18:00-20:00)", True),
        ("(Tu-Fr+07:00-09:00;+PH+off)", False),
        ("(Nov-Apr", True),
        ("((Mo)+AND+(weight>2));+no+@+(Tu)", True),
        ("(2031+Feb+20-2031+Mar+10)", True),
        ("(2018-05-22+-+2018-10-07)", False),
        ("(sunset-sunrise)", False),
        ("(Sa);+no+@+(Mo)", True),
        ("(Mo);+yes+@+(08:00-12:00);+yes+@+(12:00-17:00)", False),
        ("(1st+Monday+mornings)", True),
        *((text, False) for text in ("snow", "(flood)", "(wet+AND+Mo)", "((", "")),
    ],
)
def test_a_timed_closure_holds_if_it_meets_the_vehicles_hours(condition, closes):
    assert rights(f"motor_vehicle:conditional=no+@+{condition}", VAN) == ("--" if closes else "oo")


def test_a_permission_must_cover_the_shift_and_an_unknown_day_may_be_any():
    zone = "highway=pedestrian motor_vehicle:conditional=delivery+@+(Mo-Sa+06:00-11:00)"
    early = vehicle(shift_end=11 * HOUR)
    undated = replace(early, day=None)
    assert [rights(zone, who) for who in (early, VAN, undated)] == ["ll", "--", "--"]
    assert rights("access:conditional=no+@+(Th+10:00-12:00)", undated) == "--"
    assert rights("access:conditional=no+@+(Th+12:00-14:00)", undated) == "oo"


@pytest.mark.parametrize(
    ("tags", "passing"),
    [
        ("motor_vehicle=no", "bike foot"),
        ("maxheight=3", "van bike foot"),
        ("maxweightrating=1.5", "bike foot"),
        ("barrier=bollard", "bike foot"),
        ("barrier=stile", "foot"),
        ("barrier=fence", ""),
        ("barrier=gate width=2.2", "van bike foot"),
        ("barrier=gate opening_hours=10:00-18:00", ""),
        ("barrier=gate access:conditional=no+@+(20:00-06:00)", "van truck bike foot"),
        ("highway=crossing bicycle=no", "van truck bike foot"),
        ("amenity=parking_entrance access=private", "van truck bike foot"),
    ],
)
def test_a_node_stops_some_vehicles(tags, passing):
    networks = {who.profile: network_for(crossroads(node=tags), who) for who in FLEET}
    assert " ".join(name for name, n in networks.items() if n.tails[0] == n.tails[4]) == passing


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ("restriction=no_left_turn", "van truck bike"),
        ("restriction=no_left_turn except=bicycle;hgv", "van"),
        ("restriction:hgv=no_left_turn", "truck"),
        ("type=restriction:bicycle restriction=no_left_turn", "bike"),
        ("restriction:conditional=no_left_turn+@+(weight>7.5)", "truck"),
        ("restriction:conditional=no_left_turn+@+(Mo+15:00-18:00)", "van truck bike"),
        ("restriction:conditional=no_left_turn+@+(16:00-18:00)", ""),
        ("restriction=no_left_turn restriction:conditional=none+@+(06:00-20:00)", ""),
    ],
)
def test_a_turn_restriction_binds_some_vehicles(tags, bound):
    bans = {who.profile: network_for(crossroads(restriction=tags), who).bans for who in FLEET}
    assert " ".join(name for name, runs in bans.items() if runs.tolist() == [5, 6, -1]) == bound


def test_numbers_are_read_in_their_usual_spellings():
    lengths = ["6'2", "6' 2\"", "6 ft 2 in", "1,88 m", "188 cm", "1.88;2.5", "1.5|1.88"]
    assert list(map(measures.metres, lengths)) == pytest.approx([1.88] * 7, abs=0.001)
    weights = ["7.5", "7,5t", "7500 kg", "7.500 kg", "16,535 lbs", "8.267 st", "12;7.5"]
    assert list(map(measures.kilograms, weights)) == pytest.approx([7_500] * 7, abs=1)
    times = ["80", "1:20", "01:20:00", "PT1H20M", "1 h 20 min", "60-80"]
    assert {measures.seconds(text.lower()) for text in times} == {4_800}
    assert {measures.metres(text) for text in ("", "default", "none", "0", "3 rods")} == {inf}


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ("", [25, 25, 15, 4.8]),
        ("maxspeed=50", [39, 39, 15, 4.8]),
        ("maxspeed=50 maxspeed:hgv=30", [39, 23.4, 15, 4.8]),
        ("maxspeed=50 maxspeed:conditional=30+@+(Mo-Fr+07:00-17:00)", [23.4, 23.4, 15, 4.8]),
        ("maxspeed=50 maxspeed:conditional=30+@+(22:00-06:00)", [39, 39, 15, 4.8]),
        ("highway=primary maxspeed=120", [93.6, 80, 15, 4.8]),
        ("highway=primary surface=gravel", [40, 40, 6, 3.7]),
        ("highway=primary smoothness=very_bad", [20, 20, 8, 4.8]),
        ("highway=primary tracktype=grade3", [30, 30, 10, 4.8]),
        ("route=ferry duration=00:15", [1, 1, 1, 1]),  # 300 m in 18 minutes, with the boarding
        ("route=ferry duration=6 interval=1:00", [0.5] * 4),
    ],
)
def test_each_vehicle_has_its_own_speed(tags, speeds):
    assert [network_for(crossroads(tags), who).limits[0] for who in FLEET] == pytest.approx(speeds)


def test_vehicles_that_come_to_the_same_roads_get_equal_networks():
    atlas = crossroads("maxweight=20 maxspeed=70", "highway=stop", "restriction=no_left_turn")
    one, other = network_for(atlas, VAN), network_for(atlas, TRUCK)
    for part in fields(one):
        assert np.array_equal(getattr(one, part.name), getattr(other, part.name)), part.name


def test_no_stop_is_served_from_a_tunnel_a_bridge_a_motorway_or_a_ferry():
    def stoppable(tags):
        return network_for(crossroads(tags), VAN).stoppable[0]

    never = "tunnel=yes bridge=viaduct highway=motorway highway=motorway_link motorroad=yes"
    assert not any(map(stoppable, [*never.split(), "route=ferry"]))
    assert all(map(stoppable, ["", "tunnel=building_passage", "bridge=no", "highway=trunk"]))
    assert network_for(crossroads("tunnel=yes", others="tunnel=yes"), VAN).stoppable.all()


def test_a_turn_costs_by_its_angle_and_the_side_of_the_road():
    def from_the_south(network):
        return network.turn_seconds(np.full(4, 5), np.array([0, 2, 4, 6]))

    network = network_for(crossroads(), VAN)
    ahead, right, back, left = from_the_south(network)
    assert (ahead, right, back, left) == pytest.approx((0, 2.2, 29.5, 7.2), abs=0.1)
    british = replace(network, turning=replace(network.turning, left_hand=True))
    assert from_the_south(british) == pytest.approx([ahead, left, back, right])
    assert not from_the_south(replace(network, turning=None, delays=None)).any()
    bend = replace(network, tails=np.array([5, 1, 6, 2, 0, 3, 0, 4]))
    assert bend.turn_seconds(np.array([5]), np.array([6])) == 0
    cities = [(-0.1, 51.5), (151.2, -33.9), (139.7, 35.7), (1.86, 50.95), (129.1, 35.2), (-74, 41)]
    assert [keeps_left(*city) for city in cities] == [True] * 3 + [False] * 3


@pytest.mark.parametrize(
    ("tags", "seconds"),  # arriving from the main road in the north, and from a side street
    [
        ("highway=traffic_signals", [3, 3]),
        ("highway=traffic_signals traffic_signals:direction=forward", [0, 0]),
        ("highway=traffic_signals traffic_signals:direction=backward", [3, 3]),
        ("highway=stop", [3, 3]),
        ("highway=stop stop=minor", [0, 3]),
        ("highway=give_way", [0, 1]),
        ("traffic_calming=hump", [1.5, 1.5]),
        ("barrier=gate", [60, 60]),
        ("barrier=gate access=yes", [10, 10]),
    ],
)
def test_lights_signs_and_gates_cost_time(tags, seconds):
    assert network_for(crossroads("highway=primary", tags), VAN).delays[[1, 3]].tolist() == seconds


@pytest.mark.parametrize("name", osrm_times.MAPS)
def test_a_vans_times_are_close_to_osrms(data, name, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
    files = osrm_times.files(name, data)
    if lacking := [file.name for file in files if not file.exists()]:
        pytest.skip(f"{lacking[0]} is not in ../shared/data")
    ratios = osrm_times.ratios(*files)
    assert len(ratios) > 2_500
    assert 0.95 <= np.median(ratios) <= 1.15
    assert np.mean(ratios > 0.85) >= 0.9

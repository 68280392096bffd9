"""What a van may do on hand-made maps, and what it costs."""

from itertools import product
from math import inf

import numpy as np
import pytest
from road_kit import BLOCKS, as_pbf, at, drawn, length, osm, saved

from routelab.instances.errors import InputError
from routelab.instances.roads.offline import with_roads
from routelab.instances.roads.profiles.measures import limit
from routelab.instances.roads.routing import _graph

A, B, C, D, E, F = BLOCKS.values()
STREETS = ["ab", "bc", "de", "ef", "ad", "be", "cf"]
SHORT, ROUND = 300, 1_100  # from a to b


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def drive(tmp_path):
    """Return the travel between spots on a map, having checked every path against the matrix."""

    def travel(text, *spots, **options):
        found = with_roads(at(*spots), saved(tmp_path, text), **options).travel
        legs = list(product(range(len(spots)), repeat=2))
        lengths = [length(points) for points in found.streets.paths(legs)]
        assert lengths == pytest.approx(found.distances.ravel(), abs=0.01)
        return found

    return travel


def both_ways(travel):
    return round(travel.distances[0, 1]), round(travel.distances[1, 0])


def path(travel, a=0, b=1):
    return drawn(travel.streets.paths([(a, b)])[0])


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ("", SHORT, SHORT),
        *((f"oneway={value}", SHORT, ROUND) for value in ("yes", "true", "1")),
        ("oneway=-1", ROUND, SHORT),
        ("oneway=reversible", ROUND, ROUND),
        ("oneway=alternating", SHORT, SHORT),
        ("oneway=yes oneway:bicycle=no", SHORT, ROUND),
        ("oneway=yes oneway:motor_vehicle=no", SHORT, SHORT),
        ("junction=roundabout", SHORT, ROUND),
        ("junction=circular", SHORT, ROUND),
        ("highway=motorway", SHORT, ROUND),
        ("highway=motorway_link", SHORT, ROUND),
        ("highway=motorway oneway=no", SHORT, SHORT),
        ("motor_vehicle:backward=no", SHORT, ROUND),
        *((f"highway={kind}", ROUND, ROUND) for kind in ("footway", "construction", "track")),
        ("highway=track motor_vehicle=yes", SHORT, SHORT),
        ("highway=service area=yes", ROUND, ROUND),
        *((f"{key}=no", ROUND, ROUND) for key in ("access", "vehicle", "motorcar", "goods")),
        ("access=private", ROUND, ROUND),
        ("motor_vehicle=agricultural;forestry", ROUND, ROUND),
        ("access=no psv=yes", ROUND, ROUND),
        ("access=no motor_vehicle=permissive", SHORT, SHORT),
        ("motorcar=no goods=yes", SHORT, SHORT),
        ("hgv=no bicycle=no", SHORT, SHORT),
        *((size, ROUND, ROUND) for size in ("maxheight=1.9", "maxwidth=6'", "maxweight=2+t")),
        *((tag, ROUND, ROUND) for tag in ("maxlength=5", "maxheight:physical=2")),
        ("smoothness=impassable", ROUND, ROUND),
        ("maxheight=default maxweight=3.5 maxwidth=7'6\"", SHORT, SHORT),
    ],
)
def test_a_street_is_driven_as_its_tags_allow(drive, tags, there, back):
    assert both_ways(drive(osm([f"ab {tags}", *STREETS[1:]]), A, B)) == (there, back)


@pytest.mark.parametrize(
    "tags",
    [
        "access=destination",
        "motor_vehicle=agricultural;delivery",
        "highway=pedestrian goods=yes",
        "highway=service service=parking_aisle",
    ],
)
def test_a_street_for_local_traffic_serves_its_stops_and_is_no_short_cut(drive, tags):
    text = osm([f"be {tags}", "abc", "def", "ad", "cf"])
    speeds = {"pedestrian": 25, "service": 25}
    travel = drive(text, (290, 0), (290, 400), (300, 100), B, E, speeds=speeds)
    assert travel.distances[0, 1:3].round().tolist() == [980, 110]
    assert travel.distances[2, :2].round().tolist() == [110, 310]
    assert round(travel.distances[3, 4]) == 1_000


def test_streets_behind_one_for_local_traffic_are_reached(drive):
    text = osm(["ab", "ad", "de", "be", "bc access=destination", "cf"])
    assert both_ways(drive(text, (100, 0), (600, 300))) == (800, 800)
    assert both_ways(drive(osm(["abc access=destination"]), (100, 0), C)) == (500, 500)


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ("barrier=bollard", ROUND),
        ("barrier=block foot=yes", ROUND),
        ("barrier=bollard motor_vehicle=delivery", SHORT),
        ("barrier=gate", SHORT),
        ("barrier=gate locked=yes", ROUND),
        ("barrier=lift_gate access=private", ROUND),
        ("barrier=toll_booth", SHORT),
        ("barrier=bump_gate", SHORT),
        ("barrier=height_restrictor maxheight=2", ROUND),
    ],
)
def test_a_barrier_stops_a_van_or_lets_it_by(drive, tmp_path, tags, metres):
    text = osm(["axb", *STREETS[1:]], BLOCKS | {"x": (100, 0)}, marked={"x": tags})
    travel = drive(text, A, B, (90, 0))
    assert both_ways(travel) == (metres, metres)
    assert round(travel.distances[0, 2]) == 90
    packed = with_roads(at(A, B), as_pbf(tmp_path / "town.osm"))
    assert both_ways(packed.travel) == (metres, metres)


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        *(
            (text, 30)
            for text in ("30", "30 km/h", "30kph", "50;30", "50|30", "DE:zone30", "de:30")
        ),
        *((text, 32.18688) for text in ("20 mph", "20mph", "20 MPH", "GB:zone20")),
        ("5 knots", 9.26),
        ("7,5", 7.5),
        ("walk", 7),
        ("FR:urban", 50),
        ("GB:nsl_single", 96.56064),
        ("FR:rural", 80),
        ("BE-BRU:urban", 30),
        *((text, inf) for text in ("none", "signals", "", "0", "-5", "fast", "30 furlongs")),
    ],
)
def test_a_speed_limit_is_read_in_its_usual_spellings(text, speed):
    assert limit(text) == pytest.approx(speed)


def test_a_van_drives_somewhat_below_the_limit_or_at_the_users_speed(drive):
    text = osm(["ab highway=primary maxspeed=90 maxspeed:backward=18"])
    at_the_limit = np.array([[0, 12], [60, 0]])
    assert drive(text, A, B).durations == pytest.approx(at_the_limit / 0.78, abs=1e-3)
    for speed, seconds in ((36, 30), (120, 12)):
        travel = drive(text, A, B, speeds={"primary": speed})
        assert travel.durations[0, 1] == pytest.approx(seconds, abs=1e-3)


@pytest.mark.parametrize(
    ("speeds", "message"),
    [({"lane": 9}, "no road class 'lane'"), ({"road": 0}, "from 1 to"), ({"road": np.nan}, "nan")],
)
def test_a_speed_that_makes_no_sense_is_named(drive, speeds, message):
    with pytest.raises(InputError, match=message):
        drive(osm(STREETS), A, B, speeds=speeds)


def test_the_length_is_that_of_the_fastest_path_not_the_shortest(drive):
    travel = drive(osm(["ab highway=living_street", "adeb highway=primary"]), A, B)
    assert (travel.distances[0, 1], travel.durations[0, 1]) == pytest.approx((1_100, 66), abs=0.01)
    assert path(travel) == [A, D, E, B]


def test_of_two_equally_fast_paths_the_matrix_and_the_map_take_the_same(drive):
    travel = drive(osm(["ab maxspeed=15", "adeb maxspeed=55"]), A, B, speeds={"residential": 60})
    assert travel.durations[0, 1] == pytest.approx(72, abs=1e-3)


def test_stops_on_one_edge_pay_for_the_parts_that_they_drive(drive):
    spots = (50, 20), (200, -30), (200, -30)
    assert both_ways(drive(osm(STREETS), *spots)) == (150, 150)
    travel = drive(osm(["ab oneway=yes", *STREETS[1:]]), *spots)
    assert travel.distances == pytest.approx(
        np.array([[0, 150, 150], [1250, 0, 0], [1250, 0, 0]]), abs=0.01
    )
    assert 180 < travel.durations[1, 0] < 200  # with two turns
    assert path(travel, 1, 0) == [(200, 0), B, E, D, A, (50, 0)]


def test_the_way_round_may_beat_the_way_along_one_edge(drive):
    travel = drive(osm(["adeb", "ab"]), (0, 10), (300, 10))
    assert path(travel) == [(0, 10), A, B, (300, 10)]


def test_a_ring_with_one_junction_is_a_map(drive):
    assert both_ways(drive(osm(["abeda junction=roundabout"]), (100, 0), (0, 50))) == (1250, 150)


FROM, TO = (100, 0), (300, 100)  # a left turn at b


@pytest.mark.parametrize(
    ("turn", "metres"),
    [
        ("ab b be restriction=no_left_turn", ROUND),  # quicker than turning round at c
        ("ab b bc restriction=only_straight_on", ROUND),
        ("ab b be restriction=only_left_turn", 300),
        ("ab b be restriction=no_left_turn except=psv;bicycle", ROUND),
        ("ab b be restriction=no_left_turn except=psv;motorcar", 300),
        ("ab b be restriction:hgv=no_left_turn", 300),
        ("ab b be type=restriction:bus restriction=no_left_turn", 300),
        ("ab b be restriction:motorcar=no_left_turn", ROUND),
        ("ab b be restriction:conditional=no_left_turn+@+(07:00-09:00)", ROUND),
        ("ab b be restriction:conditional=no_left_turn+@+(weight>7.5)", 300),
        ("bc,ab b be restriction=no_entry", 1_100),
        ("bc b be restriction=no_right_turn", 300),
        ("ab b be restriction=no_left_turn_on_red", 300),
        pytest.param(f"{'ab,' * 70}ab b be restriction=no_entry", 300, id="too many ways"),
    ],
)
def test_a_turn_restriction_binds_those_that_it_names(drive, tmp_path, turn, metres):
    text = osm([*STREETS, "cx"], BLOCKS | {"x": (700, 0)}, [turn])
    assert both_ways(drive(text, FROM, TO)) == (metres, 300)
    packed = with_roads(at(FROM, TO), as_pbf(tmp_path / "town.osm"))
    assert both_ways(packed.travel) == (metres, 300)


def test_a_van_does_not_dodge_a_ban_by_turning_where_a_way_was_merely_split(drive):
    ways = ["ab", "bx", "xc", *STREETS[2:]]
    text = osm(ways, BLOCKS | {"x": (310, 0)}, ["ab b be restriction=no_left_turn"])
    assert path(drive(text, FROM, TO)) == [FROM, A, D, E, TO]


def test_a_ban_on_turning_round_leaves_the_other_turns_open(drive):
    ways = [
        "ab",
        "bc oneway=yes",
        "cf",
        "ef",
        "be oneway=yes",
        "xa oneway=yes",
        "ay oneway=yes",
        "yx",
    ]
    nodes = BLOCKS | {"x": (-100, 0), "y": (0, -100)}
    text = osm([*ways, "eda"], nodes, ["ab b ab restriction=no_u_turn"])
    assert round(drive(text, FROM, TO).distances[0, 1]) == 300


@pytest.mark.parametrize("vias", ["bx,xe", "xe,bx"])
def test_a_ban_by_way_of_streets_binds_only_those_who_drive_all_of_it(drive, vias):
    ways = ["ab oneway=yes", "bx oneway=yes", "xe", "ed oneway=yes", "da", "cb oneway=yes", "efc"]
    text = osm(ways, BLOCKS | {"x": (300, 200)}, [f"ab {vias} ed restriction=no_u_turn"])
    travel = drive(text, FROM, (200, 400), (400, 0), (400, 400))
    assert travel.distances[0, 1] > 701
    assert (round(travel.distances[2, 1]), round(travel.distances[0, 3])) == (600, 700)


def test_an_only_by_way_of_a_street_leaves_no_other_way_on(drive):
    ways = ["ab oneway=yes", *STREETS[1:]]
    text = osm(ways, turns=["ab be ef restriction=only_right_turn"])
    assert path(drive(text, FROM, (400, 0))) == [FROM, B, E, F, C, (400, 0)]


def test_a_restriction_whose_streets_do_not_meet_is_reported(tmp_path):
    turns = ["ab c cf restriction=no_left_turn", "zz b be restriction=no_left_turn"]
    [note] = with_roads(at(FROM, TO), saved(tmp_path, osm(STREETS, turns=turns))).notes
    assert note.startswith("Roads: 1 turn restriction of the map cannot be honoured")


@pytest.mark.parametrize("seed", range(12))
def test_on_a_tangle_every_leg_exists_and_cutting_changes_none(drive, seed, monkeypatch, tmp_path):
    rng = np.random.default_rng(seed)
    nodes = {chr(97 + k): (k % 5 * 100 + rng.integers(40), k // 5 * 100) for k in range(25)}
    pairs = [chr(97 + k) + chr(97 + k + 5) for k in range(20)]
    pairs += [chr(97 + k) + chr(98 + k) for k in range(25) if k % 5 < 4]
    tags = ["", "", "", "oneway=yes", "oneway=-1", "access=destination", "access=no", "maxspeed=9"]
    turns = [
        f"{one} {one[1]} {two} restriction={rng.choice(['no_left_turn', 'only_left_turn'])}"
        for one, two in product(pairs, repeat=2)
        if one != two and one[1] in two and rng.random() < 0.1
    ] + [
        f"{one} {two} {three} restriction=no_u_turn"
        for one, two, three in product(pairs, repeat=3)
        if one[1] == two[0] and two[1] == three[0] and rng.random() < 0.2
    ]
    text = osm([f"{pair} {rng.choice(tags)}" for pair in pairs], nodes, turns)
    spots = [*rng.uniform(0, 400, (8, 2)), nodes["g"], nodes["m"], nodes["s"]]
    plain = drive(text, *spots)
    assert np.isfinite(plain.durations).all()
    monkeypatch.setattr(_graph, "LEAF", 10)
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "another"))
    assert (drive(text, *spots).durations == plain.durations).all()

"""Streets in view, names, lanes and the scale, as the window and the sheets share them."""

from dataclasses import replace
from itertools import combinations
from math import cos, radians, sin

import numpy as np
import pytest
import shapely
from export_kit import town

from routelab.instances.cartography.lanes import MOST_LANES, lanes_of, side_by_side
from routelab.instances.cartography.names import Driven, place_names
from routelab.instances.cartography.scale import metres_in_a_degree, scale_bar
from routelab.instances.cartography.street_map import PATH, Frame, StreetMap
from routelab.instances.streets import Lines, Towns

NO_BOXES = np.empty((0, 4))
SIZE = 10


def lines(*streets, towns=()):
    """Streets are (name, rank, points), and towns (name, rank, place). A degree is 1,000 units."""
    names, ranks, points = zip(*streets, strict=True)
    places = np.array([place for *_, place in towns], float).reshape(-1, 2) / 1000
    return Lines(
        np.concatenate(points) / 1000,
        np.cumsum([0, *map(len, points)]),
        np.array(ranks, np.int8),
        names,
        np.arange(len(names)),
        Towns(
            names=tuple(t[0] for t in towns), places=places, rank=np.array([t[1] for t in towns])
        ),
    )


def sight(*networks, metres=1.0, most=1000):
    frame = Frame(np.zeros(2), np.array([0.6, 0.4]), lambda d: 1000 * d, 600, 400, metres)
    return StreetMap(networks).sight(frame, most)


def named(seen, boxes=NO_BOXES, **more):
    return place_names(seen, SIZE, lambda text, size, bold: 0.6 * size * len(text), boxes, **more)


def outline(name):
    way = np.array([cos(radians(name.angle)), sin(radians(name.angle))]) * name.width / 2
    middle = np.array([name.x, name.y])
    return shapely.LineString([middle - way, middle + way]).buffer(name.size / 2, cap_style="flat")


@pytest.mark.parametrize("heading", range(0, 360, 40))
def test_a_name_stands_upright_beside_its_street(heading):
    way = 100 * np.array([cos(radians(heading)), sin(radians(heading))])
    points = (300, 200) + np.linspace(-1, 1, 9)[:, None] * way
    parts = [("Mill Lane", 0, points[k : k + 2]) for k in (3, 0, 7, 5, 1, 2, 6, 4)]
    (name,) = named(sight(lines(*parts)))
    assert name.angle == pytest.approx((heading + 90) % 180 - 90)
    assert 2 < outline(name).distance(shapely.LineString(points)) < 6


def test_names_hide_neither_each_other_nor_a_stop_and_stay_in_view():
    rng = np.random.default_rng(1)
    streets = [(f"Street {k}", k % 3, rng.uniform(-50, 650, (2, 2))) for k in range(80)]
    towns = [(f"Town {k}", k % 4, rng.uniform(0, 400, 2)) for k in range(12)]
    stops = rng.uniform(0, 500, (60, 2))
    boxes = np.hstack([stops - 5, stops + 5])
    names = named(sight(lines(*streets, towns=towns)), boxes)
    assert sum(name.town for name in names) > 4 and sum(not name.town for name in names) > 12
    outlines = list(map(outline, names))
    assert not any(a.intersects(b) for a, b in combinations(outlines, 2))
    assert not any(shapely.intersects(each, shapely.box(*boxes.T)).any() for each in outlines)
    assert shapely.box(0, 0, 600, 400).contains(shapely.union_all(outlines))


def test_the_scale_decides_which_ranks_are_named():
    streets = [
        (f"Street {rank}", rank, [(200, 50 + 40 * rank), (400, 50 + 40 * rank)])
        for rank in range(3)
    ]
    towns = [(f"Town {rank}", rank, (80 + 140 * rank, 300)) for rank in range(4)]

    def at(metres):
        return {name.text for name in named(sight(lines(*streets, towns=towns), metres=metres))}

    assert len(at(2)) == 7
    assert at(2) - at(12) == {"Street 0", "Street 1"}
    assert at(100) == {"Town 1", "Town 2", "Town 3"}
    assert at(5000) == {"Town 3"}


def test_a_short_or_winding_street_has_no_name_and_a_name_is_repeated_only_far_away():
    zigzag = [(50 + 10 * k, 50 + 40 * (k % 2)) for k in range(30)]
    carriageways = [("Ring", 2, [(200, y), (400, y)]) for y in (200, 230)]
    streets = ("Hairpins", 0, zigzag), ("A long name", 0, [(50, 300), (80, 300)]), *carriageways
    assert [name.text for name in named(sight(lines(*streets)))] == ["Ring"]
    apart = ("Ring", 0, [(10, 30), (70, 30)]), ("Ring", 0, [(500, 350), (560, 350)])
    assert len(named(sight(lines(*apart)))) == 2


def test_the_streets_of_a_route_are_named_first_and_at_any_scale():
    streets = [(name, 0, [(250, y), (350, y)]) for name, y in (("Longer one", 200), ("Ours", 201))]
    seen = sight(lines(*streets, ("Crossed", 0, [(300, 20), (300, 380)])), metres=30)
    assert not named(seen)
    route = np.array([(250.0, 201, 350, 201)])
    assert [name.text for name in named(seen, driven=Driven(route))] == ["Ours"]
    stopping = Driven(route, stops=np.array([(300.0, 100)]))
    assert [name.text for name in named(seen, driven=stopping)] == ["Crossed", "Ours"]


def test_names_of_any_script_stay_whole_and_lose_only_control_characters():
    texts = ["می\u200cکند", "中山路", "a\0\n\u202eb", " "]
    streets = [(text, 0, [(200, 50 + 60 * k), (400, 50 + 60 * k)]) for k, text in enumerate(texts)]
    assert {name.text for name in named(sight(lines(*streets)))} == {*texts[:2], "a b"}


def test_profiles_share_their_streets_and_what_only_some_may_use_is_faint():
    street = [(100, 100), (200, 100), (300, 100)]
    van = lines(
        ("Main", 0, street), ("A1", 2, [(0, 300), (500, 300)]), ("Far", 2, [(900, 0), (990, 0)])
    )
    bike = lines(
        ("Path", 0, [(200, 100), (200, 200)]), ("Main", 0, street[:2]), ("Main", 0, street[:0:-1])
    )
    seen = sight(van, bike)
    found = sorted((seen.names[k], rank) for k, rank in zip(seen.name_of, seen.rank, strict=True))
    assert found == [("A1", 2), ("Main", 0), ("Main", 0), ("Path", PATH)]
    assert sight(van, bike, most=2).rank.tolist() == [2]


def test_the_edits_of_an_instance_share_its_street_map():
    instance = town({})
    assert StreetMap.of(instance) is StreetMap.of(replace(instance, name="edited")) is not None


def lanes(*paths, routes):
    found = lanes_of([np.array(path, float) for path in paths], np.array(routes))
    return [own[1:].tolist() for own in np.split(found, np.cumsum([*map(len, paths)])[:-1])]


def test_routes_take_lanes_only_where_they_drive_the_same_way():
    a, b, c, d = (0, 0), (1, 0), (2, 0), (1, 1)
    found = lanes([a, b, d], [a, b, c], [c, b, a], [a, b], routes=[0, 1, 2, 0])
    assert found == [[0.5, 0.5], [1.5, 0.5], [0.5, 0.5], [0.5]]
    crowd = np.ravel(lanes(*[[a, b]] * 40, routes=range(40)))
    assert len(set(crowd)) == 40 and crowd.max() < MOST_LANES


def test_a_route_keeps_its_lane_between_stops_along_one_piece_of_road():
    a, first, second, b = (0, 0), (0.3, 0.6), (0.6, 1.2), (1, 2)
    found = lanes([a, b], [a, first], [first, second], [second, b], routes=[0, 1, 1, 1])
    assert found == [[0.5], [1.5], [1.5], [1.5]]


def test_a_lane_keeps_its_distance_round_a_corner_and_back():
    there = np.array([(0.0, 0, 100, 0), (100, 0, 100, 100)])
    pieces = np.vstack([there, there[::-1][:, [2, 3, 0, 1]]])
    moved, source = side_by_side(pieces, np.zeros(4, np.int64), np.full(4, 3.0))
    assert (moved[1:, :2] == moved[:-1, 2:]).all()
    corners = np.array([moved[source == k][-1, 2:] for k in range(4)])
    assert corners == pytest.approx(np.array([(97, 3), (100, 100), (103, -3), (0, -3)]))


def test_the_scale_bar_is_round_and_right_for_the_latitude():
    assert metres_in_a_degree(60) == pytest.approx(55_597, abs=2)
    assert scale_bar(3, 100) == (pytest.approx(200 / 3), "200 m")
    assert scale_bar(60, 100)[1] == "5 km" and scale_bar(0.006, 100)[1] == "0.5 m"

"""Stops that are off the roads, off the map or swapped, and roads applied twice."""

from dataclasses import replace

import numpy as np
import pytest
from road_kit import BLOCKS, at, at_places, drawn, osm, place, saved

from routelab.instances import generator, layout
from routelab.instances.errors import InputError
from routelab.instances.model.units import Units
from routelab.instances.roads.offline import with_roads
from routelab.instances.roads.snapping import SwappedCoordinates, swapped


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))
    return saved(tmp_path, osm(["abc", "def", "ad", "be highway=secondary", "cf highway=primary"]))


def test_the_instance_keeps_its_places_and_says_where_its_legs_come_from(town):
    before = at((0, 0), (100, 20))
    after = with_roads(before, town)
    assert (layout.places(after) == layout.places(before)).all()
    assert (after.stops, after.notes) == (before.stops, ())
    assert after.travel.source == "Roads of town.osm"
    assert after.travel.streets.credit == "© OpenStreetMap contributors"
    points, bounds, rank, *_ = after.travel.streets.lines
    assert sorted(rank) == [0, 0, 0, 0, 0, 1, 2]
    assert drawn(points[bounds[-2] : bounds[-1]]) == [(600, 0), (600, 400)]


def test_a_stop_snaps_past_a_one_way_street_with_no_way_out_and_past_an_island(town):
    nodes = BLOCKS | {"x": (300, -500), "y": (700, 0), "z": (700, 400)}
    town.write_text(osm(["abc", "def", "ad", "cf", "bx oneway=yes", "yz"], nodes))
    travel = with_roads(at((0, 0), (310, -80), (690, 100)), town).travel
    assert np.isfinite(travel.distances).all()
    assert [drawn(p)[-1] for p in travel.streets.paths([(0, 1), (0, 2)])] == [(310, 0), (600, 100)]


def test_a_long_edge_is_found_though_another_has_nearer_nodes(town):
    nodes = {"a": (0, 0), "b": (5_000, 0), "c": (2_510, 45), "d": (2_530, 45)}
    town.write_text(osm(["ab", "bdc"], nodes))
    assert with_roads(at((0, 0), (2_490, 20)), town).travel.distance(0, 1) == pytest.approx(2_490)


def test_every_stop_in_the_sea_is_listed_with_its_distance(town):
    spots = [(100, -110 - 10 * k) for k in range(12)]
    instance = with_roads(at((0, 0), *spots, (100, -1_500), (100, -99)), town)
    left_out, served = instance.notes
    assert left_out == "Roads: 1 place left out, as over 1.0 km from a road: s13 (1.5 km)."
    assert all(f"s{k + 1} ({110 + 10 * k} m)" in served for k in range(12))
    assert "s14" not in served
    [reason] = [stop.excluded for stop in instance.stops if stop.excluded]
    assert reason == "Not on a road: the nearest is 1.5 km away, over the limit of 1.0 km."
    assert np.isinf(instance.travel.distance([0, 13], [13, 0])).all()
    assert instance.travel.streets.paths([(0, 13)])[0].shape == (0, 2)


def test_other_roads_undo_what_the_first_excluded_and_noted_and_nothing_else(town):
    instance = at((0, 0), (100, -700), (100, 0), (200, 0))
    first, second, third = instance.stops
    stops = first, replace(second, excluded="Cancelled."), replace(third, place=None)
    strict = with_roads(replace(instance, stops=stops, notes=("Mine.",)), town, far=500)
    assert [bool(stop.excluded) for stop in strict.stops] == [True, True, True]
    assert layout.placeless(strict) == [2]
    wider = saved(town.parent, osm(["xab"], BLOCKS | {"x": (100, -700)}), "wider.osm")
    again = with_roads(strict, wider)
    assert [stop.excluded for stop in again.stops][:2] == ["", "Cancelled."]
    assert again.notes == ("Mine.",)
    assert np.isinf(again.travel.duration(0, [1, 2, 3])).tolist() == [False, True, True]


def test_a_depot_far_from_the_roads_is_an_error(town):
    with pytest.raises(InputError, match=r"^depot home is 2\.0 km from the nearest road, over"):
        with_roads(at((0, -2_000), (100, 0)), town)
    with pytest.raises(InputError, match="no stop is on this map either"):
        with_roads(at_places((120, 10), (120.1, 10)), town)


@pytest.mark.parametrize("depot_too", [True, False])
def test_swapped_coordinates_are_detected_and_can_be_swapped_back(town, depot_too):
    home, *places = place(0, 0), place(100, 0), place(600, 50)
    wrong = at_places(home[::-1] if depot_too else home, *(p[::-1] for p in places))
    with pytest.raises(SwappedCoordinates, match="holds 0 as given and 2 swapped"):
        with_roads(wrong, town)
    assert swapped(wrong).travel.distance(0, 1) == pytest.approx(100)
    assert with_roads(swapped(wrong), town).travel.distance(0, 2) == pytest.approx(650)


def test_one_swapped_row_or_depot_is_named_as_such(town):
    good, bad = place(100, 0), place(200, 0)[::-1]
    stop = with_roads(at_places(good, good, good, bad), town).stops[2]
    assert stop.excluded.endswith("its latitude and longitude seem to be swapped.")
    with pytest.raises(InputError, match=r"depot home .* seem to be swapped") as caught:
        with_roads(at_places(bad, good), town)
    assert not isinstance(caught.value, SwappedCoordinates)


def test_a_depot_alone_has_roads(town):
    assert with_roads(at((50, 0)), town).travel.distances.tolist() == [[0]]


def test_what_cannot_have_roads_is_refused_before_the_map_is_read():
    with pytest.raises(InputError, match="need stops with latitude and longitude"):
        with_roads(generator.uniform(3, 1), "absent.osm")
    with pytest.raises(InputError, match="at most 6,000 depots and stops, not 6,001"):
        with_roads(at(*[(0, 0)] * 6_001), "absent.osm")
    with pytest.raises(InputError, match="must be above 0"):
        with_roads(at((0, 0)), "absent.osm", far=np.nan)


def test_times_without_a_unit_are_taken_as_seconds_and_the_user_is_told(town):
    instance = at((0, 0), (100, 0))
    instance = replace(instance, units=Units(), stops=(replace(instance.stops[0], service=5),))
    after = with_roads(instance, town)
    assert after.units == Units(clock=True, metres=True)
    assert "taken as seconds" in after.notes[0]

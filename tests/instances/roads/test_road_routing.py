"""Shortest paths on one network: the cells, bans at stops, islands, and what a project keeps."""

import pickle
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from cases.road_grid import City
from road_kit import BLOCKS, at, drawn, length, osm, place, saved

from routelab.instances.errors import InputError
from routelab.instances.roads.kept import keep
from routelab.instances.roads.offline import with_roads
from routelab.instances.roads.rerouting import rerouted
from routelab.instances.roads.routing import _graph, _minplus, router, surroundings
from routelab.instances.streets import unwatched

STREETS = ["ab", "bc", "de", "ef", "ad", "be", "cf"]


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def on(tmp_path):
    return lambda text, *spots: with_roads(at(*spots), saved(tmp_path, text))


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """Return the map of a city that is 4 km wide, and stops all over it."""
    made, path = City(1_600, 12, 3), tmp_path_factory.mktemp("city") / "city.osm.pbf"
    made.write(path)
    return made.instance(), path


def lengths(streets, legs):
    return np.array([length(points) for points in streets.paths(legs)])


def test_the_compiled_product_equals_numpys_and_closing_finds_the_best_paths():
    from scipy.sparse.csgraph import floyd_warshall

    rng = np.random.default_rng(1)
    steps = np.where(rng.random((150, 150)) < 0.02, rng.integers(1, 99, (150, 150)), np.inf)
    np.fill_diagonal(steps, 0)
    for times in (_minplus.product, _minplus.product_for(np.inf)):
        _minplus.close(closed := steps.copy(), times)
        assert (closed == floyd_warshall(steps)).all()
        assert np.isinf(times(np.zeros((2, 0)), np.zeros((0, 3)))).all()


@pytest.mark.parametrize("seed", range(8))
def test_on_a_tangle_no_two_legs_in_a_row_make_a_banned_run(on, seed, monkeypatch):
    monkeypatch.setattr(_graph, "LEAF", 20)
    rng = np.random.default_rng(seed)
    nodes = {chr(97 + k): (k % 4 * 100, k // 4 * 100) for k in range(16)}
    pairs = [chr(97 + k) + chr(97 + k + 4) for k in range(12)]
    pairs += [chr(97 + k) + chr(98 + k) for k in range(16) if k % 4 < 3]
    chains = [c for n in (2, 3) for c in product(pairs, repeat=n) if rng.random() < 0.3]
    turns = [
        f"{c[0]} {c[1] if len(c) == 3 else c[0][1]} {c[-1]} restriction=no_left_turn"
        for c in chains
        if all(c[k][1] == c[k + 1][0] for k in range(len(c) - 1))
    ]
    tags = ["", "", "", "oneway=yes", "access=destination"]
    text = osm([f"{pair} {rng.choice(tags)}" for pair in pairs], nodes, turns)
    travel = on(text, *rng.uniform(0, 300, (8, 2)), *(nodes[n] for n in "fgjk")).travel
    legs = list(product(range(12), repeat=2))
    assert lengths(travel.streets, legs) == pytest.approx(travel.distances.ravel(), abs=0.01)
    arcs = {leg: d[0].tolist() for leg, d in zip(legs, travel.streets.drives(legs), strict=True)}
    bans = " ".join(map(str, travel.streets.router.network.bans)).split("-1")[:-1]
    runs = [f" {run.strip()} " for run in bans if len({int(a) >> 1 for a in run.split()}) > 1]
    for a, b, c in product(range(12), repeat=3):
        first, second = arcs[a, b], arcs[b, c]
        driven = " ".join(map(str, ["", *first, *second[first[-1:] == second[:1] :], ""]))
        assert not any(run in driven for run in runs), (a, b, c)


def test_a_stop_on_a_via_way_does_not_lift_the_ban(on):
    ways = ["ab oneway=yes", "be oneway=yes", "ed oneway=yes", "da", "efcx oneway=yes", "xd"]
    text = osm(ways, BLOCKS | {"x": (600, 800)}, ["ab be ed restriction=no_u_turn"])
    streets = on(text, (100, 0), (300, 200), (200, 400)).travel.streets
    assert (600, 800) not in drawn(streets.paths([(0, 1)])[0])
    assert (600, 800) in drawn(streets.paths([(1, 0)])[0])


def test_a_stop_at_a_restrictions_junction_does_not_lift_the_ban(on):
    text = osm(["bc", "ab", *STREETS[2:]], turns=["ab b be restriction=no_left_turn"])
    distances = on(text, (100, 0), (300, 0), (300, 100)).travel.distances
    assert distances[0, 1] == pytest.approx(200, abs=0.01)
    assert distances[1, 2] > 600


@pytest.mark.parametrize("tags", ["tunnel=yes", "highway=motorway oneway=no"])
def test_a_stop_is_served_from_the_street_and_not_from_a_tunnel_or_a_motorway(on, tags):
    text = osm([*STREETS, f"axyc {tags}"], BLOCKS | {"x": (0, -30), "y": (600, -30)})
    assert on(text, (100, 0), (200, -28)).travel.distances[0, 1] == pytest.approx(100, abs=0.01)


SHORE = BLOCKS | {"x": (750, -400), "y": (750, 900), "z": (1_200, 0), "w": (1_200, 400)}


@pytest.mark.parametrize(("way", "spot"), [("xy", (740, 200)), ("zw", (1_210, 200))])
def test_a_stop_on_the_far_shore_or_an_island_is_not_served_across_the_water(on, way, spot):
    instance = on(osm([*STREETS, way], SHORE), (100, 0), spot, (610, 200))
    assert "no road or ferry leads" in instance.stops[0].excluded
    assert np.isfinite(instance.travel.durations[0]).tolist() == [True, False, True]
    with pytest.raises(InputError, match="no road or ferry leads"):
        rerouted(instance.travel, 2, place(*spot), unwatched)


def test_a_depot_on_the_smaller_shore_serves_its_own_side(on):
    instance = on(osm([*STREETS, "xy"], SHORE), (740, 0), (760, 300), (590, 300))
    assert [bool(stop.excluded) for stop in instance.stops] == [False, True]
    assert instance.travel.distances[0, 1] == pytest.approx(300, abs=0.01)


def test_a_depot_or_a_stop_behind_a_gate_or_by_a_stub_is_served_from_the_street(on):
    nodes = BLOCKS | {"g": (610, 0), "z": (2_000, 0), "p": (100, 500), "q": (200, 500)}
    text = osm([*STREETS, "cgz", "pq"], nodes, marked={"g": "barrier=gate locked=yes"})
    instance = on(text, (1_000, 5), (150, 490), (900, 5))
    assert not any(stop.excluded for stop in instance.stops)
    assert drawn(instance.travel.streets.paths([(0, 1)])[0])[-1] == (150, 400)


def test_a_prepared_map_is_cached_and_cancelling_leaves_nothing_behind(city, monkeypatch):
    def cancel(doing, share):
        if doing == "Preparing the map's paths" and share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        with_roads(*city, watch=cancel)
    first = with_roads(*city).travel
    monkeypatch.setattr(router.Cells, "build", None)
    assert (with_roads(*city).travel.durations == first.durations).all()


def test_a_moved_stop_gets_the_legs_that_it_would_have_had(city):
    travel = pickle.loads(pickle.dumps(with_roads(*city).travel))
    moved = rerouted(travel, 1, city[0].stops[4].place, unwatched)
    assert (moved.durations[1, 6:] == travel.durations[5, 6:]).all()
    assert (moved.distances[6:, 1] == travel.distances[6:, 5]).all()


def test_a_project_on_a_large_map_keeps_its_legs_and_little_else(city, monkeypatch):
    monkeypatch.setattr(surroundings, "WHOLE", 0)
    monkeypatch.setattr(surroundings, "MOST", 600)
    travel, legs = with_roads(*city).travel, [(k, k + 1) for k in range(12)]
    before = lengths(travel.streets, legs)
    kept = keep(travel.streets)
    assert len(kept.map.network.kinds) < len(travel.streets.router.network.kinds) / 3
    assert keep(travel.streets).map.network is kept.map.network
    assert lengths(kept, legs) == pytest.approx(before, abs=0.01)
    assert lengths(kept, [(b, a) for a, b in legs]).all()
    with pytest.raises(InputError, match="only the roads round its stops"):
        rerouted(replace(travel, streets=kept), 1, (10.997, 48.01), unwatched)

"""Real maps, and their paths against a reading of the raw ways that shares no code with ours."""

from itertools import product

import numpy as np
import pytest
from raw_ways import raw
from road_kit import at_places, length

from routelab.instances.roads.map_files.reading import is_road_file
from routelab.instances.roads.offline import with_roads

BOXES = {
    "monaco.osm.pbf": [(7.412, 43.728), (7.432, 43.745)],
    "monaco.osm.gz": [(7.412, 43.728), (7.432, 43.745)],
    "Helsinki.osm.pbf": [(24.936, 60.165), (24.952, 60.178)],
    "bautzen.osm": [(14.408, 51.187), (14.416, 51.192)],
    "campolide_graph.graphml": [(-9.172, 38.724), (-9.158, 38.738)],
}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))


def drives(data, name, stops):
    instance = at_places(*np.random.default_rng(1).uniform(*BOXES[name], (stops, 2)))
    travel = with_roads(instance, data / "osm" / name, far=2_000).travel
    return travel, travel.streets.paths(list(product(range(stops), repeat=2)))


@pytest.mark.parametrize("name", BOXES)
def test_each_map_opens_and_its_paths_are_as_long_as_the_matrix_says(data, name):
    assert is_road_file("unnamed", (data / "osm" / name).read_bytes())
    travel, paths = drives(data, name, 20)
    assert [length(points) for points in paths] == pytest.approx(travel.distances.ravel(), abs=0.05)
    assert (np.abs(travel.durations - travel.durations.T) > 1).any()
    moving = travel.durations > 0
    assert 15 < 3.6 * np.median(travel.distances[moving] / travel.durations[moving]) < 60


@pytest.mark.parametrize("name", ["monaco.osm.pbf", "Helsinki.osm.pbf"])
def test_no_path_runs_against_a_one_way_street_or_through_a_forbidden_turn(data, name):
    steps, rules = raw(data / "osm" / name)
    turns = set()
    for points in drives(data, name, 60)[1]:
        line = [tuple(point) for point in (points[1:-1] * 1e7).round().astype(int).tolist()]
        turns.update(zip(line, line[1:], line[2:], strict=False))
    assert len(turns) > 1_000
    met = 0
    for a, b, c in turns:
        assert steps[a, b] and steps[b, c]
        for kind, origin, via, target in rules:
            if via == b and origin in steps[a, b]:
                met += 1
                assert (target in steps[b, c]) == kind.startswith("only_"), (kind, origin, target)
    assert met >= 10

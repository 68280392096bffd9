"""The road benchmark, on a small city."""

import pytest
import roads


def test_the_matrices_of_a_generated_city_equal_those_of_networkx(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
    instance = roads.generate(1_600, 60, path := tmp_path / "city.osm.pbf")
    assert "The cache" in roads.prepare(path, instance)
    mine, theirs = roads.ours(path, instance, 20)[0], roads.peer(path, instance, 20)
    assert mine.durations == pytest.approx(theirs.durations, abs=0.01)
    assert mine.distances == pytest.approx(theirs.distances, abs=0.05)

"""The road benchmark, on a small city."""

from argparse import Namespace

import pytest
import roads


def test_the_matrices_of_a_generated_city_equal_those_of_networkx(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
    options, path = Namespace(junctions=1_600, stops=60, sample=20), tmp_path / "city.osm.pbf"
    instance, city = roads.generate(options, path)
    assert city == "1,600 junctions with 16 banned turns"
    mine, theirs = roads.ours(options, path, instance)[0], roads.peer(options)
    assert mine.durations == pytest.approx(theirs.durations, abs=0.001)
    assert mine.distances == pytest.approx(theirs.distances, abs=0.01)

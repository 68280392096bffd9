"""Numbers at the end of the floats give the right result, and no warning from numpy."""

import json
import sys
from dataclasses import replace
from math import inf

import numpy as np
import pytest

import routelab
from routelab.instances.mercator import unproject

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_the_largest_float_as_a_closing_time_is_no_limit():
    town = routelab.read("sample:town")
    never, largest = (
        replace(town, stops=tuple(replace(stop, closes=closes) for stop in town.stops))
        for closes in (inf, sys.float_info.max)
    )
    plan = routelab.solve(never, search=None)
    assert routelab.check(largest, plan).ok and not routelab.check(town, plan).ok


def test_a_place_far_beyond_the_map_is_at_a_pole():
    assert unproject(np.array([[7, 1e39], [7, -1e39]])).tolist() == [[7, 90], [7, -90]]


@pytest.mark.parametrize("tiny", [5e-324, 1e-320, 1e-300])
@pytest.mark.parametrize("measure", ["durations", "distances"])
def test_a_matrix_of_next_to_nothing_is_read_like_one_of_zeros(tmp_path, measure, tiny):
    stops, reply = tmp_path / "stops.csv", tmp_path / "reply.json"
    stops.write_text("id,kind,lat,lon\nhome,depot,50,7\na,stop,50.01,7\n", encoding="utf-8")

    def read(cell):
        matrices = {"durations": [[0, 90], [90, 0]], measure: [[0, cell], [cell, 0]]}
        reply.write_text(json.dumps(matrices), encoding="utf-8")
        travel = routelab.read(stops, durations=reply).travel
        return travel.speed, float(travel.distance(0, 1)), float(travel.duration(0, 1))

    assert read(tiny) == pytest.approx(read(0))

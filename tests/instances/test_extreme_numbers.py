"""Numbers at the end of the floats give the right result, and no warning from numpy."""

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

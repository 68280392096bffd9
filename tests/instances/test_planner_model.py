"""Units, detours and excluded stops."""

from dataclasses import replace

import numpy as np
import pytest

import routelab
from routelab.instances import generator, layout
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan, Route, Visit


def test_times_and_lengths_read_as_people_write_them():
    units = Units(clock=True, metres=True)
    assert [units.time(t) for t in (32_700, 35_990, 91_800)] == ["9:05", "10:00", "1:30 +1"]
    assert units.time(32_707, seconds=True) == "9:05:07"
    assert [units.duration(t) for t in (45, 720, 7_500)] == ["45 s", "12 min", "2 h 05"]
    assert [units.length(d) for d in (850, 12_440)] == ["850 m", "12.4 km"]
    assert (Units().time(540), Units().length(12.5)) == ("540", "12.5")


@pytest.mark.parametrize("stops", [30, 1_600], ids=["matrix", "on demand"])
def test_the_solvers_reckon_with_the_detour(stops):
    instance = generator.uniform(stops, 1)
    straight = instance.travel.distance(0, np.arange(stops + 1))
    limit = 2 * 1.5 * float(np.median(straight))
    instance = replace(
        instance,
        travel=replace(instance.travel, detour=1.5),
        fleet=(replace(instance.fleet[0], max_distance=limit),),
    )
    assert instance.travel.distance(0, 1) == pytest.approx(1.5 * straight[1], abs=1)
    judged = routelab.check(instance, routelab.solve(instance, iterations=50)).evaluation
    assert judged.feasible
    assert 0.4 * stops < len(judged.unserved) < 0.6 * stops


def test_an_excluded_stop_is_unserved_with_its_reason_and_may_not_be_visited():
    instance = generator.uniform(6, 1)
    stops = list(instance.stops)
    stops[2] = replace(stops[2], place=None, excluded="Row 4 has no coordinates.")
    instance = replace(instance, stops=tuple(stops))
    [left] = routelab.solve(instance, iterations=50).unserved
    assert (left.stop, left.reason) == (2, "Row 4 has no coordinates.")
    assert layout.placeless(instance) == [2]
    [broken] = routelab.check(instance, Plan((Route((Visit(2),)),))).evaluation.violations
    assert broken.endswith("which is left out: Row 4 has no coordinates.")

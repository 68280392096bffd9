"""The generated day that the planner's guide follows."""

import pytest

import routelab
from routelab.instances.errors import InputError
from routelab.instances.library.samples import day


def test_the_sample_day_is_placed_and_served_with_the_truck_on_its_own_roads():
    instance = routelab.read("sample:day")
    assert {stop.found_as for stop in instance.stops} == {"", "house"}
    assert [kind.name for kind in instance.fleet if kind.roads] == ["Truck"]
    plan = routelab.solve(instance, iterations=300)
    assert (plan.unserved, routelab.check(instance, plan).evaluation.violations) == ((), ())


def test_its_files_overwrite_nothing_else(tmp_path):
    orders, *_ = day.write_files(tmp_path / "new")
    assert day.write_files(tmp_path / "new")[0] == orders
    orders.write_text("my own orders")
    with pytest.raises(InputError, match="choose another folder"):
        day.write_files(tmp_path / "new")
    assert orders.read_text() == "my own orders"

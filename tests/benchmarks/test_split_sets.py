"""The rescaled-demand instances, and the bound on their distance."""

import numpy as np
from cases import split_sets

from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.travel import Travel


def on_a_line(places, demands):
    return Instance(
        name="line",
        depots=(Depot(id="depot"),),
        stops=tuple(Stop(id=str(k), delivery=(demand,)) for k, demand in enumerate(demands)),
        fleet=(VehicleType(count=1, capacity=(200,)),),
        travel=Travel(metric="euclidean", points=np.array([(x, 0) for x in (0, *places)])),
        loads=("load",),
    )


def test_demands_are_stretched_over_the_band_and_rounded():
    instance = split_sets.rescaled(on_a_line([1, 2, 3], [10, 20, 50]), (0.01, 0.5))
    assert [stop.delivery[0] for stop in instance.stops] == [2, 27, 100]  # 2 + 98 / 4 is 26.5
    assert (instance.split, instance.fleet[0].count) == (True, None)


def test_on_a_line_the_bound_is_the_best_plan():
    # Full vehicles from the far end turn at 30, 20 and 10.
    assert split_sets.lower_bound(on_a_line([20, 10, 30], [150, 150, 150])) == 120

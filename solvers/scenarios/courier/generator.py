"""Random customers in a square, as in the chapter's simulated instances."""

from math import ceil, dist

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.model.units import Units
from routelab.instances.travel import Travel
from routelab.solvers.scenarios.courier.params import CourierParams

_DEPOTS = {"edge": 0.5, "half-way": 0.25, "centre": 0.0}  # sides east of the centre
_AFTERNOON = 13 * 60
_DRAWS = 300  # for each customer


def generate(params: CourierParams, seed: int) -> Instance:
    """Return an instance whose unit of length is a minute by van.

    The pickup time and then the flight are drawn evenly from the part of the session that a
    direct trip allows. A place that no van can serve is drawn again.
    """
    random, units = np.random.default_rng(seed), Units(clock=True)
    home, begins = (params.side * _DEPOTS[params.depot], 0.0), max(_AFTERNOON, params.head_start)
    opens, ends = begins - params.head_start, begins + params.session
    stops: list[Stop] = []
    for _ in range(_DRAWS * params.customers):
        x, y = (random.uniform(-0.5, 0.5, 2) * params.side).round(2).tolist()
        away = ceil(dist(home, (x, y)))
        first, last = max(begins, opens + away), ends - away - params.service
        if first > last:
            continue
        pickup = int(random.integers(first, last + 1))
        flight = int(random.integers(pickup + params.service + away, ends + 1))
        at, extra = 60.0 * pickup, {"flight": units.time(60 * flight)}
        stops.append(Stop(id=str(len(stops) + 1), place=(x, y), opens=at, closes=at, extra=extra))
        if len(stops) == params.customers:
            break
    else:
        raise InputError(
            f"a session of {params.session} minutes is too short for a square of side "
            f"{params.side:g} and pickups of {params.service}; lengthen it or shorten those"
        )
    return Instance(
        name=f"Example, depot {params.depot}",
        depots=(Depot(id="depot", place=home, opens=60.0 * opens, closes=60.0 * ends),),
        stops=tuple(stops),
        fleet=(VehicleType(),),
        travel=Travel(
            metric="euclidean", points=np.array([home, *(s.place for s in stops)]), speed=1 / 60
        ),
        units=units,
    )

"""Two depots and four kinds of vehicle. Distances are in kilometres and times in minutes."""

from dataclasses import replace

import numpy as np

from routelab.instances import generator
from routelab.instances.model import Depot, Instance, VehicleType
from routelab.instances.travel import Travel

_CHILLED, _LIFT = frozenset({"chilled"}), frozenset({"tail lift"})
_DEPOTS = (
    Depot(id="W", name="West depot", place=(20.0, 24.0), closes=600.0),
    Depot(id="E", name="East depot", place=(50.0, 27.0), closes=600.0),
)
_VAN = VehicleType(
    count=5, capacity=(900.0, 9.0), max_duration=480.0, fixed_cost=60.0, distance_cost=0.8
)
_FLEET = (
    replace(_VAN, name="west van"),
    replace(_VAN, name="east van", start=1, end=1),
    replace(_VAN, name="chilled van", count=4, fixed_cost=80.0, distance_cost=1.0, skills=_CHILLED),
    replace(
        _VAN,
        name="truck",
        count=4,
        capacity=(2200.0, 18.0),
        start=1,
        end=1,
        fixed_cost=130.0,
        distance_cost=1.4,
        skills=_LIFT,
    ),
)


def mixed_fleet(count: int, seed: int) -> Instance:
    """Return stops with a weight and a volume, some with a pickup or the need for a skill."""
    random = np.random.default_rng(seed)
    stops = []
    for stop in generator.clustered(count, seed).stops:
        assert stop.place is not None
        skills = (_CHILLED, _LIFT, frozenset[str]())[random.choice(3, p=[0.12, 0.08, 0.8])]
        weight = float(random.integers(150, 320) if skills == _LIFT else random.integers(15, 130))
        volume = round(weight / random.uniform(70, 160), 1)
        opens, closes = ((0.0, 270.0), (240.0, 540.0), (0.0, 540.0))[random.integers(3)]
        stops.append(
            replace(
                stop,
                place=(stop.place[0] / 2, stop.place[1] / 2),
                delivery=(weight, volume),
                pickup=(weight // 2, volume) if random.random() < 0.25 else (),
                opens=opens,
                closes=closes,
                service=15.0 if skills == _LIFT else 8.0,
                skills=skills,
            )
        )
    points = np.array([node.place for node in _DEPOTS] + [stop.place for stop in stops])
    return Instance(
        name="mixed-fleet",
        depots=_DEPOTS,
        stops=tuple(stops),
        fleet=_FLEET,
        travel=Travel(metric="euclidean", points=points, speed=0.75),
        loads=("weight", "volume"),
    )

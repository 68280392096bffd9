"""Small instances and plans for tests that are worked by hand."""

import numpy as np

from routelab.instances.io.formats import read_instance
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Travel

SOLOMON = """\
tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    100      0
    1      3      4      6     10     20      2
    2      1      1      5      0     90      3
"""

CVRP = """\
NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 6
3 5
DEPOT_SECTION
1
-1
EOF
"""


def on_a_line(*stops, fleet=None, depot=None, travel=None, **more):
    """Return stops a, b, c... at 10, 20, 30... from the depot. Each is given as a dictionary."""
    points = np.array([(10.0 * node, 0.0) for node in range(len(stops) + 1)])
    return Instance(
        name="line",
        depots=(Depot(id="home", **(depot or {})),),
        stops=tuple(Stop(**{"id": chr(97 + k), **stop}) for k, stop in enumerate(stops)),
        fleet=tuple(VehicleType(**vehicle) for vehicle in fleet or [{}]),
        travel=travel or Travel(metric="euclidean", points=points),
        **more,
    )


def plan_of(*routes, types=None, **more):
    pairs = zip(routes, types or [0] * len(routes), strict=True)
    return Plan(tuple(Route(tuple(map(Visit, stops)), kind) for stops, kind in pairs), **more)


def saved(folder, content, name="problem.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read_text(folder, content):
    return read_instance(saved(folder, content))


def all_legs(instance):
    nodes = np.arange(instance.travel.size)
    return instance.travel.distance(nodes[:, None], nodes)

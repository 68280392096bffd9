"""Instances and plans. What is read must also bear an evaluation."""

import json
from dataclasses import replace

from fuzz_kit import Target

from routelab.instances import layout
from routelab.instances.evaluation import evaluate
from routelab.instances.io import formats
from routelab.instances.io.formats.vroom import reply
from routelab.instances.io.tables import Choices
from routelab.instances.library import samples
from routelab.instances.model import VehicleType
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.questions import EVERY_RULE

SOLOMON = """\
tiny
VEHICLE
NUMBER CAPACITY
2 10
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 3 4 6 10 20 2
2 1 1 5 0 90 3
"""
_HEAD = "NAME : tiny\nTYPE : {}\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : {}\n"
_PLACES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1.5 1\n"
_LOADS = "DEMAND_SECTION\n1 0\n2 6\n3 5\nDEPOT_SECTION\n1\n-1\n"
_MATRIX = "EDGE_WEIGHT_FORMAT : {}\nEDGE_WEIGHT_SECTION\n{}\n"
_WINDOWS = "TIME_WINDOW_SECTION\n1 0 99\n2 5 50\n3 0 60\nSERVICE_TIME_SECTION\n1 0\n2 1\n3 2\n"
_FLEET = """\
VEHICLES : 2
VEHICLES_MAX_DURATION : 80
CAPACITY_SECTION
1 10
2 20
VEHICLES_DEPOT_SECTION
1 1
2 1
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 3
2 3
"""
VRPLIB = [
    _HEAD.format("CVRP", "EUC_2D") + f"CAPACITY : 10\nDISTANCE : 50\n{_PLACES}{_LOADS}EOF\n",
    _HEAD.format("HFVRPTW", "EUC_2D") + _PLACES + _LOADS + _WINDOWS + _FLEET,
    _HEAD.format("TSP", "GEO") + _PLACES,
    _HEAD.format("TSP", "MAN_3D") + "NODE_COORD_SECTION\n0 0 0 0\n1 3 4 5\n2 1 1 1\n",
    _HEAD.format("ATSP", "EXPLICIT") + _MATRIX.format("FULL_MATRIX", "0\t1\t2\n3\t0\t\n5\t6\t0"),
    _HEAD.format("OVRP", "EXPLICIT") + _MATRIX.format("LOWER_DIAG_ROW", "0 1 0 2 3 0") + _LOADS,
]
VRPLIB.append(
    _HEAD.format("VRPB", "EUC_2D")
    + "NODE_COORD_SECTION\nyard 0 0 The Yard\n55 30 40\n7 15 1 Mill\n"
    + "RELEASE_TIME_SECTION\nyard 0\n55 3\n7 0\nDEPOT_SECTION\nyard\n"
)
VRPLIB += [
    _HEAD.format("MTVRP", "EUC_2D")
    + f"{_PLACES}{_LOADS}VEHICLES : 2\nVEHICLES_MAX_RELOADS : 1\n"
    + "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nPRIZE_SECTION\n1 0\n2 4\n3 0\n",
    _HEAD.format("GVRP", "EUC_2D") + _PLACES + "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3\n",
    _HEAD.format("PDPTW", "EUC_2D")
    + f"{_PLACES}PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 4 0 9 1 0 3\n3 -4 5 50 1 2 0\n",
]
_PAIR = "0 0 0 0 0 99 0 0 0\n1 3 4 4 0 9 1 0 2\n2 1 1 -4 5 50 1 1 0\n"
SPEED_ZONES = {
    "start_depot": 0,
    "end_depot": 2,
    "digraph": {"arcs": [[0, 1, 0], [0, 0, 1], [0, 0, 0]], "coordinates": [[0, 0], [1, 1], [0, 0]]},
    "distances": [[0, 5, 0], [5, 0, 5], [0, 5, 0]],
    "clusters": [[0, 1, 0], [0, 0, 0], [0, 0, 0]],
    "cluster_speeds": [[1, 0.5], [2, 1]],
    "speed_zones": [[0, 4], [4, 99]],
    "time_windows": [[0, 99], [3, 9], [0, 99]],
    "horizon": [0, 99],
    "demands": [0, 1, 0],
    "service_times": [0, 2, 0],
    "capacity": 3,
    "vehicle_count": 1,
}
CLASSIC_TEXT = [
    f"2 9 1\n{_PAIR}",
    f"SIZE: 3\nROUTE-TIME: 90\nCAPACITY: 5\nNODES\n{_PAIR}EDGES\n0 1 2\n3 0 4\n5 6 0\nEOF\n",
    "2 3 2 2\n0 10\n40 20\n1 6 8 2 5 1 2 1 2\n2 50 5 3 7 1 1 2\n3 0 0 0 0 0 0\n4 50 0 0 0 0 0\n",
    "7 2 1 2\n0 10\n9 9\n0 0 0 0 0 0 0 5 90\n1 6 8 2 5 1 1 2 20 30 40 50\n",
    "2 9 50 4\n1 1\n2 2 5\n4 5 3\n",
    "2\n0 0 0 0\n1 6 0 5\n2 6 8 5\n// types\n2\nv 1 5 7 1.0 3\nv 2 10 30 1.5 1\n",
    "2 24.0\n10\n0 0\n1 6 0 5\n2 6 8 5\n",
]
_VRPLIB_WORDS = [
    *("EXPLICIT", "GEO", "ATT", "CEIL_2D", "EUC_3D", "UPPER_ROW", "EOF", "SERVICE_TIME : 3"),
    *("DISPLAY_DATA_SECTION", "BACKHAUL_SECTION", "LINEHAUL_SECTION", "PRIZE_SECTION"),
    *("VEHICLES : 0", "NODE_COORD_TYPE : THREED_COORDS", "VEHICLES_FIXED_COST_SECTION"),
]

_SQUARE = [[0, 100, 200], [110, 0, 300], [210, 310, 0]]
_VAN = {"id": 1, "capacity": [4], "skills": [1], "time_window": [0, 7200], "max_tasks": 3}
_VAN |= {"costs": {"fixed": 5, "per_hour": 1, "per_km": 2}, "speed_factor": 1, "max_distance": 9e3}
_PAUSE = {"id": 1, "service": 60, "time_windows": [[9, 99], [200, 300]], "max_load": [2]}
_JOB = {"id": 5, "delivery": [1], "service": 30, "priority": 4, "time_windows": [[10, 5000]]}
_STEP = {"id": 7, "location": [2.3, 48.7], "service_per_type": {"a": 1}}
VROOM = [
    {
        "vehicles": [_VAN | {"start": [2.35, 48.7], "end": [2.35, 48.7], "max_travel_time": 900}],
        "jobs": [_JOB | {"location": [2.36, 48.71], "time_windows": [[1.7e9, 1.8e9]]}],
        "shipments": [{"amount": [1], "pickup": _STEP, "delivery": _STEP}],
    },
    {
        "vehicles": [_VAN | {"start_index": 0, "profile": "car"}, {"id": 2, "end_index": 0}],
        "jobs": [_JOB | {"location_index": 1}, {"id": 6, "location_index": 2, "skills": [1]}],
        "matrices": {"car": {"durations": _SQUARE, "distances": _SQUARE}},
    },
    {
        "vehicles": [{"id": 1, "start_index": 0}],
        "jobs": [{"id": 1, "location_index": 1, "description": "a"}],
        "matrix": _SQUARE,
    },
    {
        "vehicles": [
            _VAN | {"start_index": 0, "breaks": [_PAUSE], "steps": [{"type": "job", "id": 5}]},
            {"id": 2, "end_index": 0, "profile": "bike", "type": "a"},
        ],
        "jobs": [_JOB | {"location_index": 0, "setup": 5, "setup_per_type": {"a": 1}}],
        "matrices": {
            "car": {"durations": _SQUARE, "distances": _SQUARE},
            "bike": {"durations": _SQUARE, "costs": _SQUARE},
        },
    },
]
_VROOM_WORDS = "setup pickup amount breaks steps type costs matrix matrices code location end"

PLANS = [
    '{"summary": {"cost": 9}, "unassigned": [], "routes": [{"vehicle": 1, "cost": 9, "steps": '
    '[{"type": "start"}, {"type": "job", "id": 2}, {"type": "job", "job": 3}]}]}',
    '[{"instance_name": "a", "routes": [{"path": [0, 1, 2, 6], "t0": 0}], "value": 5.5}]',
    "30.00\n1 1 22.00 5 0 1(10.0) 2 0\n1 2 13.00 7 6 3 6\n",
    "Route #1: 1 2\nRoute #2: 3 4 5\nCost 784.5\n",
    "Instance name : a\nSolution\nRoute 1 : 0 1 2 0\nRoute 2 : 2 3\nTypes: 1 1\nOrder: 2 1\n",
    "Route #1: 5\nRoute #2: 2 5\nQuantities #1: 1\nQuantities #2: 2 1\nCost 1e3\n",
    "NAME : a\nTYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n1\n3 2\n-1\nEOF\n",
]
_TOWN = samples.load("town-5")
_MIXED = replace(_TOWN, fleet=(VehicleType(name="van", count=2), VehicleType(name="bike", count=1)))
TABLE_PLANS = [
    "route,vehicle,sequence,stop\n1,van,1,1\n1,van,2,2\n2,bike,1,3\n2,bike,,4\n",
    "route;vehicle;stop;name;unserved_reason\n1;van;1;;\n2;van;1;;\n2;bike;2;;\n3;bike;3;;\n;;4;;x\n",
]


_SETTLED = Choices(let_go=frozenset([EVERY_RULE]), answers={"capacity": "unlimited"})


def use(instance):
    """Draw an instance, and evaluate a plan that visits its first stops."""
    layout.places(instance)
    visits = tuple(map(Visit, range(min(len(instance.stops), 5))))
    return evaluate(instance, Plan((Route(visits),)))


def _instance(path):
    instance = formats.read_instance(path, _SETTLED)
    for stop in instance.stops:
        "".join([stop.id, stop.name, *stop.skills]).encode()
    return use(instance)


def _request(path):
    """A request that opens must also have a reply."""
    instance = formats.read_instance(path, _SETTLED)
    plan = Plan((Route(tuple(map(Visit, range(len(instance.stops))))),))
    json.loads(reply.render(instance, plan, evaluate(instance, plan)))
    return _instance(path)


def _plan(path):
    """The length of the file chooses the fleet."""
    instance = _MIXED if path.stat().st_size % 2 and b"TOUR" not in path.read_bytes() else _TOWN
    return evaluate(instance, formats.read_plan(path, instance))


def _table_plan(path):
    return evaluate(_MIXED, formats.read_plan(path, _MIXED))


TARGETS = [
    Target("solomon", lambda: [SOLOMON], _instance),
    Target("classic-text", lambda: CLASSIC_TEXT, _instance, words=["v", "//"], examples=100),
    Target("vrplib", lambda: VRPLIB, _instance, words=_VRPLIB_WORDS, examples=100),
    Target("speed-zones", lambda: [json.dumps(SPEED_ZONES)], _instance),
    Target("vroom", lambda: [*map(json.dumps, VROOM)], _request, words=_VROOM_WORDS.split()),
    Target("plan", lambda: PLANS, _plan, words=["Types:", "Order:", "Cost", "TOUR_SECTION"]),
    Target(
        "table-plan", lambda: TABLE_PLANS, _table_plan, file="a.csv", words=["delivery", "part"]
    ),
]

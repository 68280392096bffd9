"""The load-dependent objectives, as the evaluation and the command line give them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from routelab.app.cli import main
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate, totals
from routelab.instances.model import LOAD_OBJECTIVES, Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import Travel

# Legs of 3, 4 and 5, with 6 and then 2 crates to hand over.
TRIANGLE = Instance(
    name="triangle",
    depots=(Depot(id="home"),),
    stops=(Stop(id="a", delivery=(6,)), Stop(id="b", delivery=(2,))),
    fleet=(VehicleType(count=2, capacity=(20,), fixed_cost=100),),
    travel=Travel(metric="euclidean", points=np.array([(0, 0), (3, 0), (3, 4)])),
    loads=("crates",),
)


def plan_of(*routes):
    return Plan(tuple(Route(tuple(map(Visit, stops))) for stops in routes))


@pytest.mark.parametrize(
    ("rules", "cost"),
    [
        ({"objective": "energy"}, 3 * 11 + 4 * 5 + 5 * 3),
        ({"objective": "energy", "tare": 10}, 3 * 18 + 4 * 12 + 5 * 10),
        ({"objective": "energy", "flow": "collection"}, 3 * 3 + 4 * 9 + 5 * 11),
        ({"objective": "passenger-distance", "tare": 10}, 3 * 8 + 4 * 2),
        ({"objective": "passenger-distance", "flow": "collection"}, 4 * 6 + 5 * 8),
        ({"objective": "latency"}, 3 + 7),
        ({"objective": "latency", "flow": "collection"}, 3 + 7),
        ({"objective": "latency", "return_leg": True}, 3 + 7 + 12),
    ],
)
def test_the_cost_is_the_one_worked_out_by_hand(rules, cost):
    instance, plan = TRIANGLE.with_rules(**rules), plan_of([0, 1])
    figures = evaluate(instance, plan)
    assert (figures.cost, figures.objective, figures.distance) == (cost, cost, 12)
    assert totals(instance, Tours.of(plan)) == (1, 12, cost, 0)


@pytest.mark.parametrize("objective", LOAD_OBJECTIVES)
def test_totals_agree_with_the_evaluation_on_several_routes_with_shares(objective):
    stops = (Stop(id="a", delivery=(6,), pickup=(1,)), Stop(id="b", delivery=(2,), pickup=(7,)))
    fleet = (VehicleType(capacity=(20,)), VehicleType(end=None))
    instance = replace(TRIANGLE, stops=stops, fleet=fleet, objective=objective, split=True)
    plan = Plan((Route((Visit(0, 0.25), Visit(1))), Route((Visit(0, 0.75),), 1)))
    assert totals(instance, Tours.of(plan)).cost == pytest.approx(evaluate(instance, plan).cost)


@pytest.mark.parametrize("objective", ["energy", "passenger-distance"])
@pytest.mark.parametrize("seed", range(3))
def test_a_delivery_route_costs_what_its_reverse_costs_as_a_collection(objective, seed):
    random = np.random.default_rng(seed)
    stops = tuple(Stop(id=str(k), delivery=(float(random.integers(1, 9)),)) for k in range(7))
    legs, order = random.uniform(1, 50, (8, 8)) * (1 - np.eye(8)), random.permutation(7).tolist()

    def both(matrix):
        travel = Travel(metric="matrix", distances=matrix)
        out = replace(TRIANGLE, stops=stops, travel=travel, objective=objective)
        back = out.with_rules(flow="collection")
        return evaluate(out, plan_of(order)).cost, evaluate(back, plan_of(order[::-1])).cost

    delivery, collection = both(legs + legs.T)
    assert delivery == pytest.approx(collection)
    delivery, collection = both(legs)
    assert delivery != pytest.approx(collection)


def test_an_idle_vehicle_breaks_a_rule_only_if_every_vehicle_must_be_used():
    exactly = TRIANGLE.with_rules(every_vehicle=True)
    assert evaluate(TRIANGLE, plan_of([0, 1])).feasible
    assert evaluate(exactly, plan_of([0], [1])).feasible
    assert evaluate(exactly, plan_of([0, 1])).violations == (
        "The plan uses 1 vehicle; it must use exactly 2.",
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tare": -1}, "the tare is -1"),
        ({"tare": float("nan")}, "the tare is nan"),
        ({"tare": "heavy"}, "the tare is 'heavy'"),
        ({"every_vehicle": True, "fleet": (VehicleType(),)}, "the fleet is unlimited"),
        ({"every_vehicle": True, "fleet": (VehicleType(count=3),)}, "the fleet has 3"),
    ],
)
def test_options_that_make_no_sense_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        replace(TRIANGLE, **changes)


def test_the_flow_of_an_instance_with_deliveries_and_pickups_cannot_be_set():
    mixed = replace(TRIANGLE, stops=(TRIANGLE.stops[0], Stop(id="b", pickup=(1,))))
    with pytest.raises(InputError, match="both deliveries and pickups"):
        mixed.with_rules(flow="collection")


def test_check_gives_the_objective_as_cost_beside_the_distance(tmp_path, capsys):
    (tmp_path / "t.vrp").write_text(
        "NAME: t\nTYPE: CVRP\nDIMENSION: 3\nCAPACITY: 20\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\nDEMAND_SECTION\n1 0\n2 6\n3 2\n"
        "DEPOT_SECTION\n1\n-1\nEOF\n"
    )
    (tmp_path / "t.sol").write_text("Route #1: 1 2\n")
    command = ["check", str(tmp_path / "t.vrp"), str(tmp_path / "t.sol"), "--json"]
    assert main([*command, "--objective", "energy", "--tare", "0", "--flow", "collection"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["cost"], facts["distance"]) == (4 * 6 + 5 * 8, 12)
    assert main([*command, "--tare", "3"]) == 2

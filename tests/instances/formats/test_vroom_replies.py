"""Plans as VROOM's replies, and replies as plans."""

import json
from dataclasses import replace

import numpy as np
import pytest
from instance_kit import plan_of, saved
from vroom_kit import opened, reply_to

import routelab
from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats import check_target, kind_of, read_plan
from routelab.instances.io.formats.vroom.reply import _polyline
from routelab.instances.model import RushHours
from routelab.instances.plan import Plan

SECONDS = [[0, 600, 500], [600, 0, 400], [500, 400, 0]]
MONDAY = 1_600_041_600


def day(folder, vehicle=None, job=None, **more):
    """One job and, unless `shipments` says otherwise, one shipment. All have the id 1."""
    request = {
        "vehicles": [
            {"id": 9, "start_index": 0, "end_index": 0, "capacity": [4]} | (vehicle or {})
        ],
        "jobs": [{"id": 1, "location_index": 1, "delivery": [2]} | (job or {})],
        "shipments": [
            {
                "amount": [3],
                "pickup": {"id": 1, "location_index": 2},
                "delivery": {"id": 1, "location_index": 0},
            }
        ],
        "matrices": {"car": {"durations": SECONDS, "distances": (10 * np.array(SECONDS)).tolist()}},
    }
    return opened(folder, request | more)


def column(route, *keys):
    return [tuple(step.get(key) for key in keys) for step in route["steps"]]


def test_a_reply_has_each_step_with_its_times_load_and_distance(tmp_path):
    pause = {"id": 4, "service": 100, "time_windows": [[MONDAY + 300, MONDAY + 350]]}
    instance = day(
        tmp_path,
        {"time_window": [MONDAY, MONDAY + 9000], "breaks": [pause], "description": "Zoë"},
        {"setup": 5, "service": 20, "time_windows": [[MONDAY + 2000, MONDAY + 2100]]},
    ).with_rules(leave="early")
    reply = reply_to(tmp_path, instance, plan_of([0, 1, 2]))
    [route] = reply["routes"]
    keys = (
        "type",
        "id",
        "arrival",
        "waiting_time",
        "setup",
        "service",
        "duration",
        "distance",
        "load",
    )
    assert column(route, *keys) == [
        ("start", None, MONDAY, 0, 0, 0, 0, 0, [2]),
        ("break", 4, MONDAY + 300, 0, 0, 100, 300, 3000, [2]),
        ("job", 1, MONDAY + 700, 1300, 5, 20, 600, 6000, [0]),
        ("pickup", 1, MONDAY + 2425, 0, 0, 0, 1000, 10_000, [3]),
        ("delivery", 1, MONDAY + 2925, 0, 0, 0, 1500, 15_000, [0]),
        ("end", None, MONDAY + 2925, 0, 0, 0, 1500, 15_000, [0]),
    ]
    assert (route["vehicle"], route["description"]) == (9, "Zoë")
    assert reply["summary"] == {
        **{"cost": 1500, "routes": 1, "unassigned": 0, "priority": 0, "violations": []},
        **{"setup": 5, "service": 120, "duration": 1500, "waiting_time": 1300, "distance": 15_000},
        **{"delivery": [5], "amount": [5], "pickup": [3]},
    }


def test_a_plan_without_routes_lists_every_task_as_unassigned(tmp_path):
    reply = reply_to(tmp_path, instance := day(tmp_path, job={"description": "Bar"}), Plan())
    assert reply["unassigned"] == [
        {"type": "job", "id": 1, "description": "Bar", "location_index": 1},
        {"type": "pickup", "id": 1, "location_index": 2},
        {"type": "delivery", "id": 1, "location_index": 0},
    ]
    assert read_plan(tmp_path / "plan.vroom.json", instance).routes == ()


@pytest.mark.parametrize(
    ("vehicle", "job", "stops", "violation"),
    [
        ({}, {"time_windows": [[0, 550]]}, [0], {"cause": "delay", "duration": 50}),
        ({"time_window": [0, 1100]}, {}, [0], {"cause": "delay", "duration": 100}),
        ({}, {}, [1, 0, 2], {"cause": "load"}),
        ({}, {"skills": [1]}, [0], {"cause": "skills"}),
        ({}, {}, [1], {"cause": "precedence"}),
        ({"max_tasks": 1}, {}, [1, 2], {"cause": "max_tasks"}),
        ({"max_travel_time": 1199}, {}, [0], {"cause": "max_travel_time"}),
        ({"max_distance": 11_999}, {}, [0], {"cause": "max_distance"}),
        ({"breaks": [{"id": 1, "max_load": [0]}]}, {"pickup": [1]}, [0], {"cause": "max_load"}),
    ],
)
def test_a_broken_rule_has_vrooms_name(tmp_path, vehicle, job, stops, violation):
    more = {"shipments": []} if stops == [0] else {}
    reply = reply_to(tmp_path, day(tmp_path, vehicle, job, **more), plan_of(stops))
    assert reply["summary"]["violations"] == reply["routes"][0]["violations"] == [violation]


def test_like_vehicles_keep_their_own_ids_and_those_of_their_breaks(tmp_path):
    vehicles = [
        {"id": k, "start_index": 0, "capacity": [4], "breaks": [{"id": 10 * k, "service": 5}]}
        for k in (8, 2)
    ]
    instance = day(tmp_path, vehicles=vehicles)
    routes = reply_to(tmp_path, instance, plan_of([0], [1, 2]))["routes"]
    assert len(instance.fleet) == 1
    assert [(r["vehicle"], dict(column(r, "type", "id"))["break"]) for r in routes] == [
        (8, 80),
        (2, 20),
    ]


def test_without_a_start_or_an_end_the_first_or_last_task_stands_for_it(tmp_path):
    vehicles = [{"id": 1, "end_index": 0}, {"id": 2, "start_index": 0}]
    jobs = [{"id": k, "location_index": k} for k in (1, 2)]
    instance = day(tmp_path, vehicles=vehicles, jobs=jobs, shipments=[])
    routes = reply_to(tmp_path, instance, plan_of([0], [1], types=[0, 1]))["routes"]
    assert [column(route, "location_index", "distance") for route in routes] == [
        [(1, 0), (1, 0), (0, 6000)],
        [(0, 0), (2, 5000), (2, 5000)],
    ]


def test_any_instance_can_be_written_and_read_back(tmp_path):
    instance = generator.uniform(6, 1)
    van = replace(instance.fleet[0], capacity=(), break_after=30.0, break_time=2.0)
    instance = replace(
        instance,
        fleet=(replace(van, count=None), replace(van, count=2, end=None)),
        stops=tuple(replace(s, id=f"0{k}", prize=7.0) for k, s in enumerate(instance.stops)),
        rush=RushHours(times=(20.0,), speeds=((1.0, 0.5),)),
    )
    plan = plan_of([0], [3, 1], [4, 2], types=[0, 0, 1])
    reply, figures = reply_to(tmp_path, instance, plan), evaluate(instance, plan)
    assert [route["vehicle"] for route in reply["routes"]] == [1, 3, 2]
    assert reply["unassigned"] == [{"type": "job", "id": "05", "location_index": 6}]
    assert reply["summary"]["duration"] == pytest.approx(sum(r.driving for r in figures.routes))
    back = read_plan(tmp_path / "plan.vroom.json", instance)
    assert (back.routes, back.stated_cost) == (plan.routes, pytest.approx(figures.cost))


def test_reloads_and_split_deliveries_are_refused_before_a_run(tmp_path):
    instance = generator.uniform(3, 1)
    with pytest.raises(InputError, match="no split deliveries"):
        check_target(tmp_path / "a.vroom.json", instance.with_rules(split=True))
    with pytest.raises(InputError, match="no step for a reload"):
        check_target(
            tmp_path / "a.VROOM.json", instance.with_fleet((replace(instance.fleet[0], trips=2),))
        )


def test_a_reply_is_a_plan_that_may_be_overwritten(tmp_path):
    instance, path = day(tmp_path), tmp_path / "plan.vroom.json"
    routelab.write(path, instance, plan_of([0]))
    assert (kind_of(path), routelab.check(instance, path).ok) == ("plan", True)
    routelab.write(path, instance, plan_of([1, 2]))
    with pytest.raises(InputError, match="a reply of VROOM, not a request"):
        routelab.read(path)


def test_a_request_as_a_plan_is_its_steps(tmp_path):
    steps = [{"type": kind, "id": 1} for kind in ("pickup", "break", "delivery", "job")]
    assert read_plan(tmp_path / "request.json", day(tmp_path, {"steps": steps})).routes[
        0
    ].stops == (1, 2, 0)
    with pytest.raises(InputError, match="none of its vehicles has steps"):
        read_plan(tmp_path / "request.json", day(tmp_path))


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ({"vehicle": 10}, "route number 1: vehicle 10 is not in request"),
        ({"steps": [{"type": "pickup", "id": 2}]}, "route number 1: pickup 2 is not in request"),
        ({"steps": [{"type": "job"}]}, "step number 1 of route number 1: id is missing"),
    ],
)
def test_a_reply_to_another_request_is_refused(tmp_path, route, message):
    route = {"vehicle": 9, "steps": [{"type": "job", "id": 1}]} | route
    text = json.dumps({"summary": {}, "unassigned": [], "routes": [route]})
    with pytest.raises(InputError, match=message):
        read_plan(saved(tmp_path, text, "reply.json"), day(tmp_path))


def test_a_geometry_is_an_encoded_polyline():
    paths = [
        np.array([[-120.2, 38.5], [-120.95, 40.7]]),
        np.array([[-120.95, 40.7], [-126.453, 43.252]]),
    ]
    assert _polyline(paths) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


def test_the_reply_to_vrooms_example_is_the_documented_one(data, tmp_path):
    instance, theirs = (
        routelab.read(data / "vroom/example_2.json"),
        data / "vroom/example_2_sol.json",
    )
    assert reply_to(tmp_path, instance, read_plan(theirs, instance)) == json.loads(
        theirs.read_text()
    )

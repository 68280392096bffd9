"""VROOM's requests as instances."""

import json
import re
from datetime import date
from math import inf

import pytest
from instance_kit import all_legs, plan_of

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats.vroom import request as vroom
from routelab.instances.io.tables import Choices
from routelab.instances.model import Break
from routelab.instances.model.working_day import rules_of

HOME, THERE = [2.35, 48.7], [2.36, 48.71]
SECONDS = [[0, 100, 200], [110, 0, 300], [210, 310, 0]]
METRES = [[0, 1000, 2000], [1100, 0, 3000], [2100, 3100, 0]]


def read(vehicle=None, job=None, **more):
    vehicles = [{"id": 1, "start": HOME, "end": HOME} | (vehicle or {})]
    jobs = [{"id": 5, "location": THERE} | (job or {})]
    return vroom.read(json.dumps({"vehicles": vehicles, "jobs": jobs} | more), "day", Choices())


def request(*changes, **more):
    instance, rules = read(*changes, **more)
    assert not rules
    return instance


def on_matrices(vehicle=None, job=None, **matrices):
    vehicle = {"start": None, "end": None, "start_index": 2, "end_index": 2} | (vehicle or {})
    job = {"location_index": 1} | (job or {})
    return request(vehicle, job, matrices={"car": {"durations": SECONDS} | matrices})


def test_a_job_and_a_vehicle_keep_their_rules():
    instance = request(
        {
            "capacity": [4, 9],
            "skills": [1, 2],
            "time_window": [3600, 7200],
            "max_tasks": 3,
            "max_distance": 5000,
            "end": None,
        },
        {
            "delivery": [1, 2],
            "pickup": [3, 0],
            "skills": [2],
            "priority": 40,
            "setup": 60,
            "service": 300,
            "time_windows": [[4000, 5000]],
            "description": "<b>Bar",
        },
    )
    [stop], [van] = instance.stops, instance.fleet
    assert (stop.id, stop.name, stop.place) == ("5", "<b>Bar", tuple(THERE))
    assert (stop.delivery, stop.pickup, stop.skills, stop.priority) == ((1, 2), (3, 0), {"2"}, 40)
    assert (stop.opens, stop.closes, stop.service) == (4000, 5000, 360)
    assert (van.count, van.capacity, van.skills, van.end) == (1, (4, 9), {"1", "2"}, None)
    assert (van.shift_start, van.shift_end, van.max_stops, van.max_distance) == (
        3600,
        7200,
        3,
        5000,
    )
    assert instance.units.day is None and not instance.notes
    assert instance.travel.source.startswith("Straight lines")


def test_time_stamps_count_from_the_first_midnight():
    instance = request(
        {"time_window": [1600416000, 1600502400]}, {"time_windows": [[0, 4294967295]]}
    )
    assert instance.units.day == date(2020, 9, 18)
    assert (instance.fleet[0].shift_start, instance.fleet[0].shift_end) == (8 * 3600, 32 * 3600)
    assert (instance.stops[0].opens, instance.stops[0].closes) == (0, inf)


def test_like_vehicles_share_a_type_and_keep_their_numbers():
    vehicles = [{"id": 10 + k, "start": at} for k, at in enumerate([HOME, THERE, HOME])]
    fleet = request(vehicles=vehicles).fleet
    assert [(v.name, v.count, v.start, v.numbers) for v in fleet] == [
        ("vehicles 10, 12", 2, 0, (1, 3)),
        ("vehicle 11", 1, 1, (2,)),
    ]


def test_location_indexes_pick_the_rows_and_null_forbids_a_leg():
    assert all_legs(on_matrices(distances=METRES)).tolist() == [[0, 3100], [3000, 0]]
    closed = on_matrices(durations=[[0, 1, 1], [1, 0, None], [1, 7, 0]])
    assert all_legs(closed).tolist() == [[0, 7], [inf, 0]]


@pytest.mark.parametrize(
    ("vehicle", "matrices", "cost"),
    [
        ({}, {}, 610),
        ({"speed_factor": 2}, {}, 305),
        ({"costs": {"fixed": 50, "per_hour": 7200}}, {}, 50 + 2 * 610),
        ({"costs": {"per_km": 10}}, {"distances": METRES}, 610 + 61),
        ({"costs": {"fixed": 1}}, {"costs": METRES}, 1 + 6100),
    ],
)
def test_a_route_costs_what_vroom_charges(vehicle, matrices, cost):
    assert evaluate(on_matrices(vehicle, **matrices), plan_of([0])).cost == pytest.approx(cost)


@pytest.mark.parametrize(("limit", "feasible"), [(610, True), (609, False)])
def test_the_limit_on_driving_leaves_service_out(limit, feasible):
    instance = on_matrices({"max_travel_time": limit}, {"service": 900})
    assert evaluate(instance, plan_of([0])).feasible is feasible


def test_of_several_windows_those_within_a_shift_are_kept():
    windows = [[12_000, 14_000], [0, 900], [10_000, 11_000], [10_500, 11_500]]
    [stop] = request({"time_window": [8900, 20_000]}, {"time_windows": windows}).stops
    assert stop.windows == ((10_000, 11_500), (12_000, 14_000))


def test_a_large_closing_time_alone_is_no_time_stamp():
    instance = request({"time_window": [0, 999_999_999]}, {"time_windows": [[600, 700]]})
    assert (instance.units.day, instance.stops[0].windows) == (None, ((600, 700),))


def test_a_vehicle_without_hours_may_leave_before_the_first_midnight():
    instance = request(job={"time_windows": [[1600387200, 1600387210]]})
    assert evaluate(instance, plan_of([0])).feasible


def test_breaks_are_always_taken_and_keep_their_windows_and_load():
    pause = {"id": 3, "service": 60, "time_windows": [[5, 9], [20, 30]], "max_load": [2]}
    [van] = request({"capacity": [4], "breaks": [pause | {"description": "Tea"}]}).fleet
    assert van.breaks == (
        Break(duration=60, windows=((5, 9), (20, 30)), always=True, max_load=(2,), name="Tea"),
    )


def test_a_vehicle_without_a_type_does_not_take_the_times_of_its_description():
    vehicles = [VAN | {"description": "van"}, VAN | {"id": 2, "type": "van"}]
    instance = request(job={"service": 9, "service_per_type": {"van": 5}}, vehicles=vehicles)
    assert [instance.stops[0].times_for(each)[1] for each in instance.fleet] == [9, 5]


@pytest.mark.parametrize(("rows", "duration"), [((1, 1), 260), ((1, 2), 320)])
def test_a_setup_is_saved_only_at_the_same_location_index(rows, duration):
    jobs = [{"id": k, "location_index": row, "setup": 60} for k, row in enumerate([*rows, 1, 2])]
    instance = request(
        vehicles=[{"id": 1, "start_index": 0, "end_index": 0}],
        jobs=jobs,
        matrix=[[0, 100, 100], [100, 0, 0], [100, 0, 0]],
    )
    assert evaluate(instance, plan_of([0, 1])).routes[0].duration == duration


def test_the_diagonal_is_driven_between_two_tasks_at_one_location():
    jobs = [{"id": k, "location_index": 1} for k in (1, 2)]
    instance = request({"start_index": 0, "end": None}, jobs=jobs, matrix=[[None, 100], [100, 30]])
    assert evaluate(instance, plan_of([0, 1])).cost == 130


def test_steps_that_break_a_rule_are_noted():
    steps = [{"type": "job", "id": 5}]
    assert not request({"steps": steps}).notes
    assert "steps break a rule" in request({"steps": steps, "max_tasks": 0}).notes[0]


def test_a_leg_whose_cost_is_null_is_forbidden():
    instance = on_matrices(costs=[[0, 1, 1], [1, 0, None], [1, 7, 0]])
    assert not evaluate(instance, plan_of([0])).feasible


@pytest.mark.parametrize(
    ("vehicle", "matrices"),
    [
        ({}, {"distances": METRES}),
        ({"speed_factor": 0.7, "max_travel_time": 800}, {"distances": METRES}),
        ({"start_index": None}, {}),
        ({"costs": {"fixed": 5, "per_km": 9, "per_task_hour": 100}}, {"distances": METRES}),
        ({}, {"costs": METRES}),
    ],
)
def test_a_request_that_needs_no_rule_of_a_working_day_has_none(vehicle, matrices):
    job = {"setup": 5, "service": 60, "time_windows": [[400, 500], [501, 900]]}
    assert not rules_of(on_matrices(vehicle, job, **matrices))


VAN = {"id": 1, "start": HOME, "end": HOME}


@pytest.mark.parametrize(
    ("changes", "key", "source"),
    [
        ({"vehicle": {"profile": "cargo-bike"}}, "profiles", "vehicle 1"),
        ({"vehicle": {"costs": {"fixd": 5}}}, "unknown-keys", "'fixd' of costs of vehicle 1"),
        ({"vehicle": {"max_duration": 5}}, "unknown-keys", "'max_duration' of vehicle 1"),
        ({"job": {"time_window": [0, 5]}}, "unknown-keys", "'time_window' of job 5"),
    ],
)
def test_what_cannot_be_honoured_is_an_unmet_rule(changes, key, source):
    assert [(rule.key, rule.source) for rule in read(**changes)[1]] == [(key, source)]


@pytest.mark.parametrize(
    ("vehicle", "job"),
    [
        ({"breaks": [], "speed_factor": 0.5, "profile": "driving-car"}, {"setup": 60}),
        ({"breaks": [{"id": 1}], "costs": {"per_task_hour": 5}}, {}),
        ({"time_window": [500, 900]}, {"time_windows": [[0, 100], [600, 700], [950, 999]]}),
        ({}, {"time_windows": [[0, 100], [101, 700]], "service_per_type": {"lorry": 9}}),
        ({"steps": [{"type": "start"}]}, {"customer": "Bar", "delivery_id": 7, "skill": None}),
    ],
)
def test_a_key_that_makes_no_difference_is_no_unmet_rule(vehicle, job):
    assert read(vehicle, job)[1] == []


def test_a_harmless_unknown_key_is_noted():
    [note] = request(job={"customer": "Bar"}).notes
    assert re.search("'customer' is unknown.*job 5", note)


def test_a_vehicle_without_a_capacity_carries_nothing():
    fleet = request(None, {"delivery": [3]}, vehicles=[VAN | {"capacity": [4]}, VAN]).fleet
    assert [vehicle.capacity for vehicle in fleet] == [(4,), (0,)]


def test_without_a_start_the_first_leg_of_straight_lines_is_free():
    instance = request({"start": None})
    there_and_back = evaluate(request(), plan_of([0])).distance
    assert evaluate(instance, plan_of([0])).distance == pytest.approx(there_and_back / 2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: request(job={"service": "5 min"}), "job 5: service is '5 min'"),
        (lambda: request(job={"id": None}), "job number 1: id is"),
        (lambda: request(job={"location": [48.7, 200]}), r"job 5: location .*\[longitude, lat"),
        (lambda: request(job={"location": None}), "job 5 has neither a location"),
        (lambda: request(job={"time_windows": [0, 9]}), "job 5: time_windows"),
        (lambda: request(job={"time_windows": [[1.6e12, 1.7e12]]}), "must be in seconds"),
        (lambda: request({"capacity": [1]}, {"pickup": [1, 2]}), "job 5: pickup .* of 1 number"),
        (lambda: request({"start": None, "end": None}), "vehicle 1 has neither"),
        (lambda: request({"speed_factor": 0}), "vehicle 1: speed_factor"),
        (lambda: request(job={"delivery": [1]}), "no vehicle has a capacity"),
        (lambda: on_matrices({"costs": {"per_hour": 9}}, costs=METRES), "per_hour .* left out"),
        (lambda: request({"steps": [{"type": "job", "id": 6}]}), "vehicle 1: its steps .*: 6"),
        (lambda: request({"steps": [{"type": "lunch"}]}), "step number 1 of vehicle 1: type"),
        (lambda: request({"breaks": [{"id": 2, "service": -1}]}), "break 2 of vehicle 1: service"),
        (
            lambda: request({"time_window": [0, 50], "breaks": [{"id": 2, "service": 60}]}),
            "break 2 of vehicle 1 does not fit in the shift",
        ),
        (lambda: request(shipments=[{"pickup": {"id": 1}}]), "delivery of shipment number 1: id"),
        (lambda: request(vehicles=[]), "no vehicles"),
        (lambda: request(jobs=[3]), "job number 1 is '3'"),
        (lambda: on_matrices(job={"location_index": 3}), "job 5: location_index .* from 0 to 2"),
        (lambda: on_matrices({"profile": "bike"}), "nothing for .* 'bike'"),
        (lambda: on_matrices(distances=[[0]]), "differ in size"),
    ],
)
def test_a_fault_names_its_object_and_key(make, message):
    with pytest.raises(InputError, match=message):
        make()


def example(data, name):
    text = (data / "vroom" / f"example_{name}.json").read_text()
    assert vroom.recognises(text)
    return vroom.read(text, name, Choices())[0]


def test_a_shipment_is_a_pair(data):
    instance = example(data, "1")
    assert [(s.id, s.job_end, s.pickup, s.delivery, s.skills) for s in instance.stops if s.job] == [
        ("pickup 4", "pickup", (1,), (), {"2"}),
        ("delivery 3", "delivery", (), (1,), {"2"}),
    ]
    assert instance.units.time(instance.stops[0].opens) == "9:00"


def test_vrooms_own_plan_has_the_cost_in_its_reply(data):
    result = evaluate(example(data, "2"), plan_of([0, 1]))
    assert (result.feasible, result.cost, result.routes[0].duration) == (True, 5461, 5461)


def test_a_request_with_steps_opens_and_a_reply_is_refused_by_name(data):
    assert len(example(data, "3").stops) == 6
    with pytest.raises(InputError, match="a reply of VROOM"):
        example(data, "2_sol")
    assert not any(vroom.recognises(path.read_text()) for path in (data / "matrices").iterdir())

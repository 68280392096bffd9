"""Random VROOM requests, and a judge of replies that knows only VROOM's documented rules."""

import json
from math import floor, inf

import numpy as np
import pytest
from instance_kit import saved

from routelab.instances.io.formats import write_plan
from routelab.instances.io.loading import Additions, load


def opened(folder, request, **given):
    """Return the instance of a request, which is saved as `request.json`."""
    return load(saved(folder, json.dumps(request), "request.json"), Additions(**given))


def reply_to(folder, instance, plan):
    """Return a plan's reply, which is saved as `plan.vroom.json`."""
    write_plan(folder / "plan.vroom.json", instance, plan)
    return json.loads((folder / "plan.vroom.json").read_text("utf-8"))


def vrooms_reply(path):
    vroom = pytest.importorskip("vroom")
    return vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).to_dict()


def rank(reply):
    """Return what VROOM ranks plans by: the less, the better."""
    summary = reply["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"]


def random_request(seed, jobs=5, shipments=2, places=7):
    """Three vehicles. Each key that bears on the plan comes now and then, in some seeds rarely."""
    rng = np.random.default_rng(seed)
    often, zero = rng.choice([0.3, 1.0, 1.5]), int(rng.choice([0, 0, 1_600_400_000]))

    def some(chance, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance * often}

    def between(low, high):
        return int(rng.integers(low, high))

    def matrix(scale):
        """No leg is twice as long as another, so no detour pays."""
        return (
            rng.integers(50, 100, (places, places)) * (1 - np.eye(places, dtype=int)) * scale
        ).tolist()

    def windows(first, count):
        times = zero + first + np.cumsum(rng.integers(200, 1500, 2 * count))
        return times.reshape(-1, 2).tolist()

    def task(number):
        found = {"id": number, "location_index": between(0, places)}
        found |= some(0.4, service=between(1, 600), time_windows=windows(0, between(1, 4)))
        found |= some(0.15, setup=between(1, 600), description=f"task {number}")
        return found | some(0.1, service_per_type={"van": 50}, setup_per_type={"bike": 200})

    def order():
        return some(0.2, skills=[between(1, 3)], priority=between(1, 100))

    def vehicle(number):
        profile = "bike" if rng.random() < 0.25 * often else "car"
        costs = some(0.25, fixed=between(1, 2000), per_task_hour=1800)
        own = some(0.3, max_travel_time=between(1500, 5000), max_tasks=between(1, 6))
        own |= some(0.2, speed_factor=between(5, 20) / 10) | some(0.5, skills=[1, between(2, 4)])
        own |= some(0.5, type=str(rng.choice(["van", "bike"])), description="van")
        if zero or rng.random() < 0.5:
            own["time_window"] = [zero + between(0, 500), zero + between(7500, 9000)]
        if "costs" not in matrices[profile]:
            costs |= some(0.2, per_hour=7200)
        if "distances" in matrices[profile]:
            costs |= some(0.2, per_km=between(1, 200))
            own |= some(0.2, max_distance=between(15_000, 50_000))
        pauses = [
            {"id": 10 * number + k, "service": between(1, 500)}
            | some(0.6, time_windows=windows(500 + 3500 * k, 2 - k))
            | some(0.2, max_load=[between(0, 5)])
            for k in range(between(1, 3))
        ]
        ends = {"start_index": between(0, 2), "end_index": 0}
        if rng.random() < 0.3 * often:
            del ends[str(rng.choice(list(ends)))]
        own |= ends | some(0.3, breaks=pauses)
        return {"id": number, "profile": profile, "capacity": [6], "costs": costs} | own

    has_metres = rng.random() < 0.6
    matrices = {
        name: {"durations": matrix(scale)}
        | ({"distances": matrix(100)} if has_metres else {})
        | some(0.15, costs=matrix(7))
        for name, scale in (("car", 7), ("bike", 10))
    }
    return {
        "vehicles": [vehicle(number) for number in (7, 3, 5)],
        "jobs": [
            task(k) | order() | {"delivery": [between(0, 4)]} | some(0.3, pickup=[between(1, 4)])
            for k in range(jobs)
        ],
        "shipments": [
            {"pickup": task(k), "delivery": task(k + 1), "amount": [between(1, 4)]} | order()
            for k in range(shipments if often > 0.5 else 0)
        ],
        "matrices": matrices,
    }


def judge(request, reply):
    """Assert that a reply keeps every rule of its request, and that its figures add up."""
    tasks = {("job", job["id"]): job for job in request["jobs"]}
    for number, shipment in enumerate(request["shipments"]):
        for end in ("pickup", "delivery"):
            shared = {key: shipment[key] for key in ("skills", "priority") if key in shipment}
            own = shared | {end: shipment["amount"], "shipment": number}
            tasks[end, shipment[end]["id"]] = shipment[end] | own
    vehicles = {vehicle["id"]: vehicle for vehicle in request["vehicles"]}
    for route in reply["routes"]:
        vehicle = vehicles.pop(route["vehicle"])
        _judge_route(vehicle, request["matrices"][vehicle["profile"]], tasks, route)
    assert sorted(tasks) == sorted((task["type"], task["id"]) for task in reply["unassigned"])
    for key in ("cost", "setup", "service", "duration", "waiting_time", "priority"):
        assert reply["summary"][key] == sum(route[key] for route in reply["routes"])
    assert (reply["summary"]["unassigned"], reply["summary"]["violations"]) == (len(tasks), [])


def _judge_route(vehicle, matrices, tasks, route):
    """The route's tasks are taken out of `tasks`."""
    start, *between, end = route["steps"]
    served = [tasks[s["type"], s["id"]] for s in between if s["type"] != "break"]
    assert (start["type"], end["type"]) == ("start", "end")
    assert start["location_index"] == vehicle.get("start_index", served[0]["location_index"])
    assert end["location_index"] == vehicle.get("end_index", served[-1]["location_index"])
    opens, closes = vehicle.get("time_window", [0, inf])
    assert opens <= start["arrival"] <= end["arrival"] <= closes
    assert len(served) <= vehicle.get("max_tasks", inf)
    assert route["priority"] == sum(task.get("priority", 0) for task in served)
    assert route.get("description") == vehicle.get("description")

    load = sum(task["delivery"][0] for task in served if "shipment" not in task)
    assert start["load"] == [load] and load <= vehicle["capacity"][0]
    pauses, on_board, at = list(vehicle.get("breaks", [])), set(), vehicle.get("start_index")
    sums = dict.fromkeys(matrices, 0)
    factor = floor(100 / vehicle.get("speed_factor", 1) + 0.5) / 100
    for before, step in zip(route["steps"], [*between, end], strict=False):
        left = sum(before[key] for key in ("arrival", "waiting_time", "setup", "service"))
        assert step["arrival"] - left == step["duration"] - before["duration"] >= 0
        assert step["waiting_time"] >= 0 and step["violations"] == []
        if step["type"] == "break":
            given = pauses.pop(0)
            assert (step["id"], step["service"]) == (given["id"], given["service"])
            assert load <= given.get("max_load", [inf])[0]
        else:
            here, given = step["location_index"], {}
            for key in sums:
                sums[key] += 0 if at is None else matrices[key][at][here]
            assert step["duration"] == pytest.approx(sums["durations"] * factor, abs=len(between))
            assert step.get("distance") == sums.get("distances")
            if step is not end:
                given = tasks.pop((step["type"], step["id"]))
                setup, service = (
                    given.get(f"{key}_per_type", {}).get(vehicle.get("type"), given.get(key, 0))
                    for key in ("setup", "service")
                )
                assert (step["setup"], step["service"]) == (setup * (at != here), service)
                assert here == given["location_index"]
                assert step.get("description") == given.get("description")
                assert set(given.get("skills", [])) <= set(vehicle.get("skills", []))
                load += given.get("pickup", [0])[0] - given.get("delivery", [0])[0]
                if "shipment" in given:
                    assert (given["shipment"] in on_board) == (step["type"] == "delivery")
                    on_board ^= {given["shipment"]}
            at = here
        began = step["arrival"] + step["waiting_time"]
        assert any(a <= began <= b for a, b in given.get("time_windows", [[0, inf]]))
        assert step["load"] == [load] and load <= vehicle["capacity"][0]
    assert not pauses and not on_board
    driving, metres = sums["durations"] * factor, sums.get("distances", 0)
    assert driving <= vehicle.get("max_travel_time", inf) + 1e-6
    assert metres <= vehicle.get("max_distance", inf)
    rates = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0} | vehicle["costs"]
    cost = sums.get("costs", driving * rates["per_hour"] / 3600 + metres * rates["per_km"] / 1000)
    cost += rates["fixed"] + (route["setup"] + route["service"]) * rates["per_task_hour"] / 3600
    assert route["cost"] == pytest.approx(cost, abs=0.51)

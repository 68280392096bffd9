"""A VROOM request either has the best plan that VROOM finds, or stops with an unmet rule."""

import json
from itertools import permutations, product

import numpy as np
import pytest
from instance_kit import plan_of, saved

from routelab.instances.evaluation import evaluate
from routelab.instances.io.loading import Additions, load
from routelab.instances.io.tables import Choices
from routelab.instances.questions import Unanswered

JOBS = 3


def random_request(seed):
    """Two vehicles and three jobs, with each key that bears on the plan now and then."""
    rng = np.random.default_rng(seed)

    def some(chance, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def between(low, high):
        return int(rng.integers(low, high))

    def matrix(scale):
        """No leg is twice as long as another, so no detour pays."""
        return (rng.integers(5, 10, (4, 4)) * (1 - np.eye(4, dtype=int)) * scale).tolist()

    matrices = {"durations": matrix(100)} | some(0.6, distances=matrix(1000))
    matrices |= some(0.2, costs=matrix(7))
    shared = some(0.3, speed_factor=0.5)
    vehicles = []
    for number in (1, 2):
        costs = some(0.2, fixed=between(1, 2000), per_task_hour=3600)
        own = some(0.2, max_travel_time=between(1500, 4000), time_window=[0, between(2000, 6000)])
        if "costs" not in matrices:
            costs |= some(0.2, per_hour=7200)
        if "distances" in matrices:
            costs |= some(0.2, per_km=between(1, 200))
            own |= some(0.15, max_distance=between(15_000, 30_000))
        ends = some(0.8, start_index=0, end_index=0) or {"start_index": 0}
        vehicles.append({"id": number, "capacity": [5], "type": "van", "costs": costs})
        vehicles[-1] |= ends | shared | own
    jobs = []
    for number in range(JOBS):
        opens = between(0, 2000)
        job = {"id": number, "location_index": between(0, 4), "delivery": [between(1, 4)]}
        job |= some(0.25, service=between(1, 900), setup=between(1, 900))
        job |= some(0.12, time_windows=[[opens, opens + 900]], service_per_type={"van": 50})
        jobs.append(job | some(0.1, amount=[9]))
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": matrices}}


def best(instance):
    """Return the fewest stops left out and then the least cost, by trying every plan."""
    types = [kind for kind, vehicle in enumerate(instance.fleet) for _ in range(vehicle.count)]
    results = (
        evaluate(instance, plan_of(order[:first], order[first:second], types=types))
        for order in permutations(range(JOBS))
        for first, second in product(range(JOBS + 1), repeat=2)
        if first <= second
    )
    return min((len(result.unserved), result.cost) for result in results if result.feasible)


def test_the_best_plan_of_a_request_that_opens_is_vrooms(tmp_path):
    vroom = pytest.importorskip("vroom")
    opened = 0
    for seed in range(60):
        path = saved(tmp_path, json.dumps(random_request(seed)), "request.json")
        try:
            instance = load(path, Additions())
        except Unanswered:
            continue
        opened += 1
        theirs = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).summary
        assert best(instance) == (theirs.unassigned, pytest.approx(theirs.cost, abs=1.5)), seed
    assert opened >= 25


def there_and_back(folder, vehicle, job=None, matrices=None, **given):
    """Return an instance of one job, and the figures of the plan that serves it."""
    ends = {"start": [11.0, 48.0], "end": [11.0, 48.0], "start_index": 0, "end_index": 0}
    request = {
        "vehicles": [{"id": 1} | ends | vehicle],
        "jobs": [{"id": 1, "location": [11.01, 48.0], "location_index": 1} | (job or {})],
        "matrices": matrices and {"car": matrices},
    }
    instance = load(saved(folder, json.dumps(request), "request.json"), Additions(**given))
    return instance, evaluate(instance, plan_of([0]))


STREET = """<osm version="0.6">
<node id="1" lat="48.0" lon="11.0"/><node id="2" lat="48.0" lon="11.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


@pytest.mark.parametrize("matrices", [None, {"durations": [[0, 4], [4, 0]]}])
def test_on_roads_the_speed_factor_and_the_limit_on_driving_hold(tmp_path, matrices):
    roads = saved(tmp_path, STREET, "street.osm")
    seconds = there_and_back(tmp_path, {}, roads=roads)[1].routes[0].duration
    for slack in (1, -1):
        vehicle = {"speed_factor": 0.5, "max_travel_time": 2 * seconds + slack}
        _, result = there_and_back(tmp_path, vehicle, {"service": 60}, matrices, roads=roads)
        assert result.routes[0].duration == pytest.approx(2 * seconds + 60)
        assert (result.feasible, result.cost) == (slack > 0, pytest.approx(2 * seconds))


@pytest.mark.parametrize(
    ("vehicle", "key"), [({"profile": "bike"}, "profiles"), ({"start": None}, "no-start")]
)
def test_a_map_has_no_legs_for_a_bike_or_from_nowhere(tmp_path, vehicle, key):
    roads, vehicle = saved(tmp_path, STREET, "street.osm"), {"start_index": None} | vehicle
    with pytest.raises(Unanswered, match=f"--let-go {key}"):
        there_and_back(tmp_path, vehicle, roads=roads)
    instance, _ = there_and_back(
        tmp_path, vehicle, roads=roads, choices=Choices(let_go=frozenset([key]))
    )
    assert "vehicle 1" in instance.let_go[0]


def test_added_times_are_those_of_the_one_profile_and_take_the_speed_factor(tmp_path):
    durations = saved(tmp_path, "0,200\n300,0\n", "seconds.csv")
    _, result = there_and_back(
        tmp_path, {"profile": "bike", "speed_factor": 2}, durations=durations
    )
    assert result.routes[0].duration == pytest.approx(250)


def test_added_distances_give_the_limit_its_metres_and_leave_the_requests_times(tmp_path):
    vehicle, own = {"max_distance": 1899}, {"durations": [[0, 100], [170, 0]]}
    with pytest.raises(Unanswered, match="--let-go max-distance"):
        there_and_back(tmp_path, vehicle, None, own)
    distances = saved(tmp_path, "0,900\n1000,0\n", "metres.csv")
    _, result = there_and_back(tmp_path, vehicle, None, own, distances=distances)
    assert (result.feasible, result.distance, result.cost) == (False, 1900, 270)


def test_the_distance_can_be_minimised_instead_of_the_driving_time(tmp_path):
    own = {"durations": [[0, 100], [170, 0]], "distances": [[0, 900], [1000, 0]]}
    assert there_and_back(tmp_path, {}, {"service": 60}, own)[1].cost == 270
    choices = Choices(answers={"minimise": "distance"})
    instance, result = there_and_back(tmp_path, {}, {"service": 60}, own, choices=choices)
    assert (result.cost, instance.units.metres) == (1900, True)


def test_an_instance_that_was_read_earlier_does_not_lose_its_rules_to_other_legs(tmp_path):
    roads, path = saved(tmp_path, STREET, "street.osm"), tmp_path / "request.json"
    plain, _ = there_and_back(tmp_path, {"max_distance": 9000})
    assert load(path, Additions(roads=roads), read=lambda _: plain).fleet[0].max_distance == 9000
    tied, _ = there_and_back(tmp_path, {"speed_factor": 2, "max_travel_time": 99}, {"service": 5})
    with pytest.raises(Unanswered, match=r"\(speed_factor, max_travel_time\)"):
        load(path, Additions(roads=roads), read=lambda _: tied)
    given = Additions(roads=roads, choices=Choices(let_go=frozenset(["tied-to-legs"])))
    instance = load(path, given, read=lambda _: tied)
    assert (len(instance.let_go), instance.fleet[0].max_distance) == (1, np.inf)

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from instance_kit import on_a_line, plan_of

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate, totals
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Tours, Unserved, Visit
from routelab.instances.travel import Travel


def test_a_route_leaves_as_late_as_its_windows_allow_to_save_waiting():
    # a closes at 30, so the van leaves at 20, is at b at 45 and waits until 100.
    instance = on_a_line({"closes": 30, "service": 5}, {"opens": 100, "service": 7})
    [route] = evaluate(instance, plan_of([0, 1])).routes
    assert (route.departure, route.finish, route.duration) == (20, 127, 107)
    assert route.arrival.tolist() == [30, 45]
    assert route.wait.tolist() == [0, 55]
    assert route.start.tolist() == [30, 100]
    assert route.leave.tolist() == [35, 107]
    assert (route.leg.tolist(), route.last_leg) == ([10, 10], 20)


def test_of_the_departures_without_waiting_the_earliest_is_shown():
    [route] = evaluate(on_a_line({"opens": 50, "closes": 500}), plan_of([0])).routes
    assert (route.departure, route.duration) == (40, 20)


def test_cost_adds_fixed_distance_and_time_and_an_empty_route_is_free():
    fleet = [{"fixed_cost": 100, "distance_cost": 2, "time_cost": 3, "count": 2}]
    instance = on_a_line({"service": 5}, {}, fleet=fleet, objective="product")
    result = evaluate(instance, plan_of([0], [], [1]))
    assert [route.cost for route in result.routes] == [100 + 40 + 75, 0, 100 + 80 + 120]
    assert (result.vehicles, result.distance, result.cost, result.objective) == (2, 60, 515, 1030)
    assert result.feasible


def test_an_open_route_ends_with_its_last_service():
    instance = on_a_line({}, {"service": 4}, fleet=[{"end": None}], depot={"closes": 5})
    result = evaluate(instance, plan_of([0, 1]))
    assert (result.distance, result.routes[0].finish, result.feasible) == (20, 24, True)


def test_a_pickup_before_a_delivery_overloads_the_leg_between_them():
    stops = {"pickup": (6, 0)}, {"delivery": (7, 1)}
    instance = on_a_line(*stops, fleet=[{"capacity": (10, 1)}], loads=("kg", "m3"))
    assert evaluate(instance, plan_of([1, 0])).feasible
    result = evaluate(instance, plan_of([0, 1]))
    assert result.routes[0].load.tolist() == [[13, 1], [6, 0]]
    assert result.violations == ("Route 1 carries 13 (kg) after stop a, over its capacity of 10.",)


@pytest.mark.parametrize(
    ("stop", "vehicle", "depot", "words"),
    [
        ({"closes": 19.999}, {}, {}, "reaches stop b at 20, after it closes at 19.999"),
        ({"closes": 25}, {"shift_start": 6}, {}, "reaches stop b at 26"),
        ({"closes": 25}, {}, {"opens": 7}, "reaches stop b at 27"),
        ({}, {}, {"closes": 39}, "returns to depot home at 40, after it closes at 39"),
        ({}, {"shift_start": 9, "end": None}, {"closes": 8}, "leaves depot home at 9"),
        ({}, {"shift_end": 39}, {}, "finishes at 40, after its shift ends at 39"),
        ({"service": 2}, {"max_duration": 41}, {}, "lasts 42, over its limit of 41"),
        ({}, {"max_distance": 39}, {}, "drives 40, over its limit of 39"),
        ({}, {"max_stops": 1}, {}, "makes 2 stops, over its limit of 1"),
        ({"skills": frozenset({"crane"})}, {}, {}, "stop b, which needs a skill"),
        ({}, {"count": 0}, {}, "uses 1 vehicle; the fleet has 0"),
    ],
)
def test_each_broken_rule_is_one_sentence_with_its_numbers(stop, vehicle, depot, words):
    result = evaluate(on_a_line({}, stop, fleet=[vehicle], depot=depot), plan_of([0, 1]))
    [violation] = result.violations
    assert words in violation
    assert not result.feasible


@pytest.mark.parametrize(("capacity", "feasible"), [(0.3, True), (0.3 - 1e-8, False)])
def test_limits_forgive_floating_point_noise_and_no_more(capacity, feasible):
    stops = {"delivery": (0.1,)}, {"delivery": (0.2,)}
    instance = on_a_line(*stops, fleet=[{"capacity": (capacity,)}], loads=("t",))
    assert evaluate(instance, plan_of([0, 1])).feasible == feasible


def test_a_forbidden_leg_is_a_violation_and_leaves_the_sums_finite():
    travel = Travel(distances=np.array([[0, 1, 2], [3, 0, inf], [5, 6, 0]]))
    instance = on_a_line({}, {}, travel=travel, fleet=[{"time_cost": 1}])
    result = evaluate(instance, plan_of([0, 1]))
    assert result.violations == ("Route 1 drives the forbidden leg from stop a to stop b.",)
    assert totals(instance, Tours.of(plan_of([0, 1]))) == (1, 6, 12, 0)
    assert (result.distance, result.cost) == (6, 12)
    assert evaluate(instance, plan_of([1, 0])).feasible


def test_unserved_stops_are_listed_but_break_no_rule():
    plan = plan_of([1], unserved=(Unserved(2, "too far"), Unserved(1, "stale")))
    result = evaluate(on_a_line({}, {}, {}), plan)
    assert result.feasible
    assert result.unserved == (Unserved(0, "No route visits it."), Unserved(2, "too far"))


def test_a_stop_served_twice_or_in_part_is_a_violation():
    plan = Plan((Route((Visit(0), Visit(1, 0.5))), Route((Visit(0),))))
    assert evaluate(on_a_line({}, {}), plan).violations == (
        "Route 1 handles 50 % of the order of stop b, not all.",
        "Stop a is served 2 times, in routes 1, 2.",
    )


def test_an_instance_without_stops_has_an_empty_feasible_plan():
    result = evaluate(on_a_line(), Plan())
    assert (result.feasible, result.vehicles, result.cost) == (True, 0, 0)
    assert totals(on_a_line(), Tours.of(Plan())) == (0, 0, 0, 0)


@pytest.mark.parametrize("plan", [plan_of([1]), plan_of([-1]), plan_of([0], types=[1])])
def test_a_plan_for_another_instance_is_refused(plan):
    with pytest.raises(InputError, match="the plan names"):
        evaluate(on_a_line({}), plan)


def random_instance(random):
    def window(latest, widest):
        opens = int(random.integers(latest))
        return {"opens": opens, "closes": opens + int(random.integers(widest // 3, widest))}

    vehicle = VehicleType(fixed_cost=7, distance_cost=2, time_cost=3, shift_start=4)
    return Instance(
        name="random",
        depots=(Depot(id="0", **window(10, 200)), Depot(id="1", **window(120, 200))),
        stops=tuple(Stop(id=str(k), service=k % 3, **window(70, 90)) for k in range(6)),
        fleet=(vehicle, replace(vehicle, end=1, time_cost=0), replace(vehicle, end=None)),
        travel=Travel(
            distances=random.integers(1, 20, (8, 8)), durations=random.integers(1, 15, (8, 8))
        ),
    )


def drive(instance, route, departure):
    """Return when a route ends if it leaves then, or None if it is late anywhere."""
    vehicle = instance.fleet[route.vehicle_type]
    calls = [(2 + stop, instance.stops[stop]) for stop in route.stops]
    if vehicle.end is not None:
        calls.append((vehicle.end, instance.depots[vehicle.end]))
    here, clock = vehicle.start, departure
    for node, place in calls:
        clock = max(clock + instance.travel.durations[here, node], place.opens)
        if clock > place.closes:
            return None
        here, clock = node, clock + getattr(place, "service", 0)
    return clock


def test_schedules_equal_the_best_of_driving_from_every_departure():
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(200):
        instance = random_instance(random)
        plan = plan_of(random.permutation(6)[:3].tolist(), types=[int(random.integers(3))])
        home = instance.depots[0]
        ends = {t: drive(instance, plan.routes[0], t) for t in range(4, home.closes + 1)}
        options = [(end - t, t) for t, end in ends.items() if end is not None and t >= home.opens]
        result = evaluate(instance, plan)
        assert result.feasible == bool(options)
        if options:
            assert (result.routes[0].duration, result.routes[0].departure) == min(options)
        outcomes.add(result.feasible)
    assert outcomes == {True, False}


@pytest.mark.parametrize(("longest", "departure"), [(inf, 5), (50, 60), (20, 90)])
def test_an_early_vehicle_leaves_at_once_unless_its_route_would_last_too_long(longest, departure):
    vehicle = {"shift_start": 5, "max_duration": longest, "time_cost": 2}
    instance = on_a_line({"opens": 100}, fleet=[vehicle], leave="early")
    result = evaluate(instance, plan_of([0]))
    [route] = result.routes
    assert result.feasible
    assert (route.departure, route.wait[0], route.finish) == (departure, 90 - departure, 110)
    assert result.cost == 20 + 2 * (110 - departure)
    assert totals(instance, Tours.of(plan_of([0]))).cost == result.cost


@pytest.mark.parametrize("epoch", [0, 1.8e9])
def test_leaving_early_breaks_no_other_rule_than_leaving_late(epoch):
    random, earlier = np.random.default_rng(2), 0
    for _ in range(200):
        late = random_instance(random)
        limit = {"max_duration": random.uniform(20, 90), "shift_start": epoch}
        late = replace(
            late,
            stops=tuple(
                replace(s, opens=s.opens + epoch, closes=s.closes + epoch) for s in late.stops
            ),
            depots=tuple(replace(depot, closes=depot.closes + epoch) for depot in late.depots),
            fleet=tuple(replace(vehicle, **limit) for vehicle in late.fleet),
        )
        plan = plan_of(random.permutation(6)[:3].tolist(), types=[int(random.integers(3))])
        a, b = evaluate(late, plan), evaluate(late.with_rules(leave="early"), plan)
        assert a.violations == b.violations
        assert a.routes[0].finish == b.routes[0].finish
        earlier += b.routes[0].departure < a.routes[0].departure
    assert earlier > 50


@pytest.mark.parametrize("rule", ["leave", "balance"])
def test_an_unknown_setting_is_named(rule):
    with pytest.raises(InputError, match="'soon'; use "):
        on_a_line({}).with_rules(**{rule: "soon"})


def test_taking_a_stop_off_a_route_can_make_it_late():
    legs = np.array([[0, 10, 50], [10, 0, 10], [10, 10, 0]])
    instance = on_a_line({}, {"closes": 25}, travel=Travel(distances=legs))
    assert [evaluate(instance, plan_of(r)).feasible for r in ([0, 1], [1])] == [True, False]


def test_short_legs_are_judged_on_the_users_own_numbers():
    # Each of the three legs rounds down to 1, so rounding would hide that the route is late.
    points = np.array([(0, 0), (1, 1), (2, 2), (3, 3)])
    instance = on_a_line({}, {}, {"closes": 4}, travel=Travel(metric="euclidean", points=points))
    exact = evaluate(instance, plan_of([0, 1, 2]))
    rounded = evaluate(instance.with_rules(rounding="round"), plan_of([0, 1, 2]))
    assert (exact.distance, exact.feasible) == (pytest.approx(6 * 2**0.5), False)
    assert (rounded.distance, rounded.feasible) == (7, True)


@pytest.mark.parametrize("seed", range(10))
def test_totals_agree_with_the_evaluation_on_partial_and_broken_plans(seed):
    random = np.random.default_rng(seed)
    instance = random_instance(random)
    plan = plan_of(*random.integers(6, size=(3, 2)).tolist(), types=random.permutation(3).tolist())
    result = evaluate(instance, plan)
    expected = result.vehicles, result.distance, result.cost, len(result.unserved)
    assert totals(instance, Tours.of(plan)) == expected

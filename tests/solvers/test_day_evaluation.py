"""The evaluation under the rules of a working day: cases worked by hand, and a plain simulation."""

from dataclasses import replace
from itertools import pairwise
from math import inf
from random import Random

import numpy as np
import pytest
from day_kit import RULES, day_instance, random_route

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import (
    Break,
    Depot,
    Instance,
    RushHours,
    Stop,
    VehicleType,
    open_during,
)
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import Travel
from routelab.solvers.core.selection import without

RELOAD = "reload"


def on_a_line(stops, vehicle=None, depot=None, **rules):
    """Every leg between two different places is 10 long and takes 10."""
    return Instance(
        name="line",
        depots=(Depot(id="d", **depot or {}),),
        stops=tuple(Stop(id=str(k), **fields) for k, fields in enumerate(stops)),
        fleet=(VehicleType(**vehicle or {}),),
        travel=Travel(distances=np.full((len(stops) + 1,) * 2, 10.0)),
        loads=("kg",),
        **rules,
    )


def judged(instance, *calls):
    visits = (
        Visit(stop, reload=0 if before == RELOAD else None)
        for before, stop in pairwise([None, *calls])
        if stop != RELOAD
    )
    return evaluate(instance, Plan((Route(tuple(visits)),)))


def pauses(route):
    return [(pause.activity, pause.before, pause.start, pause.leave) for pause in route.pauses]


def test_a_reload_empties_the_vehicle_and_waits_for_the_release():
    stops = [{"delivery": (6,), "closes": 10}, {"delivery": (7,), "release": 50}]
    instance = on_a_line(stops, {"capacity": (8,), "trips": 2, "reload_time": 5})
    (route,) = (both := judged(instance, 0, RELOAD, 1)).routes
    assert both.violations == ()
    assert pauses(route) == [("reload", 1, 50, 55)]
    assert (route.distance, route.finish, route.peak_load, route.trips) == (40, 75, (7,), 2)
    assert "reaches stop 0 at 60, after it closes at 10" in judged(instance, 0, 1).violations[0]
    single = replace(instance, fleet=(replace(instance.fleet[0], trips=1),))
    assert judged(single, 0, RELOAD, 1).violations == (
        "Route 1 makes 2 trips, over its limit of 1.",
    )


def test_a_vehicle_in_a_gap_waits_for_the_next_window():
    stops = [{"closes": 10, "service": 30}, open_during([(100, 120), (0, 45)])]
    (route,) = judged(on_a_line(stops), 0, 1).routes
    assert (route.arrival.tolist(), route.start.tolist()) == ([10, 50], [10, 100])


def test_the_departure_is_the_one_that_makes_the_day_shortest():
    stops = [open_during([(10, 20), (200, 210)]), {"opens": 215}]
    (route,) = judged(on_a_line(stops), 0, 1).routes
    assert (route.departure, route.duration) == (195, 30)


def test_lateness_and_overtime_cost_by_the_time():
    stops = [{"closes": 4, "late_cost": 2, "service": 30}]
    late = judged(on_a_line(stops, {"overtime_after": 45, "overtime_cost": 3}), 0)
    assert (late.violations, late.routes[0].late_cost, late.cost) == ((), 12, 20 + 12 + 15)


def test_a_break_falls_due_on_the_road_and_never_in_a_service():
    vehicle = {"break_time": 15, "break_after": 45}
    (route,) = judged(on_a_line([{"service": 30}, {"service": 5}], vehicle), 0, 1).routes
    assert pauses(route) == [("break", 1, 45, 60)]
    (route,) = judged(on_a_line([{"service": 20}, {"service": 20}], vehicle), 0, 1).routes
    assert pauses(route) == [("break", 1, 40, 55)]
    assert "without a break" in judged(on_a_line([{"service": 50}], vehicle), 0).violations[0]


def test_a_break_in_waiting_time_costs_nothing():
    stops = [{"closes": 10}, {"opens": 60, "service": 30}]
    (route,) = judged(on_a_line(stops, {"break_time": 15, "break_after": 50}), 0, 1).routes
    assert (pauses(route), route.finish) == ([("break", 1, 45, 60)], 100)


def test_a_break_after_driving_ignores_the_service():
    vehicle = {"break_time": 5, "break_after_driving": 25}
    (route,) = judged(on_a_line([{"service": 100}, {}], vehicle), 0, 1).routes
    assert pauses(route) == [("break", 2, 125, 130)]


@pytest.mark.parametrize(("always", "finish"), [(False, 20), (True, 105)])
def test_a_route_that_ends_before_a_breaks_window_needs_it_only_if_always(always, finish):
    lunch = Break(duration=5, windows=((100, 110),), always=always)
    assert judged(on_a_line([{"closes": 10}], {"breaks": (lunch,)}), 0).routes[0].finish == finish


def test_a_route_that_begins_after_a_breaks_window_needs_none():
    lunch = Break(duration=5, windows=((100, 110),))
    (route,) = judged(on_a_line([{"opens": 300}], {"breaks": (lunch,)}), 0).routes
    assert (route.departure, route.duration, route.pauses) == (290, 20, ())


@pytest.mark.parametrize(("shift_start", "departure"), [(95, 105), (100, 105), (101, 101)])
def test_a_route_does_not_escape_a_break_by_leaving_as_it_begins(shift_start, departure):
    lunch = Break(duration=5, windows=((100, 100),))
    instance = on_a_line([{}], {"breaks": (lunch,), "shift_start": shift_start})
    (route,) = judged(instance, 0).routes
    assert (route.departure, route.pauses) == (departure, ())


@pytest.mark.parametrize(
    "rule",
    [{"breaks": (Break(duration=5, windows=((50, 60),)),)}, {"break_time": 5, "break_after": 60}],
)
def test_the_waiting_before_a_break_is_accounted_for(rule):
    instance = on_a_line([{"closes": 10}, {"opens": 70}], rule)
    (route,) = judged(instance, 0, 1).routes
    (pause,) = route.pauses
    assert pause.arrival == 20 < pause.start
    assert 30 + route.waiting + pause.leave - pause.start == route.duration == 80


def test_goods_released_during_a_break_leave_after_it_in_rush_hours_too():
    lunch, rush = Break(duration=30, windows=((100, 100),)), RushHours.during([(0, 50, 0.5)])
    verdict = judged(on_a_line([{"release": 110}], {"breaks": (lunch,)}, rush=rush), 0)
    assert (verdict.feasible, verdict.routes[0].departure) == (True, 130)


def test_the_way_before_a_break_is_driven_at_the_speed_of_its_own_time():
    vehicle, rush = {"break_time": 5, "break_after_driving": 8}, RushHours.during([(0, 8, 0.5)])
    (route,) = judged(on_a_line([{}], vehicle, rush=rush, leave="early"), 0).routes
    assert route.arrival[0] == 8 + 5 + 6


def test_a_leg_slows_down_when_the_rush_hour_begins():
    instance = on_a_line([{}], depot={"closes": 60}, rush=RushHours.during([(4, 1000, 0.5)]))
    (route,) = judged(instance, 0).routes
    assert (route.departure, route.arrival[0], route.finish) == (0, 16, 36)


def test_a_job_needs_one_vehicle_its_order_and_a_short_ride():
    job = {"job": "j", "max_ride": 25}
    ends = [{"pickup": (5,), "job_end": "pickup"}, {"delivery": (5,), "job_end": "delivery"}]
    instance = on_a_line([ends[0] | job, ends[1] | job, {"delivery": (2,), "service": 10}])
    good = judged(instance, 2, 0, 1)
    assert (good.violations, good.routes[0].load.ravel().tolist()) == ((), [0, 5, 0])
    assert "delivers job j before it picks it up" in judged(instance, 1, 0).violations[0]
    assert "has the pickup of job j, but not its delivery" in judged(instance, 0).violations[0]
    assert "carries job j for 30, over its limit of 25" in judged(instance, 0, 2, 1).violations[0]


def test_a_prize_is_forgone_and_one_of_a_group_is_enough():
    instance = on_a_line([{"prize": 7}, {"group": "g"}, {"group": "g"}])
    one = judged(instance, 2)
    assert (one.cost, one.forgone, [left.by_choice for left in one.unserved]) == (27, 7, [1, 1])
    assert [left.by_choice for left in judged(instance, 0).unserved] == [False, True]
    assert "they are alternatives" in judged(instance, 1, 2).violations[0]


def test_backhauls_come_last_on_their_trip():
    stops, vehicle = [{"pickup": (1,)}, {"delivery": (1,)}], {"trips": 2}
    instance = on_a_line(stops, vehicle, backhauls="last")
    assert judged(instance, 1, 0).feasible
    assert judged(instance, 0, RELOAD, 1).feasible
    assert not judged(instance, 0, 1).feasible
    assert not judged(instance.with_rules(backhauls="after-deliveries"), 0).feasible


def test_a_set_up_is_paid_once_at_one_place():
    instance = on_a_line([{"setup": 7, "service": 1}] * 2)
    legs = np.array([[0, 10, 10], [10, 0, 0], [10, 0, 0]])
    assert judged(instance, 0, 1).routes[0].duration == 30 + 16
    assert judged(replace(instance, travel=Travel(distances=legs)), 0, 1).routes[0].duration == 29


def test_a_reload_passes_to_the_next_stop_of_its_trip():
    tours = Tours(
        np.arange(5), np.array([0, 5]), np.array([0]), reloads=np.array([-1, 0, -1, 1, -1])
    )
    assert without(tours, np.isin(range(5), [3])).reloads.tolist() == [-1, 0, -1, 1]
    assert without(tours, np.isin(range(5), [0, 3, 4])).reloads.tolist() == [-1, -1]


@pytest.mark.parametrize(
    ("stop", "vehicle", "words"),
    [
        ({"job": "j"}, {}, "needs both"),
        ({"gaps": ((5, 3),)}, {}, "do not ascend"),
        ({"prize": -1}, {}, "its prize is -1"),
        ({}, {"trips": 0}, "its trips are 0"),
        ({}, {"break_after": 5}, "has no length"),
        ({}, {"speed_factor": 0}, "speed factor is 0"),
        ({}, {"reload_depots": (1,)}, "reloads at depot 1"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused(stop, vehicle, words):
    with pytest.raises(InputError, match=words):
        on_a_line([stop], vehicle)


def simulated(instance, route, departure):
    """Return when a route without breaks or reloads is done, by small steps, or infinity."""
    vehicle, now = instance.fleet[route.vehicle_type], float(departure)
    nodes = [vehicle.start, *(len(instance.depots) + stop for stop in route.stops), vehicle.end]
    places = [*instance.depots, *instance.stops]
    for a, b in pairwise(nodes):
        left = float(instance.travel.duration(a, b))
        speeds = instance.rush and instance.rush.speeds[int(instance.travel.leg_classes[a, b])]
        while left > 1e-9:
            speed = speeds[sum(time <= now for time in instance.rush.times)] if speeds else 1
            step = min(left / speed, int(now) + 1 - now)
            now, left = now + step, left - step * speed
        starts = [max(now, opens) for opens, closes in places[b].windows if now <= closes + 1e-9]
        if not starts:
            return inf
        now = starts[0] + getattr(places[b], "service", 0)
    return now if now <= vehicle.shift_end + 1e-9 else inf


@pytest.mark.parametrize("seed", range(8))
def test_no_departure_gives_a_shorter_day_than_the_one_chosen(seed):
    instance, random = day_instance(seed, 3, {"windows", *["rush"][: seed % 2]}), Random(seed)
    instance = replace(instance, fleet=tuple(replace(v, capacity=()) for v in instance.fleet))
    kept = 0
    for route in {random_route(random, instance) for _ in range(12)}:
        figures, first = figures_of(instance, route), instance.fleet[route.vehicle_type].shift_start
        shortest = min(simulated(instance, route, start) - start for start in range(first, 260))
        assert (shortest < inf) == (not any(breaches(instance, figures)))
        if shortest < inf:
            kept += 1
            assert figures.duration <= shortest + 1e-6
            assert simulated(instance, route, figures.departure) == pytest.approx(figures.finish)
    assert kept


@pytest.mark.parametrize("seed", range(2 * len(RULES)))
def test_every_schedule_can_be_driven(seed):
    instance, random = day_instance(seed, 5), Random(seed)
    for route in (random_route(random, instance) for _ in range(30)):
        figures = figures_of(instance, route)
        rows = [(pause.before, 0, pause.start, pause.leave) for pause in figures.pauses]
        rows += [
            (k, 1, *times) for k, times in enumerate(zip(figures.start, figures.leave, strict=True))
        ]
        rows.sort()
        times = [figures.departure, *(time for row in rows for time in row[2:]), figures.finish]
        assert all(later >= sooner - 1e-6 for sooner, later in pairwise(times))
        on_the_road = sum(
            arrival - leave for leave, arrival in zip(times[::2], times[1::2], strict=True)
        )
        assert on_the_road >= figures.driving - 1e-6
        for stop, start in zip(route.stops, figures.start, strict=True):
            shut = [
                gap for gap in instance.stops[stop].gaps if gap[0] + 1e-6 < start < gap[1] - 1e-6
            ]
            assert shut == []
        for pause in (pause for pause in figures.pauses if pause.planned):
            assert pause.start >= pause.planned.windows[0][0] - 1e-6

"""Locks, pins, balance and start plans under the rules of a working day."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from day_kit import RULES, day_instance, mixed_rules, standing
from solver_kit import by_hand, finished

from routelab.instances.balance import workloads
from routelab.instances.editing.changes import without_depot
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Depot, Lock, locks
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import Travel
from routelab.solvers.project import archive
from routelab.solvers.project.contents import Project
from routelab.solvers.running import comparison
from routelab.solvers.running.race import Race, entrants
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

BRIEF = Settings(iterations=200)
SEEDS = range(len(RULES))
PICKUP = {"job": "j", "job_end": "pickup", "pickup": (1.0,)}
DELIVERY = {"job": "j", "job_end": "delivery", "delivery": (1.0,)}
ONE = {"delivery": (1.0,)}


@cache
def solved(seed):
    also = ({"reloads"}, {"prizes", "groups"}, {"pairs", "reloads"})[seed % 3]
    instance = day_instance(seed, 14, mixed_rules(seed, 0.2) | also)
    instance = instance.with_fleet(tuple(replace(v, count=2) for v in instance.fleet))
    return instance, finished(instance, BRIEF).plan()


@pytest.mark.parametrize("origin", ["fresh", "its plan", "another plan"])
@pytest.mark.parametrize("seed", SEEDS)
def test_locks_and_pins_hold_under_any_rules(seed, origin):
    free, plan = solved(seed)
    locked, *others = sorted(plan.routes, key=lambda route: -route.trips)
    instance = free.with_locks(locks.with_route(free, locked))
    wanted = [stop for route in others[:2] for stop in route.stops[::2]]
    instance = instance.with_locks(locks.with_pins(instance, plan, wanted))
    start = {"fresh": None, "its plan": plan}.get(origin)
    if origin == "another plan":
        start = finished(free, Settings(search=None, seed=seed + 2)).plan()

    result = finished(instance, BRIEF, start).plan()

    assert evaluate(instance, result).violations == ()
    assert locked in result.routes
    for pin in locks.routes_of(instance)[1:]:
        hosts = [route for route in result.routes if set(pin.stops) & set(route.stops)]
        assert [route.vehicle_type for route in hosts] == [pin.vehicle_type]
        assert set(pin.stops) <= set(hosts[0].stops)
    if origin == "its plan":
        unserved, cost = standing(instance, plan)
        assert standing(instance, result) <= (unserved, cost + 1e-6)


@pytest.mark.parametrize("balance", ["stops", "duration"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_balanced_plan_keeps_any_rules_and_serves_no_fewer_stops(seed, balance):
    free, plan = solved(seed)
    instance = free.with_rules(balance=balance)
    run = Run(instance, BRIEF, plan)
    while run.advance():
        assert evaluate(instance, run.best().plan()).violations == ()
    assert standing(instance, run.plan())[0] <= standing(instance, plan)[0]
    assert not run.remark.startswith("Not balanced")


@pytest.mark.parametrize("balance", ["stops", "duration"])
def test_balance_gives_an_idle_vehicle_half_of_the_trips(balance):
    instance = by_hand([10] * 4, [ONE] * 4, capacity=(1.0,), count=2, trips=None, fixed_cost=9)
    instance = instance.with_rules(balance=balance)
    plan = finished(instance, BRIEF).plan()
    assert [route.trips for route in plan.routes] == [2, 2]


def test_balance_drops_no_optional_stop_to_keep_its_ceiling():
    orders = [{"prize": 100.0}] * 3 + [{"prize": 1.0}]
    instance = by_hand([10, 11, -30, 500], orders, count=2).with_rules(balance="duration")
    tours = finished(instance, BRIEF).best()
    assert sorted(tours.stops.tolist()) == [0, 1, 2]
    assert sorted(workloads(instance, tours)) == [22, 60]


def test_balance_counts_an_early_start_from_the_release():
    orders = [{"release": 100.0, "service": 10.0}] * 4
    instance = by_hand([10] * 4, orders, count=2).with_rules(balance="duration", leave="early")
    assert workloads(instance, finished(instance, BRIEF).best()).tolist() == [40, 40]


def test_a_pin_on_one_end_of_a_job_holds_both():
    instance = by_hand([10, 20, 30], [PICKUP, DELIVERY, ONE], capacity=(2.0,))
    plan = Plan((Route((Visit(0), Visit(2), Visit(1))),))
    pinned = instance.with_locks(locks.with_pins(instance, plan, [1]))
    assert pinned.locks == (Lock(stops=("0", "1")),)
    assert locks.without(pinned, [0]) == ()
    by_one_end = instance.with_locks([Lock(stops=("1",))])
    assert locks.pinned_stops(by_one_end) == {0, 1}
    assert finished(by_one_end, BRIEF).plan().unserved == ()


@pytest.mark.parametrize("whole", [True, False])
def test_a_held_stop_is_served_whatever_its_prize_and_its_alternatives_are_not(whole):
    orders = [{"group": "g"}, {"group": "g"}, {"prize": 1.0}, {"prize": 1.0}]
    instance = by_hand([5, 50, -40, -90], orders)
    free = finished(instance, BRIEF).plan()
    held = instance.with_locks([Lock(stops=("1", "2"), whole=whole)])
    for start in (None, free):
        plan = finished(held, BRIEF, start).plan()
        assert [sorted(route.stops) for route in plan.routes] == [[1, 2]]
        assert evaluate(held, plan).cost == 181
        assert [left.by_choice for left in plan.unserved] == [True, True]


def test_pins_that_no_plan_could_keep_are_refused():
    instance = by_hand([1, 2, 3, 4], [{"group": "g"}] * 2 + [PICKUP, DELIVERY], capacity=(1.0,))
    with pytest.raises(InputError, match="stops 0 and 1 are alternatives, so only one"):
        Run(instance.with_locks([Lock(stops=("0", "1"))]), BRIEF)
    with pytest.raises(InputError, match="stops 2 and 3 are the ends of job j, but are held on"):
        Run(instance.with_locks([Lock(stops=("2",)), Lock(stops=("3",))]), BRIEF)


@pytest.fixture
def two_trips():
    instance = by_hand([10, 20, 30], [ONE] * 3, capacity=(2.0,), trips=2)
    route = Route((Visit(0), Visit(1, reload=0), Visit(2)))
    return instance.with_locks(locks.with_route(instance, route)), route


def test_a_lock_keeps_its_trips_when_it_loses_a_stop_and_in_a_project(two_trips, tmp_path):
    instance, route = two_trips
    assert locks.locked_routes(instance, [route.without({1}), route]) == {1}
    assert locks.without(instance, [1]) == (Lock(stops=("0", "2"), whole=True, reloads=(None, 0)),)
    assert locks.without(instance, [0]) == (Lock(stops=("1", "2"), whole=True),)
    archive.write(tmp_path / "p.routelab", Project(instance=instance))
    assert archive.read(tmp_path / "p.routelab").instance.locks == instance.locks


def test_a_lock_follows_a_reload_that_is_moved(two_trips):
    instance, route = two_trips
    moved = Route((Visit(0), Visit(1), Visit(2, reload=0)))
    (lock,) = locks.following(instance, Plan((route,)), instance, Plan((moved,)))
    assert lock.reloads == (None, None, 0)


def test_a_lock_follows_its_reload_when_a_depot_is_deleted():
    instance = by_hand([10, 20], [ONE] * 2, capacity=(1.0,), trips=2)
    instance = replace(
        instance,
        depots=(Depot(id="a"), Depot(id="b")),
        fleet=(replace(instance.fleet[0], start=1, end=1),),
        travel=Travel(distances=np.ones((4, 4))),
        locks=(Lock(stops=("0", "1"), whole=True, reloads=(None, 1)),),
    )
    assert without_depot(instance, Plan(), 0)[0].locks[0].reloads == (None, 0)


@pytest.mark.parametrize(("reloads", "cause"), [((0,), "for each of"), ((None, 4), "at depot 4")])
def test_the_reloads_of_a_lock_are_checked(two_trips, reloads, cause):
    with pytest.raises(InputError, match=cause):
        two_trips[0].with_locks([Lock(stops=("0", "1"), reloads=reloads)])


def test_a_lock_forgets_a_job_that_lacks_an_end():
    instance = by_hand([1, 2, 3], [PICKUP, DELIVERY | {"excluded": "shut"}, ONE], capacity=(2.0,))
    held = instance.with_locks([Lock(stops=("0", "1", "2"), whole=True)])
    assert held.locks == (Lock(stops=("2",), whole=True),)


def test_a_start_plan_and_a_race_keep_the_reloads(two_trips):
    instance, route = two_trips[0].with_locks(()), two_trips[1]
    instance = instance.with_fleet((replace(instance.fleet[0], count=1),))
    assert finished(instance, Settings(iterations=0), Plan((route,))).plan().routes == (route,)
    race = Race(entrants(instance, [BRIEF, replace(BRIEF, seed=2)]), pytest.fail)
    while race.advance():
        pass
    for run in race.runs:
        assert Tours.of(run.plan()).reloads is not None
        assert evaluate(instance, run.plan()).cost == 80


def test_the_comparison_of_objectives_refuses_a_rule_before_it_begins(two_trips):
    with pytest.raises(InputError, match="load-dependent costs with reloads"):
        comparison.compare(comparison.comparable(two_trips[0]), BRIEF, pytest.fail)

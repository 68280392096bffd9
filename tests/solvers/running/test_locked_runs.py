"""Locked routes and pinned stops hold in the default search, and are refused elsewhere."""

from dataclasses import replace

import pytest
from solver_kit import EVERYTHING, awkward, by_hand, finished, plan_of, routes_of, standing

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Lock
from routelab.solvers import registry, scenarios
from routelab.solvers.project import archive
from routelab.solvers.project.contents import Project, SavedRun
from routelab.solvers.running.run import Run, replay
from routelab.solvers.running.settings import Settings

BRIEF = Settings(iterations=150)
RULES = {
    "plain": {},
    "vehicles": {"objective": "vehicles"},
    "product": {"objective": "product"},
    "energy": {"objective": "energy"},
    "split": {"split": True},
    "stops": {"balance": "stops"},
    "duration": {"balance": "duration"},
}


def lock(instance, vehicle_type, stops, whole=False):
    return Lock(
        stops=tuple(instance.stops[k].id for k in stops), vehicle_type=vehicle_type, whole=whole
    )


def held(seed, rules):
    """Return an instance with one route locked and two pinned, its poor plan, and those routes."""
    instance = awkward(seed, EVERYTHING - ({"few"} if seed % 2 else set()), stops=16)
    plan = finished(instance, Settings(constructor="random", search=None, seed=seed)).plan()
    locked, *pinned = sorted(routes_of(plan), key=lambda route: -len(route[1]))[:3]
    locks = [lock(instance, *locked, whole=True), *(lock(instance, *route) for route in pinned)]
    return instance.with_rules(**rules).with_locks(locks), plan, locked, pinned


def assert_kept(tours, locked, pinned):
    routes = routes_of(tours)
    assert locked in routes
    visits = [stop for _, stops in routes for stop in stops]
    assert all(visits.count(stop) == 1 for _, stops in (locked, *pinned) for stop in stops)
    hosts = [next(route for route in routes if stops[0] in route[1]) for _, stops in pinned]
    for (vehicle_type, stops), host in zip(pinned, hosts, strict=True):
        assert vehicle_type == host[0]
        assert set(stops) <= set(host[1])
    assert len({tuple(stops) for _, stops in hosts}) == len(pinned)


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("origin", ["fresh", "its plan", "another plan"])
@pytest.mark.parametrize("seed", range(4))
def test_every_best_plan_keeps_the_locks_and_the_rules(seed, origin, rules):
    instance, plan, locked, pinned = held(seed, RULES[rules])
    start = {"fresh": None, "its plan": plan}.get(origin)
    if origin == "another plan":
        start = finished(instance.with_locks(()), BRIEF).plan()

    run = Run(instance, BRIEF, start)
    while run.advance():
        assert_kept(run.best(), locked, pinned)
        assert locked in routes_of(run.snapshot().current)

    assert_kept(run.plan(), locked, pinned)
    assert evaluate(instance, run.plan()).violations == ()
    if origin == "its plan" and instance.balance == "off":
        *counts, figure = standing(instance, plan)
        assert standing(instance, run.plan()) <= (*counts, figure * (1 + 1e-12))


@pytest.mark.parametrize("fresh", [True, False])
def test_a_run_with_locks_replays_from_a_project(fresh, tmp_path):
    instance, plan, _, _ = held(1, {})
    run = finished(instance, Settings(seconds=0.1), None if fresh else plan)
    saved = SavedRun(name="held", plan=run.best(), record=run.record)
    archive.write(tmp_path / "p.routelab", Project(instance=instance, runs=(saved,)))
    project = archive.read(tmp_path / "p.routelab")
    assert project.instance.locks == instance.locks
    assert replay(project.instance, project.runs[0].record).plan() == run.plan()


def line(**vehicle):
    """Stops 0 to 2 lie east of the depot and 3 to 5 west, and each takes one unit."""
    return by_hand([10, 20, 30, -10, -20, -30], [{"delivery": (1.0,)}] * 6, **vehicle)


@pytest.mark.parametrize("start", [None, plan_of([(0, [2, 5]), (0, [0, 3, 1, 4])])])
def test_other_stops_join_pinned_ones_where_that_is_cheapest(start):
    instance = line(capacity=(4.0,), count=2)
    # Stops 2 and 5 cost 120 together. They take 1 and 4 along, which leaves 40 for 0 and 3; or
    # both stops of one side, which leaves 40 for the other.
    plan = finished(instance.with_locks([lock(instance, 0, [2, 5])]), BRIEF, start).plan()
    assert evaluate(instance, plan).cost == 160
    assert any({2, 5} < set(route.stops) for route in plan.routes)


def test_a_locked_route_that_breaks_a_rule_stays_and_the_rest_is_improved():
    instance = line(capacity=(3.0,))
    locked = instance.with_locks([lock(instance, 0, [2, 3, 0, 1], whole=True)])
    plan = finished(locked, BRIEF, plan_of([(0, [2, 3, 0, 1]), (0, [4]), (0, [5])])).plan()
    assert [sorted(route.stops) for route in plan.routes] == [[4, 5], [0, 1, 2, 3]]
    assert plan.routes[1].stops == (2, 3, 0, 1)
    (violation,) = evaluate(locked, plan).violations
    assert violation.startswith("Route 2 ")


def test_a_pinned_stop_outranks_every_priority():
    orders = [{"delivery": (1.0,), "priority": 9}] * 2 + [{"delivery": (2.0,)}]
    instance = by_hand([1, 2, 50], orders, capacity=(2.0,), count=1)
    plan = finished(instance.with_locks([lock(instance, 0, [2])]), BRIEF).plan()
    assert routes_of(plan) == [(0, [2])]


def test_pinned_stops_that_do_not_fit_together_go_to_no_other_vehicle():
    instance = line(capacity=(2.0,))
    plan = finished(instance.with_locks([lock(instance, 0, [0, 1, 2])]), BRIEF).plan()
    (left,) = plan.unserved
    assert left.stop in (0, 1, 2)
    assert left.reason.startswith("Pinned to a vehicle")


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("stops", [[0, 1, 2, 3, 4, 5], [1, 0]])
def test_a_run_with_nothing_left_to_plan_gives_the_locked_route(stops, rules):
    instance = line(count=1).with_rules(**RULES[rules])
    plan = finished(instance.with_locks([lock(instance, 0, stops, whole=True)]), BRIEF).plan()
    assert routes_of(plan) == [(0, stops)]
    assert not any("has room" in left.reason for left in plan.unserved)


def test_every_vehicle_counts_the_locked_and_the_pinned_ones():
    instance = line(count=4).with_rules(every_vehicle=True)
    locks = [lock(instance, 0, [1, 0], whole=True), lock(instance, 0, [3, 5])]
    plan = finished(instance.with_locks(locks), BRIEF).plan()
    assert_kept(plan, (0, [1, 0]), [(0, [3, 5])])
    assert evaluate(instance, plan).violations == ()


def test_more_pins_than_vehicles_are_refused():
    instance = line(count=1)
    pinned = instance.with_locks([lock(instance, 0, [0]), lock(instance, 0, [1])])
    with pytest.raises(InputError, match="take 2 vehicles, but the fleet has 1"):
        Run(pinned, BRIEF)


@pytest.mark.parametrize("search", [None, *(m.name for m in registry.methods("search"))])
def test_every_other_method_refuses_locks_by_name(search):
    instance = line().with_locks([Lock(stops=("0",))])
    if search == registry.DEFAULT_SEARCH:
        assert registry.find("search", search).refusal(replace(instance, split=True)) is None
        return
    with pytest.raises(InputError, match=f"{search or 'savings'} .*locked routes and pinned stops"):
        Run(instance, Settings(search=search))


@pytest.mark.parametrize("name", scenarios.TITLES)
def test_a_scenario_refuses_locks_by_name(name):
    scenario, instance = scenarios.find(name), line().with_locks([Lock(stops=("0",))])
    with pytest.raises(InputError, match=f"{name} cannot handle locked routes and pinned stops"):
        scenario.case(instance, scenario.with_values({}), 1)

"""Edits by hand keep reloads, jobs, alternatives and every field of the legs."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from day_kit import day_instance, random_route

from routelab.instances.editing import changes
from routelab.instances.editing.mending import mended
from routelab.instances.editing.moves import Effect, Into, NewRoute, moved, on_leg
from routelab.instances.editing.prices import by_kilometre, by_metre
from routelab.instances.editing.reloads import with_reload_toggled
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.model.requests import with_partners
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import MATRICES, Travel

JOB = {
    1: {"job": "j", "job_end": "pickup", "pickup": (1.0,), "delivery": ()},
    4: {"job": "j", "job_end": "delivery"},
}


def line(stops=None, **vehicle):
    """Stop k is at x = k + 1 and takes one unit. The depots are at 0 and at 7."""
    own = ({"delivery": (1.0,)} | (stops or {}).get(k, {}) for k in range(6))
    return Instance(
        name="line",
        depots=(Depot(id="home"), Depot(id="far")),
        stops=tuple(Stop(id=str(k), **fields) for k, fields in enumerate(own)),
        fleet=(VehicleType(**vehicle),),
        travel=Travel(metric="euclidean", points=np.array([(x, 0) for x in (0, 7, *range(1, 7))])),
        loads=("units",),
    )


def plan(*routes):
    """In "01h2", the vehicle reloads at home before stop 2. An f is the far depot."""

    def visits(text):
        for before, stop in zip(" " + text, text, strict=False):
            if stop.isdigit():
                yield Visit(int(stop), reload={"h": 0, "f": 1}.get(before))

    return Plan(tuple(Route(tuple(visits(text))) for text in routes))


@pytest.mark.parametrize(
    ("before", "stops", "target", "after"),
    [
        ("01h23h45", [2], None, "01h3h45"),
        ("01h2h34", [2], None, "01h34"),
        ("0h12", [0], None, "12"),
        ("01h2", [1], None, "02"),  # the reload has become needless
        ("0h1h2", [2], None, "0h1"),  # it was needless before, so somebody wants it
        ("0h1", [2], Into(0, 1), "02h1"),
        ("0h1", [2], Into(0, 1, reloaded=True), "0h21"),
        ("01h2h34", [2], Into(0, 2, reloaded=True), "01h2h34"),
        ("12", [3], Into(0, 2), "1h23"),
        ("01h2", [5], Into(0, 0), "50h12"),
        ("", [0, 1, 2, 3], Into(0), "01h23"),
    ],
)
def test_reloads_follow_a_move(before, stops, target, after):
    instance = line(capacity=(2,), trips=3)
    assert moved(instance, plan(before), stops, target) == plan(after)


def test_a_reload_goes_where_it_makes_a_stop_late_and_none_is_added_beyond_the_limit():
    late = line({2: {"closes": 3}}, trips=2)
    assert moved(late, plan("0h1"), [2], Into(0, 2)) == plan("012")
    full = line(capacity=(1,), trips=2)
    assert moved(full, plan("0h1"), [2], Into(0, 2)) == plan("0h12")


def test_a_reload_by_hand_takes_the_nearest_allowed_depot():
    instance = line(trips=2, reload_depots=(0, 1))
    assert with_reload_toggled(instance, plan("0145"), 0, 1) == plan("0h145")
    assert with_reload_toggled(instance, plan("0145"), 0, 3) == plan("014f5")
    assert with_reload_toggled(instance, plan("014f5"), 0, 3) == plan("0145")


def test_each_leg_is_a_target_on_its_side_of_the_reload():
    tours = Tours.of(plan("5", "0h12"))
    expected = [Into(1, 0), Into(1, 1), Into(1, 1, True), Into(1, 2), Into(1, 3)]
    assert [on_leg(line(), tours, 1, leg) for leg in range(5)] == expected
    assert [on_leg(line(open_start=True), tours, 1, leg) for leg in range(4)] == expected[1:]


@pytest.mark.parametrize(
    ("stops", "target", "after"),
    [
        ([1], Into(1, 0), ("03", "1245")),
        ([4], Into(1, 1), ("03", "1245")),
        ([4], Into(0, 2), ("0143", "25")),
        ([4], Into(0, 0), ("1403", "25")),
        ([4], NewRoute(), ("03", "25", "14")),
        ([1], None, ("03", "25")),
    ],
)
def test_the_two_ends_of_a_job_move_together(stops, target, after):
    assert moved(line(JOB), plan("0134", "25"), stops, target) == plan(*after)


def test_an_alternative_replaces_its_sibling_and_a_declined_stop_is_no_failure():
    instance = line({0: {"group": "g"}, 5: {"group": "g"}, 2: {"prize": 7}})
    before = plan("01", "234")
    assert moved(instance, before, [5], Into(1, 3)) == plan("1", "2345")
    assert moved(instance, before, [0, 5], NewRoute()) == plan("1", "234", "0")
    after = moved(instance, before, [2], None)
    assert Effect.between(evaluate(instance, before), evaluate(instance, after))[:3] == (7, 0, 0)


def test_mending_adds_a_reload_rather_than_move_a_stop_and_keeps_one_alternative():
    assert mended(line(capacity=(2,), trips=2), plan("0123")) == (plan("01h23"), [])
    alternatives = line({0: {"group": "g"}, 5: {"group": "g"}})
    assert mended(alternatives, plan("01", "45")) == (plan("01", "4"), [5])


@pytest.mark.parametrize("seed", range(26))
def test_under_any_rules_a_plan_is_mended_and_a_move_keeps_jobs_and_groups(seed):
    instance, random = day_instance(seed, 6), Random(seed)
    before, _ = mended(instance, Plan((random_route(random, instance),)))
    assert evaluate(instance, before).feasible
    for stop in range(6):
        after = moved(instance, before, [stop], random.choice((Into(0), Into(0, 0), NewRoute())))
        (route,) = (route for route in after.routes if stop in route.stops)
        assert with_partners(instance, [stop]) <= {*route.stops}
        assert route.visits[0].reload is None
        wrong = ("alternatives", "but not its", "before it picks", "times, in routes", "trips")
        assert not [v for v in evaluate(instance, after).violations if any(w in v for w in wrong)]


def test_a_deletion_keeps_every_matrix_every_profile_and_the_reloads():
    instance = day_instance(3, 5, {"profile", "costs", "rush", "reloads"})
    fewer, carried = changes.without_stops(instance, plan("01h23"), [2])
    assert carried == plan("01h2")
    gone = len(instance.depots) + 2
    for profile in ("", "1"):
        for name in MATRICES:
            old, new = (getattr(each.travel.of(profile), name) for each in (instance, fewer))
            assert np.array_equal(new, np.delete(np.delete(old, gone, 0), gone, 1))


def test_a_new_place_gets_legs_in_every_profile_or_is_refused():
    instance = line()
    slow = replace(instance.travel, speed=0.5)
    instance = replace(instance, travel=replace(instance.travel, profiles={"bike": slow}))
    more = changes.with_node(instance, 8, Stop(id="new", place=(0, 4)))
    assert more.travel.of("bike").duration(0, 8) == 8
    tolled = replace(instance, travel=replace(instance.travel, costs=np.ones((8, 8))))
    with pytest.raises(InputError, match="given costs"):
        changes.with_node(tolled, 8, Stop(id="new", place=(0, 4)))


def test_reloads_outlive_a_deleted_depot():
    instance = line(trips=3, reload_depots=(0, 1))
    fewer, carried = changes.without_depot(instance, plan("0h1f2"), 1)
    assert (fewer.fleet[0].reload_depots, carried) == ((0,), plan("0h1h2"))
    fewer, carried = changes.without_depot(instance, plan("0h1f2"), 0, heir=1)
    assert (fewer.fleet[0].reload_depots, carried) == ((0,), plan("0h1h2"))


def test_a_job_is_changed_and_deleted_as_a_whole():
    instance = line(JOB)
    pickup = replace(changes.node_of(instance, 3), pickup=(5.0,), job="k")
    other = changes.with_node(instance, 3, pickup).stops[4]
    assert (other.job, other.delivery) == ("k", (5,))
    fewer, carried = changes.without_stops(instance, plan("0145"), [4])
    assert ([stop.id for stop in fewer.stops], carried) == (["0", "2", "3", "5"], plan("03"))


def test_a_renamed_type_keeps_its_service_times():
    instance = line({0: {"service_by_type": {"van": 9}}}, name="van")
    renamed, _ = changes.with_types(instance, Plan(), [VehicleType(name="bus")], [0])
    assert renamed.stops[0].times_for(renamed.fleet[0]) == (0, 9)


def test_a_kilometre_costs_one_only_beside_another_cost():
    shown = by_kilometre(replace(line(), units=Units(metres=True)))
    assert by_metre(shown).fleet[0].distance_cost == 1
    paid = replace(shown.fleet[0], overtime_after=5, overtime_cost=1)
    assert by_metre(replace(shown, fleet=(paid,))).fleet[0].distance_cost == 0.001

"""Locks as data of an instance."""

from dataclasses import replace

import pytest

from routelab.instances.editing.mending import mended
from routelab.instances.errors import InputError
from routelab.instances.io import formats
from routelab.instances.model import Lock
from routelab.instances.model.locks import following
from routelab.instances.plan import Plan, Route, Visit


@pytest.fixture
def town():
    return formats.read_instance("sample:town")


def test_a_lock_forgets_stops_that_are_gone_or_excluded(town):
    a, b, c, d = (stop.id for stop in town.stops[:4])
    locked = town.with_locks([Lock(stops=(c, b, a, d), whole=True)])
    stops = (replace(town.stops[0], id="new"), replace(town.stops[1], excluded="shut"))

    changed = replace(locked, stops=stops + town.stops[2:])

    assert changed.locks == (Lock(stops=(c, d), whole=True),)


def test_a_lock_without_stops_or_without_a_vehicle_type_is_dropped(town):
    lost = Lock(stops=(town.stops[0].id,), vehicle_type=len(town.fleet))
    assert town.with_locks([Lock(stops=("nobody",)), lost]).locks == ()


def test_a_stop_cannot_be_on_two_vehicles(town):
    lock = Lock(stops=(town.stops[0].id,))
    with pytest.raises(InputError, match="is locked or pinned more than once"):
        town.with_locks([lock, lock])


def plan_of(text):
    return Plan(tuple(Route(tuple(Visit(int(k)) for k in route)) for route in text.split()))


def locks_of(instance, text):
    """In "01 2?", stops 0 and 1 are a locked route, and stop 2 is pinned."""
    return {
        Lock(stops=tuple(instance.stops[int(k)].id for k in word.strip("?")), whole="?" not in word)
        for word in text.split()
    }


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("012 34 56", "102 43 56", "102 3?"),
        ("012 34 56", "2 34 56 01", "2 3?"),  # most of a route is moved to a new one
        ("012 34 56", "012 4 563", "012"),
        ("012 34 56", "34 01256", "3?"),  # all of a route is moved to another
        ("012 34 56", "01234 56", "01234"),
        ("01 234 56", "01 23 456", "012 3?"),  # this plan never had the locked route
    ],
)
def test_locks_follow_an_edit_of_the_plan(town, before, after, expected):
    held = town.with_locks(locks_of(town, "012 3?"))
    assert set(following(held, plan_of(before), held, plan_of(after))) == locks_of(town, expected)


def test_mending_takes_free_stops_off_before_pinned_ones_and_leaves_locked_routes(town):
    small = town.with_fleet((replace(town.fleet[0], max_stops=2, count=None),))
    held = small.with_locks(locks_of(town, "012 67?"))
    plan, taken = mended(held, plan_of("012 34567"))
    assert [route.stops for route in plan.routes[:2]] == [(0, 1, 2), (6, 7)]
    assert taken == [3, 4, 5]

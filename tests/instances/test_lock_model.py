"""Locks as data of an instance."""

from dataclasses import replace

import pytest

from routelab.instances import formats
from routelab.instances.errors import InputError
from routelab.instances.model import Lock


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

"""The text layout of Li and Lim (2001): `vehicles capacity speed`, then a row for each node."""

from dataclasses import replace
from itertools import islice

from routelab.instances.errors import InputError
from routelab.instances.io.formats import pair_rows
from routelab.instances.io.formats._plane import in_the_plane
from routelab.instances.io.formats.text import first_rows, lines
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import Instance, VehicleType


def recognises(head: str) -> bool:
    """Whether a file that begins so has this layout."""
    return [len(row) for row in first_rows(head, 3)] == [3, 9, 9]


def read(text: str, name: str) -> Instance:
    """Read an instance."""
    rest = (line for line in lines(text) if line.text.strip().upper() != "EOF")
    first = next(rest)
    count, capacity, speed = first.words("vehicles", "capacity", "speed")
    vehicle = VehicleType(
        count=first.whole(count, "the number of vehicles"),
        capacity=(first.limit(capacity, "the capacity"),),
    )
    rows = list(islice(rest, MAX_STOPS + 1))
    if next(rest, None):
        raise InputError(f"the file is over the limit of {MAX_STOPS:,} stops")
    depot, stops = pair_rows.read_nodes(rows)
    instance = in_the_plane(name, [depot], stops, [vehicle], "vehicles")
    # Some of the published files state a speed of 0, and are solved at 1 like the others.
    travel = replace(instance.travel, speed=first.amount(speed, "the speed") or 1.0)
    return replace(instance, travel=travel)

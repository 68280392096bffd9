"""OR-Library's `vrpnc` files, of Christofides, Mingozzi and Toth (1979)."""

from math import inf

from routelab.instances.io.formats._plane import in_the_plane
from routelab.instances.io.formats.text import check_end, first_rows, lines, take
from routelab.instances.model import Depot, Instance, Stop, VehicleType

_NO_LIMIT = (0, 999_999)


def recognises(head: str) -> bool:
    """Whether a file that begins so has this layout."""
    return [len(row) for row in first_rows(head, 3)] == [4, 2, 3]


def read(text: str, name: str) -> Instance:
    """Read an instance. The depot is node 0, and the customers count from 1."""
    rest = lines(text)
    first, home = next(rest), next(rest)
    count, capacity, duration, drop = first.text.split()
    service, longest = first.amount(drop, "the drop time"), first.limit(duration, "the route time")
    stops = []
    for number, line in enumerate(take(rest, first.whole(count, "the count"), "customer"), 1):
        x, y, demand = line.words("x", "y", "demand")
        delivery = (line.amount(demand, "the demand"),)
        stops.append(
            Stop(id=str(number), place=line.place(x, y), delivery=delivery, service=service)
        )
    check_end(rest)
    vehicle = VehicleType(
        capacity=(first.limit(capacity, "the capacity"),),
        max_duration=inf if longest in _NO_LIMIT else longest,
    )
    depot = Depot(id="0", place=home.place(*home.text.split()))
    return in_the_plane(name, [depot], stops, [vehicle])

"""Taillard's two text layouts. Both have a row `number x y demand` for each customer.

With one kind of vehicle (1993), the lines before the customers hold their count and the best known
cost, the capacity, and the depot's `x y`. With a mixed fleet (1999) they hold the count and the
depot's row, and the vehicle types follow the customers. The solutions after those are not read.
"""

from collections.abc import Iterator
from itertools import chain, takewhile

from routelab.instances.errors import InputError
from routelab.instances.io.formats._plane import in_the_plane
from routelab.instances.io.formats.text import Line, check_end, first_rows, lines, take
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.wording import quoted

_TYPE = "type, capacity, fixed cost, cost of distance, number available"


def recognises(head: str) -> bool:
    """Whether a file that begins so has one of these layouts."""
    return _has_one_capacity(head) or _has_mixed_fleet(head)


def read(text: str, name: str) -> Instance:
    """Read an instance."""
    rest = (line for line in lines(text) if not line.text.lstrip().startswith("//"))
    first = next(rest)
    count = first.whole(first.text.split()[0], "the number of customers")
    if _has_one_capacity(text):
        limit, home = next(rest), next(rest)
        depot = Depot(id="0", place=home.place(*home.text.split()))
        fleet = [VehicleType(capacity=(limit.limit(limit.text.strip(), "the capacity"),))]
        stops = [*map(_customer, take(rest, count, "customer"))]
        check_end(rest)
    else:
        home = next(rest)
        if any((yard := _customer(home)).delivery):
            raise home.error("the first row is the depot, and can have no demand")
        depot = Depot(id=yard.id, place=yard.place)
        stops = [*map(_customer, take(rest, count, "customer"))]
        fleet = _fleet(rest)
    return in_the_plane(name, [depot], stops, fleet)


def _has_one_capacity(head: str) -> bool:
    return [len(row) for row in first_rows(head, 4)] in ([2, 1, 2, 4], [1, 1, 2, 4])


def _has_mixed_fleet(head: str) -> bool:
    """Five rows that are numbered from 0 also tell this from a matrix of four, under its size."""
    rows = first_rows(head, 6)
    if len(rows) < 3 or len(rows[0]) != 1 or not rows[0][0].isdecimal():
        return False
    nodes = int(min(float(rows[0][0]) + 1, 5))
    return [(row[0], len(row)) for row in rows[1 : 1 + nodes]] == [
        (str(number), 4) for number in range(max(nodes, 2))
    ]


def _customer(line: Line) -> Stop:
    number, x, y, demand = line.words("number", "x", "y", "demand")
    return Stop(
        id=str(line.whole(number, "the customer number")),
        place=line.place(x, y),
        delivery=(line.amount(demand, "the demand"),),
    )


def _fleet(rest: Iterator[Line]) -> list[VehicleType]:
    """The types are marked with a `v`, or counted by the line before them, or both."""
    if (line := next(rest, None)) is None:
        raise InputError("the vehicle types must follow the customers; is the file cut short?")
    if _is_marked(line):
        rows = list(takewhile(_is_marked, chain([line], rest)))
    else:
        [count] = line.words("the number of vehicle types, after the last customer")
        rows = take(rest, line.whole(count, "the number of vehicle types"), "vehicle type")
        if (more := next(rest, None)) and _is_marked(more):
            raise more.error(f"this is one vehicle type more than line {line.at} states")
    return [_vehicles(row, number) for number, row in enumerate(rows, 1)]


def _is_marked(line: Line) -> bool:
    return line.text.split(maxsplit=1)[0].lower() == "v"


def _vehicles(line: Line, number: int) -> VehicleType:
    words = line.text.split()
    marked = _is_marked(line)
    values = words[2:] if marked else words[1:] if len(words) == 5 else words
    if len(values) not in ((2, 3, 4) if marked else (4,)):
        raise line.error(f"a vehicle type needs its {_TYPE}; found {quoted(' '.join(words))}")
    return VehicleType(
        name=f"type {number}",
        capacity=(line.limit(values[0], "the capacity"),),
        fixed_cost=line.amount(values[1], "the fixed cost"),
        distance_cost=line.amount(values[2], "the cost of distance") if values[2:] else 1.0,
        count=line.whole(values[3], "the number available") if values[3:] else None,
    )

"""The text layout of Solomon (1987), which Gehring and Homberger (1999) also use."""

import re
from collections.abc import Iterator

from routelab.instances.errors import InputError
from routelab.instances.io.formats._plane import in_the_plane
from routelab.instances.io.formats.text import Line, lines
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.wording import quoted

_HEADING = re.compile(r"^[^\S\n]*(NUMBER[^\S\n]+CAPACITY|CUST[^\S\n]+NO\b)", re.I | re.M)
_WORDS = re.compile(r"\s*(VEHICLES?|CUSTOMERS?|NUMBER\s+CAPACITY|CUST\s+NO\b.*|EOF)\s*$", re.I)


def recognises(head: str) -> bool:
    """Whether a file that begins so has this layout."""
    return bool(_HEADING.search(head))


def read(text: str, name: str) -> Instance:
    """Read an instance. `name` serves where the file has none."""
    rest = lines(text)
    titles = []
    for line in rest:
        if _WORDS.match(line.text):
            break
        titles.append(line.text.strip())
    rows = (line for line in rest if not _WORDS.match(line.text))
    vehicle = _vehicle(next(rows, None))
    nodes = list(_nodes(rows))
    if not nodes:
        raise InputError("the CUSTOMER table has no row, not even the depot's")
    home = nodes[0]
    depot = Depot(id=home.id, place=home.place, opens=home.opens, closes=home.closes)
    return in_the_plane(titles[-1] if titles else name, [depot], nodes[1:], [vehicle], "vehicles")


def _vehicle(line: Line | None) -> VehicleType:
    cause = "the number of vehicles and their capacity must come before the CUSTOMER table"
    if line is None:
        raise InputError(cause)
    if len(words := line.text.split()) != 2:
        raise line.error(f"{cause}; found {quoted(line.text.strip())}")
    return VehicleType(
        count=line.whole(words[0], "the number of vehicles"),
        capacity=(line.limit(words[1], "the capacity"),),
    )


def _nodes(rows: Iterator[Line]) -> Iterator[Stop]:
    seen: dict[int, int] = {}
    for line in rows:
        if len(words := line.text.split()) != 7:
            raise line.error(
                "a customer needs 7 numbers (number, x, y, demand, ready time, due date, service "
                f"time); found {len(words)} in {quoted(' '.join(words))}"
            )
        number = line.whole(words[0], "the customer number")
        if number in seen:
            raise line.error(f"customer {number} is already on line {seen[number]}")
        if len(seen) > MAX_STOPS:
            raise line.error(f"the file is over the limit of {MAX_STOPS:,} stops")
        demand = line.amount(words[3], "the demand")
        service = line.amount(words[6], "the service time")
        if not seen and (demand or service):
            raise line.error("the first row is the depot, and can have no demand or service time")
        seen[number] = line.at
        opens, closes = line.window(words[4], words[5])
        yield Stop(
            id=str(number),
            place=line.place(words[1], words[2]),
            delivery=(demand,),
            opens=opens,
            closes=closes,
            service=service,
        )

"""The text layout of Cordeau, Gendreau and Laporte (1997), and Belhaiza's with several windows.

The first line is `type m n t`: m vehicles for each of t depots, vehicle types or days, and n
customers. Then come t lines `duration capacity`, and a row for each node:
`id x y service demand frequency a`, a visit combinations, and the time window if the type has any.
One depot is the first row, and several are the last rows.
"""

from dataclasses import replace
from math import inf

from routelab.instances.io.formats._plane import in_the_plane
from routelab.instances.io.formats.text import Line, check_end, first_rows, lines, take
from routelab.instances.limits import MAX_DEPOTS
from routelab.instances.model import Depot, Instance, Stop, VehicleType, open_during
from routelab.instances.wording import counted, quoted

_PERIODIC, _MULTI_DEPOT, _SITE_DEPENDENT = (1, 5, 8), (2, 6), (3, 7)
_TIMED = (4, 5, 6, 7)
_SEVERAL_DAYS = "Routelab cannot honour visits that recur over several days"


def recognises(head: str) -> bool:
    """Whether a file that begins so has this layout."""
    rows = first_rows(head, 3)
    widths = [len(row) for row in rows]
    if len(rows) < 3 or widths[1] != 2 or 2 < widths[2] < 5 or rows[0][0] not in tuple("012345678"):
        return False
    return widths[0] == (5 if rows[0][0] == "8" else 4)


def read(text: str, name: str) -> Instance:
    """Read an instance."""
    rest = lines(text)
    first = next(rest)
    kind, vehicles, customers, groups = (
        first.whole(word, "a number of the first line") for word in first.text.split()[:4]
    )
    if kind in _PERIODIC and (groups > 1 or kind == 8):
        raise first.error(f"this is a periodic problem (Cordeau's type {kind}): {_SEVERAL_DAYS}")
    most = MAX_DEPOTS if kind in (*_MULTI_DEPOT, *_SITE_DEPENDENT) else 1
    if not 1 <= groups <= most:
        raise first.error(f"type {kind} has at most {most:,} lines of limits, not {groups:,}")
    fleet = [_vehicles(line, vehicles) for line in take(rest, groups, "vehicle type")]
    if kind in _MULTI_DEPOT:
        rows, homes = take(rest, customers, "customer"), take(rest, groups, "depot")
    else:
        homes, rows = take(rest, 1, "depot"), take(rest, customers, "customer")
    check_end(rest)

    depots = [_depot(line, kind in _TIMED) for line in homes]
    if kind in _MULTI_DEPOT:
        fleet = [
            replace(vehicle, name=f"depot {depots[k].id}", start=k, end=k)
            for k, vehicle in enumerate(fleet)
        ]
    elif groups > 1:
        fleet = [replace(vehicle, name=f"type {k}") for k, vehicle in enumerate(fleet, 1)]
    stops = [_customer(line, kind in _TIMED, fleet) for line in rows]
    needed = frozenset[str]().union(*(stop.skills for stop in stops))
    fleet = [replace(vehicle, skills=needed - {_barring(vehicle)}) for vehicle in fleet]
    return in_the_plane(name, depots, stops, fleet)


def _vehicles(line: Line, count: int) -> VehicleType:
    duration, capacity = line.words("longest duration", "capacity")
    return VehicleType(
        count=count,
        capacity=(line.limit(capacity, "the capacity"),),
        max_duration=line.limit(duration, "the longest duration") or inf,
    )


def _barring(vehicle: VehicleType) -> str:
    """Return a skill that only this vehicle type lacks. A stop bars the type by needing it."""
    return f"access beyond that of {vehicle.name}"


def _depot(line: Line, timed: bool) -> Depot:
    if len(words := line.text.split()) < (7 if timed else 3):
        hours = ", and end with its opening and closing times" if timed else ""
        raise line.error(f"a depot's row must begin with its number, x and y{hours}")
    if any(line.amount(word, "a depot's service time or demand") for word in words[3:5]):
        raise line.error(
            "by the first line this row is a depot, which can have no service time or demand"
        )
    opens, closes = line.window(*words[-2:]) if timed else (0.0, inf)
    number = line.whole(words[0], "the depot's number")
    return Depot(id=str(number), place=line.place(*words[1:3]), opens=opens, closes=closes)


def _customer(line: Line, timed: bool, fleet: list[VehicleType]) -> Stop:
    if len(words := line.text.split()) < 5:
        raise line.error(
            "a customer's row must begin with its number, x, y, service time and demand; "
            f"found {quoted(' '.join(words))}"
        )
    if len(words) > 5 and line.whole(words[5], "the frequency") > 1:
        raise line.error(f"customer {words[0]} needs {words[5]} visits: {_SEVERAL_DAYS}")
    count = line.whole(words[6], "the number of visit combinations") if len(words) > 6 else 0
    codes, times = words[7 : 7 + count], words[7 + count :]
    if len(times) % 2 and times[0] == str(len(times) // 2) != "0":
        del times[0]  # the number of windows, which most rows give in place of a combination
    if len(codes) < count or len(times) % 2 or bool(times) != timed:
        window = (
            " and then two numbers for each time window"
            if timed
            else ", and no time window in this type"
        )
        raise line.error(f"customer {words[0]} needs {counted(count, 'visit combination')}{window}")
    windows = [line.window(*pair) for pair in zip(times[::2], times[1::2], strict=True)]
    return Stop(
        id=str(line.whole(words[0], "the customer number")),
        place=line.place(*words[1:3]),
        service=line.amount(words[3], "the service time"),
        delivery=(line.amount(words[4], "the demand"),),
        skills=_skills(line, codes, fleet) if codes and len(fleet) > 1 else frozenset(),
        **open_during(windows or [(0.0, inf)]),
    )


def _skills(line: Line, codes: list[str], fleet: list[VehicleType]) -> frozenset[str]:
    """Each code allows one depot or vehicle type, by one bit. The highest bit is the first's."""
    barred = {1 << bit: vehicle for bit, vehicle in enumerate(reversed(fleet))}
    for word in codes:
        code = line.whole(word, "a visit combination")
        if code.bit_count() != 1 or code.bit_length() > len(fleet):
            raise line.error(
                f"the visit combination {code} is not one of the {len(fleet)} depots or vehicle "
                "types, whose codes are 1, 2, 4 and so on"
            )
        barred.pop(code, None)
    return frozenset(map(_barring, barred.values()))

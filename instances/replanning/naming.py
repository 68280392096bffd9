"""The news from the words of a user: a time on the clock, and the names of stops and vehicles."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.io.exports.vehicles import names_in_fleet
from routelab.instances.io.tables.cells.times import parse_time
from routelab.instances.model import Instance
from routelab.instances.model.numbering import with_numbered_routes
from routelab.instances.model.units import DAY
from routelab.instances.plan import Plan
from routelab.instances.replanning.news import Mark, News
from routelab.instances.wording import listed, quoted

Name = str | int


def news_from(
    instance: Instance,
    plan: Plan,
    now: float,
    *,
    marks: Mapping[Mark, Iterable[Name]],
    late: Mapping[Name, float],
    out_of_service: Iterable[Name],
    back_in_service: Iterable[Name],
) -> News:
    """Return the news. Delays are in minutes where times are on the clock."""
    day = with_numbered_routes(instance, plan)[0]
    marked: dict[int, Mark] = {}
    for mark, names in marks.items():
        for stop in (_stop_called(day, str(name)) for name in names):
            if marked.setdefault(stop, mark) != mark:
                raise InputError(f"stop {day.stops[stop].id} is marked {marked[stop]} and {mark}")
    out, back = (
        {_vehicle_called(day, str(name), now): str(name) for name in names}
        for names in (out_of_service, back_in_service)
    )
    for kind, name in back.items():
        if kind in out:
            raise InputError(f"the vehicle {quoted(name)} is given as both out of and in service")
    unit = 60.0 if day.units.clock else 1.0
    return News(
        now=now,
        marks=marked,
        delays={_vehicle_called(day, str(name), now): by * unit for name, by in late.items()},
        out_of_service=frozenset(out),
        back_in_service=frozenset(back),
    )


def time_from(instance: Instance, text: str) -> float:
    """Return a time such as "9:15" or "2027-01-05 9:15", or a number where times have no unit."""
    units, example = instance.units, "9:15" if instance.units.clock else "120"
    try:
        moment = parse_time(text.strip())
    except ValueError:
        moment = None
    if moment is None or moment.whole_day or moment.bare == units.clock:
        why = "" if units.clock else f", since the times of {instance.name} have no unit"
        raise InputError(f"the time must be such as {example}{why}, not {quoted(text)}")
    days = {own.day for own in names_in_fleet(instance)} - {""}
    if moment.day and units.day:
        time = (moment.day - units.day).days * DAY + moment.value
        if time < 0:
            raise InputError(f"the plan begins on {units.day}, so the day cannot be {moment.day}")
        return time
    if len(days) > 1 and units.day:
        raise InputError(f"the plan has several days, so give one, as in '{units.day} {text}'")
    begins = min(vehicle.shift_start for vehicle in instance.fleet)
    ends = max(vehicle.shift_end for vehicle in instance.fleet)
    is_past_midnight = units.clock and moment.value < begins and moment.value + DAY <= ends < inf
    return moment.value + DAY * is_past_midnight


def _stop_called(day: Instance, text: str) -> int:
    """Find a stop by its id, or else by its name."""
    found = [k for k, stop in enumerate(day.stops) if stop.id == text.strip()]
    found = found or [k for k, s in enumerate(day.stops) if _is(text, s.id) or _is(text, s.name)]
    if not found:
        raise InputError(f"no stop has the id or the name {quoted(text)}")
    if found[1:]:
        ids = listed(day.stops[k].id for k in found)
        raise InputError(f"several stops are called {quoted(text)}; give the id of one: {ids}")
    return found[0]


def _vehicle_called(day: Instance, text: str, now: float) -> int:
    """Find one vehicle by its name, or else its driver, or else its route's number."""
    names, today = names_in_fleet(day), day.units.date_of(now)
    fleet = {k: vehicle for k, vehicle in enumerate(day.fleet) if vehicle.count != 0}
    working = {k: vehicle for k, vehicle in fleet.items() if _works_on(names[k].day, today)}
    number = re.fullmatch(r"(?:route\s*)?0*([1-9][0-9]*)", text.strip(), re.IGNORECASE)
    found = (
        [k for k, v in working.items() if _is(text, names[k].name) or _is(text, v.name)]
        or [k for k, vehicle in working.items() if _is(text, vehicle.driver)]
        or [k for k, vehicle in fleet.items() if number and str(vehicle.route) == number[1]]
    )
    if not found:
        known = [*dict.fromkeys(quoted(names[k].name) for k, v in working.items() if v.name)]
        known += [f"route {k}" for k in sorted(v.route for v in fleet.values() if v.route)]
        cause = f"no vehicle, driver or route is called {quoted(text)}"
        raise InputError(f"{cause}; there are {listed(known, 20)}")
    routed = [k for k in found if fleet[k].route]
    if len(routed) == 1:  # the others of its name are spares
        return routed[0]
    if found[1:] or fleet[found[0]].count != 1:
        routes = listed(f"route {fleet[k].route}" for k in routed)
        advice = f"name one by its route: {routes}" if routes else "none of them has a route"
        raise InputError(f"several vehicles go by {quoted(text)}; {advice}")
    return found[0]


def _works_on(day: str, today: date | None) -> bool:
    return not (day and today) or day == str(today)


def _is(text: str, name: str) -> bool:
    return bool(name) and text.casefold().split() == name.casefold().split()

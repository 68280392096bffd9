"""What people read of a plan, as finished text: the same on paper, on a page and in a satnav."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.evaluation.rules import allowed
from routelab.instances.io.exports._days import SheetClock, day_of, plan_days
from routelab.instances.io.exports._demands import unshown_priority, unshown_skills
from routelab.instances.io.exports.courses import on_earth
from routelab.instances.io.exports.rows import driven, vehicle_names
from routelab.instances.io.exports.text import one_line
from routelab.instances.model import LOAD_OBJECTIVES, Depot, Instance, Stop
from routelab.instances.model.orders import part_in_words, part_of
from routelab.instances.wording import figure

Facts = list[tuple[str, str]]
"""Labels and their values."""
_HEADINGS = ("Arrive", "Wait", "Leave", "Window", "Deliver", "Pick up", "On board", "Drive")


class Call(NamedTuple):
    """A row of a sheet. `mark` is a visit's number. `details` has the id and the user's columns."""

    node: int
    mark: str
    name: str
    details: tuple[str, ...]
    figures: tuple[str, ...] = ()
    reason: str = ""
    depot: bool = False
    late: bool = False


class Sheet(NamedTuple):
    """A route, or under the number 0 the unserved stops. A call has a figure for each heading.

    `date` is that of the sheet's plain clock times, if it is known.
    """

    number: int
    title: str
    facts: Facts
    warnings: tuple[str, ...]
    headings: tuple[str, ...]
    calls: list[Call]
    date: str


def plan_facts(instance: Instance, evaluation: Evaluation) -> Facts:
    """Return the totals of a plan."""
    units, stops, left = instance.units, len(instance.stops), len(evaluation.unserved)
    days, gaps = plan_days(instance, evaluation), evaluation.unmeasured
    dates = dict.fromkeys(SheetClock(units, day).date for day in (days[0], days[-1]))
    facts = [("Day", " to ".join(dates))] if any(dates) else []
    facts += [
        ("Vehicles", f"{evaluation.vehicles:,}"),
        ("Stops served", f"{stops - left:,} of {stops:,}"),
        ("Distance", units.length(evaluation.distance) + (f", without {gaps}" if gaps else "")),
        ("Time", units.duration(sum(route.duration for route in evaluation.routes))),
    ]
    if instance.objective in LOAD_OBJECTIVES:
        facts.append((instance.objective.capitalize(), figure(evaluation.cost)))
    elif any((v.fixed_cost, v.distance_cost, v.time_cost) != (0, 1, 0) for v in instance.fleet):
        facts.append(("Cost", figure(evaluation.cost)))
    return facts


def route_sheets(instance: Instance, evaluation: Evaluation) -> list[Sheet]:
    """Return a sheet for each route that is not empty."""
    vehicles, earth, sheets = vehicle_names(instance), on_earth(instance), []
    for number, route in driven(evaluation).items():
        title = f"Route {number}"
        if len(vehicles) > 1 or instance.fleet[0].name:
            title += f" · {one_line(vehicles[route.vehicle_type])}"
        clock = SheetClock(instance.units, day_of(instance.units, route.departure))
        headings, calls = _with_figures(_calls(instance, route, earth, clock))
        warnings = tuple(map(one_line, route.violations))
        facts = _facts(instance, route, clock)
        sheets.append(Sheet(number, title, facts, warnings, headings, calls, clock.date))
    return sheets


def unserved_sheet(instance: Instance, evaluation: Evaluation) -> Sheet:
    """Return the stops that no route visits, with the reasons."""
    earth, rows, days = on_earth(instance), [], plan_days(instance, evaluation)
    clock = SheetClock(instance.units, days[0] if len(days) == 1 else None)
    for left in evaluation.unserved:
        stop = instance.stops[left.stop]
        call = _call(len(instance.depots) + left.stop, "", stop, earth)
        rows.append((call._replace(reason=one_line(left.reason)), _order(clock, stop)))
    facts = plan_facts(instance, evaluation)
    return Sheet(0, "Not served", facts, (), *_with_figures(rows), clock.date)


def footnote(instance: Instance) -> str:
    """Return where the legs come from, and which loads the amounts on a sheet are of."""
    parts = {"Travel": instance.travel.source, "Amounts": " / ".join(instance.loads)}
    return one_line(" · ".join(f"{label}: {text}" for label, text in parts.items() if text))


def _facts(instance: Instance, route: RouteFigures, clock: SheetClock) -> Facts:
    units = instance.units
    facts = [("Day", clock.date)] if clock.date else []
    facts += [
        ("Stops", f"{len(route.stops):,}"),
        ("Start", clock.time(route.departure)),
        ("Finish", clock.time(route.finish)),
        ("Time", units.duration(route.duration)),
        ("Distance", units.length(route.distance)),
    ]
    if instance.loads:
        pairs = zip(route.peak_load, route.capacity, strict=True)
        loads = [
            figure(load) + (f" of {figure(most)}" if most < inf else "") for load, most in pairs
        ]
        facts.append(("Peak load", " / ".join(loads)))
    return facts


def _calls(
    instance: Instance, route: RouteFigures, earth: bool, clock: SheetClock
) -> list[tuple[Call, dict[str, str]]]:
    units, vehicle = instance.units, instance.fleet[route.vehicle_type]

    def drive(length: float) -> str:
        return units.length(length) if length < inf else "no way"

    start = _call(vehicle.start, "Start", instance.depots[vehicle.start], earth)
    rows = [(start, {"Leave": clock.time(route.departure), "On board": _amounts(route.start_load)})]
    for at, index in enumerate(route.stops.tolist()):
        stop = instance.stops[index]
        call = _call(len(instance.depots) + index, str(at + 1), stop, earth)
        if (share := float(route.share[at])) != 1:
            call = call._replace(details=(f"Split: {part_in_words(stop, share)}", *call.details))
        figures = _order(clock, stop, share) | {
            "Arrive": clock.time(route.arrival[at]),
            "Wait": units.duration(route.wait[at]) if route.wait[at] else "",
            "Leave": clock.time(route.leave[at]),
            "On board": _amounts(route.load[at]),
            "Drive": drive(route.leg[at]),
        }
        rows.append((call._replace(late=bool(route.start[at] > allowed(stop.closes))), figures))
    if vehicle.end is not None:
        end = _call(vehicle.end, "End", instance.depots[vehicle.end], earth)
        rows.append((end, {"Arrive": clock.time(route.finish), "Drive": drive(route.last_leg)}))
    return rows


def _call(node: int, mark: str, place: Stop | Depot, earth: bool) -> Call:
    depot = isinstance(place, Depot)
    name = one_line(place.name)
    details = [f"Id: {place.id}"] if name and not depot and place.name != place.id else []
    if isinstance(place, Stop):
        details += [f"{column}: {text}" for column, text in place.extra.items() if text.strip()]
        details += [f"Needs: {', '.join(skills)}"] if (skills := unshown_skills(place)) else []
        details += [f"Priority: {priority}"] if (priority := unshown_priority(place)) else []
    if earth and place.place:
        details.append(f"{place.place[1]:.5f}, {place.place[0]:.5f}")
    if not name:
        name = one_line(place.id)
        name = f"{'Depot' if depot else 'Stop'} {name}" if name.isdigit() else name
    return Call(node, mark, name, tuple(map(one_line, details)), depot=depot)


def _order(clock: SheetClock, stop: Stop, share: float = 1.0) -> dict[str, str]:
    return {
        "Window": clock.window(stop),
        "Deliver": _amounts(part_of(stop.delivery, share)) if any(stop.delivery) else "",
        "Pick up": _amounts(part_of(stop.pickup, share)) if any(stop.pickup) else "",
    }


def _amounts(amounts: Iterable[float]) -> str:
    return " / ".join(figure(amount, 3) for amount in amounts)


def _with_figures(rows: list[tuple[Call, dict[str, str]]]) -> tuple[tuple[str, ...], list[Call]]:
    """Return the headings under which any row has a figure, and the calls with theirs."""
    headings = tuple(name for name in _HEADINGS if any(row.get(name) for _, row in rows))
    return headings, [
        call._replace(figures=tuple(row.get(name, "") for name in headings)) for call, row in rows
    ]

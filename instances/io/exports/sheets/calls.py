"""The rows of a sheet: a route's stops, reloads and breaks, or the stops left out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

from routelab.instances.evaluation import RouteFigures
from routelab.instances.evaluation.itinerary import (
    Activity,
    Step,
    itinerary,
    partner_visit,
    ride_time,
    setup_time,
)
from routelab.instances.evaluation.surcharges import lateness
from routelab.instances.evaluation.walk import longest_ride
from routelab.instances.io.exports.clock import SheetClock
from routelab.instances.io.exports.demands import unshown_priority, unshown_skills
from routelab.instances.io.exports.sheets.loading import Trip
from routelab.instances.io.exports.sheets.words import amounts_in_words, has_own_name, name_of
from routelab.instances.io.exports.text import one_line
from routelab.instances.io.exports.vehicles import allowed_vehicles
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.model.orders import part_in_words, part_of
from routelab.instances.plan import Unserved
from routelab.instances.wording import figure, listed

_HEADINGS = ("Arrive", "Wait", "Leave", "Window", "Deliver", "Pick up", "On board", "Drive")


class Link(NamedTuple):
    """An address for a phone's navigation. `marks` are those of the places that it leads to."""

    marks: str
    address: str


class Call(NamedTuple):
    """A row of a sheet, with a figure for each of the sheet's headings.

    `mark` is a visit's number, or a word such as "Reload". `reason` says why a stop is left out,
    or how late it is served. `remarks` are what the rules ask here, and `details` the id and the
    user's columns. A break on the road has no `node`.

    In the place of the details, a driver's sheet has the `id`, the `address`, `tags` such as
    "Chilled", and a label and a text in `fields` for each chosen column.
    """

    activity: Activity
    node: int | None
    mark: str
    name: str
    details: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    reason: str = ""
    late: bool = False
    leave: float = inf
    id: str = ""
    address: str = ""
    tags: tuple[str, ...] = ()
    fields: tuple[tuple[str, str], ...] = ()
    link: Link | None = None


class Table(NamedTuple):
    """Calls, and the headings under which any of them has a figure."""

    headings: tuple[str, ...]
    calls: list[Call]


_Row = tuple[Call, dict[str, str]]


class CallWriter:
    """Writes the rows of one sheet. On `earth`, each place is given with its coordinates."""

    def __init__(self, instance: Instance, clock: SheetClock, *, earth: bool) -> None:
        self._instance, self._units = instance, instance.units
        self._clock, self._earth = clock, earth

    def of_route(self, route: RouteFigures, trips: list[Trip]) -> Table:
        """Return a row for each step of a route."""
        rows = []
        for step in itinerary(self._instance, route):
            if step.activity == "stop":
                call, figures = self._visit(route, step)
            elif step.activity == "break":
                call, figures = self._break(step)
            else:
                call, figures = self._depot(step, trips)
            rows.append((call._replace(leave=step.leave), figures))
        return _table(rows)

    def of_unserved(self, unserved: Iterable[Unserved]) -> Table:
        """Return a row for each of some stops that no route visits."""
        rows = []
        for left in unserved:
            stop = self._instance.stops[left.stop]
            call = self._call("stop", len(self._instance.depots) + left.stop, "", stop)
            remarks = [f"{stop.job_end.capitalize()} of job {stop.job}"] if stop.job else []
            remarks += self._terms(stop)
            if vehicles := allowed_vehicles(self._instance, stop):
                remarks.append(f"Only by {listed(vehicles)}")
            call = call._replace(reason=one_line(left.reason), remarks=(*map(one_line, remarks),))
            rows.append((call, self._order(stop)))
        return _table(rows)

    def _visit(self, route: RouteFigures, step: Step) -> _Row:
        at, units = step.visit, self._units
        stop, share = self._instance.stops[route.stops[at]], float(route.share[at])
        call = self._call("stop", step.node, str(at + 1), stop)
        remarks = [f"Split: {part_in_words(stop, share)}"] if share != 1 else []
        remarks += [*self._job(route, at), *self._terms(stop)]
        if setup := setup_time(self._instance, route, at):
            remarks.append(f"Set-up: {units.duration(setup)}")
        late = lateness(stop, step.start)
        reason = f"Late by {units.duration(late)}" if late and stop.late_cost is not None else ""
        call = call._replace(remarks=(*map(one_line, remarks),), reason=reason, late=bool(late))
        return call, self._order(stop, share) | self._figures(step)

    def _job(self, route: RouteFigures, at: int) -> Iterator[str]:
        instance, index = self._instance, int(route.stops[at])
        if not (stop := instance.stops[index]).job:
            return
        words = f"{stop.job_end.capitalize()} of job {stop.job}"
        if (other := partner_visit(instance, route, at)) is not None:
            way = "for" if stop.job_end == "pickup" else "from"
            words += f", {way} no. {other + 1} ({name_of(instance.stops[route.stops[other]])})"
        yield words
        ride, most = ride_time(instance, route, at), longest_ride(instance, index)
        if ride < inf and most < inf:
            yield f"Ride: {self._units.duration(ride)} of at most {self._units.duration(most)}"

    def _terms(self, stop: Stop) -> Iterator[str]:
        if stop.release:
            yield f"Goods ready at {self._clock.time(stop.release)}"
        if stop.prize is not None:
            yield f"Optional, with a prize of {figure(stop.prize)}"
        if stop.group:
            yield f"One of the alternatives {stop.group}"

    def _break(self, step: Step) -> _Row:
        name = one_line(step.planned.name) if step.planned else ""
        length = self._units.duration(step.leave - step.start)
        place = None if step.node is None else place_at(self._instance, step.node)
        where = f"At {name_of(place)}" if place else "On the road"
        call = Call("break", step.node, "Break", f"{name or 'Rest'}, {length}", remarks=(where,))
        figures = {"Arrive": self._clock.time(step.start), "Leave": self._clock.time(step.leave)}
        if step.planned:
            figures["Window"] = self._clock.windows(step.planned.windows)
        return call, figures

    def _depot(self, step: Step, trips: list[Trip]) -> _Row:
        assert step.node is not None
        depot, figures = self._instance.depots[step.node], self._figures(step)
        call = self._call(step.activity, step.node, step.activity.capitalize(), depot)
        if depot.gaps:
            figures["Window"] = self._clock.windows(depot.windows)
        if step.undone:
            return call._replace(remarks=("Trip given up: unload its goods",)), figures
        if step.activity == "reload":
            moved = {"Unload": trips[step.trip - 2].brings, "Load": trips[step.trip - 1].takes}
            remarks = [f"{verb}: {self._amounts(a)}" for verb, a in moved.items() if any(a)]
            return call._replace(remarks=(f"Trip {step.trip} of {len(trips)}", *remarks)), figures
        for heading in ("Arrive", "Drive") if step.activity == "start" else ("Leave",):
            del figures[heading]
        return call, figures

    def _figures(self, step: Step) -> dict[str, str]:
        return {
            "Arrive": self._clock.time(step.arrival),
            "Wait": self._units.duration(step.wait) if step.wait else "",
            "Leave": self._clock.time(step.leave),
            "On board": self._amounts(step.load) if step.load else "",
            "Drive": self._units.length(step.leg) if step.leg < inf else "no way",
        }

    def _order(self, stop: Stop, share: float = 1.0) -> dict[str, str]:
        orders = {"Deliver": stop.delivery, "Pick up": stop.pickup}
        amounts = {name: self._amounts(part_of(a, share)) for name, a in orders.items() if any(a)}
        return {"Window": self._clock.windows(stop.windows), **amounts}

    def _amounts(self, amounts: Iterable[float]) -> str:
        return amounts_in_words(self._instance, amounts)

    def _call(self, activity: Activity, node: int | None, mark: str, place: Stop | Depot) -> Call:
        details = []
        if isinstance(place, Stop):
            if (chosen := self._instance.sheet.columns) is not None:
                place = replace(place, extra={k: v for k, v in place.extra.items() if k in chosen})
            details += [f"Id: {place.id}"] if has_own_name(place) else []
            details += [f"{column}: {text}" for column, text in place.extra.items() if text.strip()]
            details += [f"Needs: {', '.join(skills)}"] if (skills := unshown_skills(place)) else []
            details += [f"Priority: {priority}"] if (priority := unshown_priority(place)) else []
        if self._earth and place.place:
            details.append(f"{place.place[1]:.5f}, {place.place[0]:.5f}")
        return Call(activity, node, mark, name_of(place), tuple(map(one_line, details)))


def place_at(instance: Instance, node: int) -> Depot | Stop:
    """Return the depot or the stop that a node is."""
    depots = instance.depots
    return depots[node] if node < len(depots) else instance.stops[node - len(depots)]


def _table(rows: list[_Row]) -> Table:
    headings = tuple(name for name in _HEADINGS if any(row.get(name) for _, row in rows))
    return Table(
        headings,
        [
            call._replace(figures=tuple(row.get(name, "") for name in headings))
            for call, row in rows
        ],
    )

"""The columns of the stop table: what each stop asks for, and what the plan does about it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter

from routelab.instances.evaluation import RouteFigures
from routelab.instances.evaluation.surcharges import lateness
from routelab.instances.model import Instance, Stop
from routelab.instances.model.units import Units
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.travel import Floats
from routelab.widgets.common import day_words, details
from routelab.widgets.common.address_words import exactness
from routelab.widgets.common.route_names import crew_columns
from routelab.widgets.common.scene import Figures, Part
from routelab.widgets.common.text import DASH, duration, moment, number, shortened, windows
from routelab.widgets.tables.ordering import ranks
from routelab.widgets.tables.table import Column, Table, paint_swatch

_MOST_SWATCHES = 3


def plan_columns(figures: Figures, table: Table) -> tuple[list[Column], list[Column]]:
    """Return the columns that say where each stop is served, and those that say when."""
    route_of, position = figures.drawing.route_of, figures.position
    routes, instance = figures.evaluation.routes, figures.scene.instance

    parts = figures.drawing.parts
    wider = 1 + bool(parts)

    def served(text: Callable[[Part], str], otherwise: str = "") -> Callable[[int], str]:
        def cell(stop: int) -> str:
            texts = list(map(text, figures.visits(stop)))
            return " | ".join(each or DASH for each in texts) if any(texts) else otherwise

        return cell

    def swatch(painter: QPainter, cell: QRect, stop: int) -> QRect:
        for visit in figures.visits(stop)[:_MOST_SWATCHES]:
            colour = table.theme.route(int(figures.drawing.colours[visit.route]))
            cell = paint_swatch(painter, cell, colour)
        return cell

    def of_visit(title: str, name: str, show: Callable[[float], str], part: int = 0) -> Column:
        def values(route: RouteFigures) -> Floats:
            return np.reshape(getattr(route, name), (len(route.stops), -1))[:, part]

        def order() -> Floats:
            keys = np.full(len(route_of), np.inf)
            for route in routes:
                keys[route.stops] = values(route)
            return keys

        text = served(lambda visit: show(float(values(routes[visit.route])[visit.position])))
        return Column(title, text, order, wider * 64)

    def of_route(title: str, names: list[str]) -> Column:
        text = served(lambda visit: names[visit.route])
        return Column(title, text, lambda: in_turn(ranks(names)), 56, False, whole=names)

    def in_turn(keys: ArrayLike) -> Floats:
        """Return keys that sort by those of the routes, and then in the order of driving."""
        own = np.append(np.asarray(keys, float), np.inf)[route_of]
        return np.asarray((own * max(1, len(routes)) + route_of) * len(route_of) + position)

    def time(value: float) -> str:
        return moment(value, instance.units)

    def waiting(value: float) -> str:
        return duration(value, instance.units) if value else ""

    def late(stop: int) -> float:
        starts = (routes[k].start[at] for k, at, _ in figures.visits(stop))
        return lateness(instance.stops[stop], max(starts, default=0.0))

    def derived(title: str, text: Callable[[int], str], key: Callable[[int], Any]) -> Column:
        return Column(title, text, lambda: list(map(key, range(len(route_of)))), 40)

    def trips() -> Floats:
        keys = np.full(len(route_of), np.inf)
        for route in routes:
            reloads = [pause.before for pause in route.reloads]
            keys[route.stops] = np.searchsorted(reloads, np.arange(len(route.stops)), "right")
        return keys

    route_number = served(lambda visit: str(figures.drawing.numbers[visit.route]), "unserved")
    where = [
        Column(
            "Route",
            lambda stop: "declined" if stop in figures.declined else route_number(stop),
            lambda: in_turn(figures.drawing.numbers),
            width=120 if parts else Column.width,
            numeric=False,
            decorate=swatch,
        ),
        Column(
            "Visit",
            served(lambda visit: str(visit.position + 1)),
            lambda: np.where(route_of < 0, np.inf, position),
            40 * wider,
        ),
    ]
    if Rule.RELOADS in rules_of(instance):
        trip = served(lambda visit: str(figures.trip(visit.route, visit.position)))
        where.insert(1, Column("Trip", trip, trips, 40))
    crews = crew_columns(instance, figures.drawing.tours.types.tolist())
    where[1:1] = [of_route(title, names) for title, names in crews.items()]
    if instance.now is not None or any(stop.status for stop in instance.stops):
        status = partial(day_words.status, instance)
        where.append(replace(derived("Status", status, status), numeric=False))
    if parts:
        where.append(
            Column(
                "Parts",
                lambda stop: details.quantities(instance.stops[stop], parts.get(stop, ())),
                lambda: [len(parts.get(stop, ())) for stop in range(len(route_of))],
                100,
            )
        )
    when = [
        of_visit("Arrives", "arrival", time),
        of_visit("Waits", "wait", waiting),
        of_visit("Leaves", "leave", time),
    ]
    if Rule.SOFT_WINDOWS in rules_of(instance):
        when.insert(2, derived("Late", lambda stop: waiting(late(stop)), late))
    for part, heading in enumerate(details.load_headings("On board", instance)):
        when.append(of_visit(heading, "load", number, part))
    return where, when


def given_columns(instance: Instance) -> tuple[list[Column], list[Column]]:
    """Return the columns that name the stops, and those of their needs."""
    stops, units = instance.stops, instance.units

    def of_stop(
        title: str, text: Callable[[Stop], str], key: Callable[[Stop], Any], width: int
    ) -> list[Column]:
        if not any(map(key, stops)):
            return []
        return [
            Column(title, lambda s: text(stops[s]), cache(lambda: list(map(key, stops))), width)
        ]

    def of_load(title: str, name: str, part: int) -> list[Column]:
        def amount(stop: Stop) -> float:
            values: tuple[float, ...] = getattr(stop, name)
            return values[part] if values else 0.0

        return of_stop(title, lambda s: number(amount(s)) if amount(s) else "", amount, 60)

    def of_time(title: str, name: str, show: Callable[[float, Units], str]) -> list[Column]:
        def time(stop: Stop) -> float:
            return value if (value := float(getattr(stop, name))) < np.inf else 0.0

        return of_stop(title, lambda s: show(time(s), units) if time(s) else "", time, 56)

    def of_price(title: str, name: str, text: Callable[[Stop], str]) -> list[Column]:
        def rank(stop: Stop) -> float:
            return 0.0 if (price := getattr(stop, name)) is None else 1.0 + price

        return of_stop(title, lambda s: text(s) if rank(s) else "", rank, 56)

    def urgency(stop: Stop) -> float:
        return -1 / (1 + stop.closes) if stop.closes < np.inf else stop.opens or len(stop.gaps)

    names = [_words("Stop", [stop.id for stop in stops], 50)]
    if any(stop.name for stop in stops):
        names.append(_words("Name", [stop.name for stop in stops], 100))
    loads = [
        column
        for name in ("delivery", "pickup")
        for part, heading in enumerate(details.load_headings(name.capitalize(), instance))
        for column in of_load(heading, name, part)
    ]
    return names, [
        *loads,
        *of_stop("Window", lambda s: windows(s.windows, units), urgency, 90),
        *of_time("Service", "service", duration),
        *of_time("Set-up", "setup", duration),
        *of_time("Release", "release", moment),
        *of_stop("Job", day_words.job_end, lambda s: s.job, 70),
        *of_time("Longest ride", "max_ride", duration),
        *of_stop("One of", lambda s: s.group, lambda s: s.group, 56),
        *of_price("Prize", "prize", lambda s: number(s.prize or 0)),
        *of_price("Lateness costs", "late_cost", lambda s: day_words.late_rate(s, units)),
    ]


def address_columns(instance: Instance) -> list[Column]:
    """Return the customer's number, the address, and how exact its place is."""
    stops, columns = instance.stops, []
    if any(stop.customer not in ("", stop.id, *stop.extra.values()) for stop in stops):
        columns.append(_words("Customer", [stop.customer for stop in stops], 70))
    if any(stop.address for stop in stops):
        columns.append(_words("Address", [stop.address for stop in stops], 120))
    if any(stop.found_as or (stop.address and stop.excluded and not stop.place) for stop in stops):
        columns.append(_words("Place", list(map(exactness, stops)), 80))
    return columns


def own_columns(instance: Instance) -> list[Column]:
    """Return the user's other columns, as they were written. The address has its own."""

    def own(name: str) -> Column:
        def text(stop: int) -> str:
            return shortened(instance.stops[stop].extra.get(name, ""), 200)

        order = _by_text(lambda: [stop.extra.get(name, "") for stop in instance.stops])

        return Column(shortened(name, 40), text, order, 120, numeric=False)

    cells = ((stop, *cell) for stop in instance.stops for cell in stop.extra.items())
    names = (name for stop, name, text in cells if not stop.address or text != stop.address)
    return list(map(own, dict.fromkeys(names)))


def _words(title: str, texts: list[str], width: int) -> Column:
    return Column(title, texts.__getitem__, _by_text(lambda: texts), width, numeric=False)


def _by_text(texts: Callable[[], list[str]]) -> Callable[[], Floats]:
    """Return a column's order, which is worked out once however often the plan changes."""
    return cache(lambda: ranks(texts()))

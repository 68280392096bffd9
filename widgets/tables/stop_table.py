"""Every stop, with what it asks for and what the plan does about it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRect, Signal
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
from routelab.widgets.common.scene import Figures, Part, Scene, Selection
from routelab.widgets.common.text import DASH, duration, moment, number, shortened, windows
from routelab.widgets.map.lock_marks import Glyph, glyphs, paint_in_cell
from routelab.widgets.tables.ordering import ranks
from routelab.widgets.tables.table import Column, Table, paint_swatch

_MOST_SWATCHES = 3


class StopTable(Table):
    """In the file's order until a heading is clicked. Columns that would be empty are left out."""

    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__("There are no stops.", fit_up_to=210)
        self._instance: Instance | None = None
        self._names: list[Column] = []
        self._needs: list[Column] = []
        self._own: list[Column] = []
        self._impossible: Mapping[int, str] = {}
        self._glyphs: Mapping[int, Glyph] = {}
        self.item_picked.connect(self._announce)
        self.setAccessibleName("Stops")

    def set_scene(self, scene: Scene) -> None:
        self._instance = scene.instance
        self._names, self._needs = _given_columns(scene.instance)
        self._names[0] = replace(self._names[0], decorate=self._paint_lock)
        self._own = [*_address_columns(scene.instance), *_own_columns(scene.instance)]
        self.set_figures(None)

    def set_locks(self, instance: Instance) -> None:
        """Take the same stops under other locks."""
        self._instance, self._glyphs = instance, glyphs(instance)
        self.viewport().update()

    def set_impossible(self, impossible: Mapping[int, str]) -> None:
        """Take the stops that no plan can serve, with the reasons for their tooltips."""
        self._impossible = impossible

    def set_figures(self, figures: Figures | None) -> None:
        if instance := self._instance:
            where, when = self._plan_columns(figures) if figures else ([], [])
            self.fill(
                [*self._names, *where, *self._needs, *when, *self._own],
                len(instance.stops),
                lambda stop: details.of_stop(instance, stop, figures, impossible=self._impossible),
            )

    def set_selection(self, selection: Selection) -> None:
        self.choose(selection.stop, reveal=True)

    def _paint_lock(self, painter: QPainter, cell: QRect, stop: int) -> QRect:
        return paint_in_cell(painter, cell, self._glyphs.get(stop), self.theme)

    def _announce(self, stop: int) -> None:
        self.picked.emit(Selection(stop=stop))

    def _plan_columns(self, figures: Figures) -> tuple[list[Column], list[Column]]:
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
                colour = self.theme.route(int(figures.drawing.colours[visit.route]))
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
                "Visit", served(lambda visit: str(visit.position + 1)), lambda: position, 40 * wider
            ),
        ]
        if Rule.RELOADS in rules_of(instance):
            trip = served(lambda visit: str(figures.trip(visit.route, visit.position)))
            where.insert(
                1,
                derived(
                    "Trip", trip, lambda stop: int(trip(stop) or 0) if stop not in parts else 0
                ),
            )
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


def _given_columns(instance: Instance) -> tuple[list[Column], list[Column]]:
    stops, units = instance.stops, instance.units

    def of_stop(
        title: str, text: Callable[[Stop], str], key: Callable[[Stop], Any], width: int
    ) -> list[Column]:
        if not any(map(key, stops)):
            return []
        return [Column(title, lambda s: text(stops[s]), lambda: list(map(key, stops)), width)]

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

    names = [Column("Stop", lambda s: stops[s].id, width=50, numeric=False)]
    if any(stop.name for stop in stops):
        order = [stop.name for stop in stops]
        names.append(Column("Name", order.__getitem__, lambda: order, 100, numeric=False))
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


def _address_columns(instance: Instance) -> list[Column]:
    stops, columns = instance.stops, []
    if any(stop.address for stop in stops):
        columns.append(Column.of("Address", [stop.address for stop in stops], 120))
    if any(stop.found_as or (stop.address and stop.excluded and not stop.place) for stop in stops):
        columns.append(Column.of("Place", list(map(exactness, stops)), 80))
    return columns


def _own_columns(instance: Instance) -> list[Column]:
    """Return the user's other columns, as they were written. The address has its own."""

    def own(name: str) -> Column:
        def text(stop: int) -> str:
            return shortened(instance.stops[stop].extra.get(name, ""), 200)

        def order() -> list[str] | list[float]:
            texts = [text(stop) for stop in range(len(instance.stops))]
            try:
                return [float(each or "inf") for each in texts]
            except ValueError:
                return [each.casefold() for each in texts]

        return Column(shortened(name, 40), text, order, 120, numeric=False)

    cells = ((stop, *cell) for stop in instance.stops for cell in stop.extra.items())
    names = (name for stop, name, text in cells if not stop.address or text != stop.address)
    return list(map(own, dict.fromkeys(names)))

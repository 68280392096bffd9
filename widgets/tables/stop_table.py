"""Every stop, with what it asks for and what the plan does about it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRect, Signal
from PySide6.QtGui import QPainter

from routelab.instances.evaluation import RouteFigures
from routelab.instances.model import Instance, Stop
from routelab.instances.travel import Floats
from routelab.widgets.common import details
from routelab.widgets.common.scene import Figures, Part, Scene, Selection
from routelab.widgets.common.text import DASH, duration, moment, number, shortened, window
from routelab.widgets.map.lock_marks import Glyph, glyphs, paint_in_cell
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
        self._own = _own_columns(scene.instance)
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

        def time(value: float) -> str:
            return moment(value, instance.units)

        def waiting(value: float) -> str:
            return duration(value, instance.units) if value else ""

        where = [
            Column(
                "Route",
                served(lambda visit: str(visit.route + 1), "unserved"),
                lambda: route_of * len(route_of) + position,
                width=120 if parts else Column.width,
                numeric=False,
                decorate=swatch,
            ),
            Column(
                "Visit", served(lambda visit: str(visit.position + 1)), lambda: position, 40 * wider
            ),
        ]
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
        for part, heading in enumerate(_headings("On board", instance)):
            when.append(of_visit(heading, "load", number, part))
        return where, when


def _headings(word: str, instance: Instance) -> list[str]:
    """Return a heading for each load dimension, which is named if there are several."""
    several = len(instance.loads) > 1
    return [f"{word}\n{shortened(load, 24)}" if several else word for load in instance.loads]


def _given_columns(instance: Instance) -> tuple[list[Column], list[Column]]:
    stops, units = instance.stops, instance.units

    def of_stop(
        title: str, text: Callable[[Stop], str], key: Callable[[Stop], float], width: int
    ) -> list[Column]:
        if not any(map(key, stops)):
            return []
        return [Column(title, lambda s: text(stops[s]), lambda: list(map(key, stops)), width)]

    def of_load(title: str, name: str, part: int) -> list[Column]:
        def amount(stop: Stop) -> float:
            values: tuple[float, ...] = getattr(stop, name)
            return values[part] if values else 0.0

        return of_stop(title, lambda s: number(amount(s)) if amount(s) else "", amount, 60)

    def service(stop: Stop) -> str:
        return duration(stop.service, units) if stop.service else ""

    def urgency(stop: Stop) -> float:
        return -1 / (1 + stop.closes) if stop.closes < np.inf else stop.opens

    names = [Column("Stop", lambda s: stops[s].id, width=50, numeric=False)]
    if any(stop.name for stop in stops):
        order = [stop.name for stop in stops]
        names.append(Column("Name", order.__getitem__, lambda: order, 100, numeric=False))
    loads = [
        column
        for name in ("delivery", "pickup")
        for part, heading in enumerate(_headings(name.capitalize(), instance))
        for column in of_load(heading, name, part)
    ]
    return names, [
        *loads,
        *of_stop("Window", lambda s: window(s.opens, s.closes, units), urgency, 90),
        *of_stop("Service", service, lambda s: s.service, 56),
    ]


def _own_columns(instance: Instance) -> list[Column]:
    """Return the user's other columns, as they were written."""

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

    return list(map(own, dict.fromkeys(name for stop in instance.stops for name in stop.extra)))

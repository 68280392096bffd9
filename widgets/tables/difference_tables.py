"""The differences between two plans, as tables and as layers on their maps."""

from collections.abc import Callable, Sequence
from functools import partial
from math import isclose

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from routelab.instances.evaluation import Evaluation
from routelab.instances.model import Depot, Stop
from routelab.instances.model.working_day import Rule, rules_of
from routelab.widgets.common import text
from routelab.widgets.common.controls import row
from routelab.widgets.common.route_names import route_name
from routelab.widgets.common.scene import Drawing, Scene, Selection
from routelab.widgets.map.layer import Layer, Marks, Strokes
from routelab.widgets.tables.differences import Calls, Differences, RoutePair
from routelab.widgets.tables.table import Column, Table

SIDES = "AB"
Words = Callable[[float], str]


def layer(scene: Scene, found: Differences, side: int) -> Layer:
    """Return the layer that highlights the legs and stops in which one plan differs."""
    legs = [unshared.leg for unshared in found.legs if unshared.side == side]
    moved = [s.stop + scene.depots for s in found.stops if s.moved and scene.drawn[s.stop]]
    band = Strokes(legs=legs, ink="text", width=7, strength=0.27, legend=f"Only in {SIDES[side]}")
    rings = Marks(
        places=scene.places[moved], ink="text", outline="ring", size=13, legend="Changes route"
    )
    return Layer(strokes=[band] if legs else [], marks=[rings] if moved else [])


class DifferenceTables(QWidget):
    """The figures, beside tabs for the routes, the legs and the stops that differ."""

    picked = Signal(object)
    """The `Selection` for a row."""

    def __init__(self) -> None:
        super().__init__()
        self.figures = Table("", "side")
        self.tables = {
            name: Table(f"No {name.lower()} differ.", fit_up_to=900)
            for name in ("Routes", "Legs", "Stops")
        }
        self.tabs = QTabWidget()
        self._selections: dict[str, list[Selection]] = {}
        self.figures.setAccessibleName("Figures")
        for name, table in self.tables.items():
            table.setAccessibleName(f"{name} that differ")
            table.item_picked.connect(partial(self._pick, name))
            self.tabs.addTab(table, name)
        self.setLayout(row(self.figures, self.tabs, spacing=12, grow=(1, 1)))

    def show_differences(self, scene: Scene, found: Differences) -> None:
        figures = _figures(scene, found.evaluations)
        titles = ("Figure", "A", "B", "Change", "%")
        columns = [
            Column(title, partial(_cell, figures, k), width=width, numeric=k > 0)
            for k, (title, width) in enumerate(zip(titles, (11, 9, 9, 9, 6), strict=True))
        ]
        self.figures.fill(columns, len(figures))
        self._show_routes(scene, found)
        self._show_legs(scene, found)
        self._show_stops(scene, found)

    def _show_routes(self, scene: Scene, found: Differences) -> None:
        pairs = [pair for pair in found.routes if pair.change]
        first, second = found.drawings
        changes = [_distance(found, pair, 1) - _distance(found, pair, 0) for pair in pairs]
        length = partial(text.length, units=scene.instance.units)
        columns = [
            Column.of("In A", [_route(scene, first, pair.a) for pair in pairs], 45),
            Column.of("In B", [_route(scene, second, pair.b) for pair in pairs], 45),
            Column.of("Distance", changes, 80, partial(_signed, words=length)),
            Column.of("Stops", [pair.change for pair in pairs], 170),
        ]
        keys = [second.keys[pair.b] if pair.a is None else first.keys[pair.a] for pair in pairs]
        self._fill("Routes", columns, [Selection(route=int(key)) for key in keys])

    def _show_legs(self, scene: Scene, found: Differences) -> None:
        legs, instance = found.legs, scene.instance
        nodes: list[Depot | Stop] = [*instance.depots, *instance.stops]
        lengths = [unshared.length for unshared in legs]
        columns = [
            Column.of("Only in", [SIDES[unshared.side] for unshared in legs], 55),
            Column.of("Route", [_route(scene, found.drawings[u.side], u.route) for u in legs], 45),
            Column("From", lambda k: text.title(nodes[legs[k].leg[0]]), width=100, numeric=False),
            Column("To", lambda k: text.title(nodes[legs[k].leg[1]]), width=100, numeric=False),
            Column("Length", lambda k: text.length(lengths[k], instance.units), lambda: lengths),
            Column.of(
                "Other plan", ["reversed" if unshared.turned else "" for unshared in legs], 80
            ),
        ]
        ends = (max(unshared.leg) - scene.depots for unshared in legs)
        self._fill("Legs", columns, [Selection(stop=stop) for stop in ends])

    def _show_stops(self, scene: Scene, found: Differences) -> None:
        changes, stops = found.stops, scene.instance.stops
        indexes = [each.stop for each in changes]
        a, b = (
            [_callers(scene, drawing, each.calls[side]) for each in changes]
            for side, drawing in enumerate(found.drawings)
        )
        columns = [
            Column("Stop", lambda k: text.title(stops[indexes[k]]), lambda: indexes, 130, False),
            Column.of("Route in A", a, 100),
            Column.of("Route in B", b, 100),
            Column.of("Change", [each.change for each in changes], 110),
        ]
        self._fill("Stops", columns, [Selection(stop=each.stop) for each in changes])

    def _fill(self, name: str, columns: Sequence[Column], selections: list[Selection]) -> None:
        table, self._selections[name] = self.tables[name], selections
        table.choose(None)
        table.fill(columns, len(selections), lambda k: text.tooltip(*(c.text(k) for c in columns)))
        self.tabs.setTabText(self.tabs.indexOf(table), f"{name} ({len(selections):,})")

    def _pick(self, name: str, item: int) -> None:
        self.picked.emit(self._selections[name][item])


def _figures(scene: Scene, both: Sequence[Evaluation]) -> list[tuple[str, ...]]:
    """Return a row of words for each figure."""
    units = scene.instance.units
    length, duration = partial(text.length, units=units), partial(text.duration, units=units)
    kinds: list[tuple[str, Callable[[Evaluation], float], Words]] = [
        ("Vehicles", lambda e: e.vehicles, text.number),
        ("Distance", lambda e: e.distance, length),
        ("Duration of all", lambda e: sum(r.duration for r in e.routes), duration),
        ("Longest duration", lambda e: max((r.duration for r in e.routes), default=0), duration),
        ("Waiting", lambda e: sum(route.waiting for route in e.routes), duration),
        ("Unserved stops", lambda e: len(e.wanted), text.number),
        ("Broken rules", lambda e: len(e.violations), text.number),
    ]
    rules = rules_of(scene.instance)
    if rules & {Rule.OPTIONAL_STOPS, Rule.ALTERNATIVES}:
        kinds.insert(-1, ("Left out by choice", lambda e: len(e.declined), text.number))
    if Rule.RELOADS in rules:
        kinds.insert(1, ("Trips", lambda e: sum(r.trips for r in e.routes), text.number))
    if scene.instance.objective == "product":
        kinds.insert(0, ("Product", lambda e: e.objective, text.number))
    if scene.has_costs:
        kinds.insert(0, (scene.cost_name.capitalize(), lambda e: e.cost, text.number))
    rows: list[tuple[str, ...]] = []
    for name, figure, words in kinds:
        a, b = map(figure, both)
        change = 0 if isclose(a, b, rel_tol=1e-12, abs_tol=1e-9) else b - a
        share = f"{100 * change / a:+,.2f}" if a and change else ""
        rows.append((name, words(a), words(b), _signed(change, words), share))
    return rows


def _cell(rows: Sequence[Sequence[str]], column: int, item: int) -> str:
    return rows[item][column]


def _signed(change: float, words: Words) -> str:
    return "same" if abs(change) < 1e-9 else f"{'+' if change > 0 else '-'}{words(abs(change))}"


def _distance(found: Differences, pair: RoutePair, side: int) -> float:
    route = (pair.a, pair.b)[side]
    return 0.0 if route is None else found.evaluations[side].routes[route].distance


def _route(scene: Scene, drawing: Drawing, index: int | None) -> str:
    if index is None:
        return text.DASH
    return route_name(scene.instance, drawing, index).removeprefix("route ")


def _callers(scene: Scene, drawing: Drawing, calls: Calls) -> str:
    parts = (
        _route(scene, drawing, k) + ("" if s == 1 else f" ({100 * s:.0f} %)")
        for k, s in calls.items()
    )
    return ", ".join(parts) or text.DASH

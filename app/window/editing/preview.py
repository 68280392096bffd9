"""What a drop would do, by the evaluation: in words, and as legs on the map."""

from collections.abc import Iterator
from functools import cached_property
from textwrap import fill
from typing import NamedTuple

from routelab.instances.editing.begun import why_not_driven
from routelab.instances.editing.moves import Effect, Into, Target, moved
from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.model.requests import with_partners
from routelab.instances.plan import Plan, Tours
from routelab.widgets.common.colouring import colour
from routelab.widgets.common.details import called
from routelab.widgets.common.route_names import crew, route_name
from routelab.widgets.common.scene import Drawing, Scene
from routelab.widgets.common.text import DOT, count, shortened
from routelab.widgets.map.geometry import Legs
from routelab.widgets.map.layer import Layer, Strokes

_MOST_RULES = 3


class Preview(NamedTuple):
    """The plan after a drop. `words` are the arguments of `DragNote.tell`."""

    target: Target
    tours: Tours
    words: tuple[str, str, str, str]
    layer: Layer


class Previewer:
    """Tries some stops of one plan at any target, on any thread."""

    def __init__(self, scene: Scene, tours: Tours, stops: list[int]) -> None:
        self.scene, self.tours, self.stops = scene, tours, stops
        self.name = called(scene.instance, stops)

    @cached_property
    def _plan(self) -> Plan:
        return self.tours.plan()

    @cached_property
    def _drawing(self) -> Drawing:
        return colour(self.scene, self.tours)

    @cached_property
    def _before(self) -> Evaluation:
        return evaluate(self.scene.instance, self._plan)

    def at(self, target: Target) -> Preview:
        scene, before = self.scene, self._before
        after = moved(scene.instance, self._plan, self.stops, target)
        effect, tours = Effect.between(before, evaluate(scene.instance, after)), Tours.of(after)
        old, new = (set(Legs.of(scene, each).pairs()) for each in (self.tours, tours))
        entering = Strokes(
            legs=list(new - old),
            ink="bad" if effect.broken else "text",
            dash="dashed",
            straight=True,
        )
        leaving = Strokes(legs=list(old - new), ink="muted", width=7, strength=0.35)
        where = "\n".join([self._where(after, target), *self._side_effects(after)])
        words = where, self._figures(effect), *_rules(effect, before)
        if cause := why_not_driven(scene.instance, after):
            words = where, "", fill(f"Not possible: {cause}.", 60), "bad"
        return Preview(target, tours, words, Layer(strokes=[leaving, entering]))

    def _where(self, after: Plan, target: Target) -> str:
        instance, name = self.scene.instance, self.name[0].upper() + self.name[1:]
        if target is None:
            return f"{name} off the plan"
        if isinstance(target, Into):
            stops = after.routes[target.route].stops
            first = next(at for at, stop in enumerate(stops) if stop in self.stops)
            place = f"after {called(instance, stops[first - 1 : first])}" if first else "first"
            return f"{name} to {route_name(instance, self._drawing, target.route)}, {place}"
        names = ", ".join(crew(instance, after.routes[-1].vehicle_type))
        return f"{name} to a new route" + (f" ({names})" if names else "")

    def _side_effects(self, after: Plan) -> Iterator[str]:
        """Yield what else the move does: to jobs, to alternatives and to reloads."""
        instance, plans = self.scene.instance, (self._plan, after)
        partners = with_partners(instance, self.stops)
        if others := sorted(partners - {*self.stops}):
            yield f"with {called(instance, others)} of the same job"
        old, new = ({stop for route in plan.routes for stop in route.stops} for plan in plans)
        if replaced := sorted(old - new - partners):
            yield f"in place of {called(instance, replaced)}"
        was, now = (sum(max(0, route.trips - 1) for route in plan.routes) for plan in plans)
        if was != now:
            yield f"with {count(abs(now - was), 'reload')} {'more' if now > was else 'less'}"

    def _figures(self, effect: Effect) -> str:
        sign, scene = "-" if effect.cost < -1e-9 else "+", self.scene
        parts = [f"{scene.cost_name.capitalize()} {sign}{scene.cost(abs(effect.cost))}"]
        for noun, change in (("vehicles", effect.vehicles), ("unserved", effect.unserved)):
            if change:
                parts.append(f"{noun} {change:+,}")
        return DOT.join(parts)


def _rules(effect: Effect, before: Evaluation) -> tuple[str, str]:
    if effect.broken:
        lines = [fill(shortened(rule, 200), 60) for rule in effect.broken[:_MOST_RULES]]
        more = len(effect.broken) - len(lines)
        return "\n".join([*lines, f"and {more:,} more"] if more else lines), "bad"
    if effect.mended:
        return f"Mends {count(effect.mended, 'broken rule')}", "good"
    return ("Breaks no rule", "good") if before.feasible else ("Breaks no further rule", "note")

"""What the views are given: an instance laid out, a plan in colour, its figures, the selection."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from routelab.instances import layout
from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.library import BestKnown
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Tours
from routelab.instances.travel import Floats

Ints = NDArray[np.int64]
NO_TOURS = Tours.of(Plan())


@dataclass(frozen=True, eq=False)
class Scene:
    """An instance ready to draw. `places` has a row for each node, in one unit along both axes."""

    instance: Instance
    places: Floats
    derived: bool
    target: BestKnown | None = None

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """Lay an instance out. That takes a while if it has no coordinates."""
        places, derived = np.array(layout.places(instance), float), layout.is_derived(instance)
        if instance.geographic and not derived:
            places[:, 0] *= np.cos(np.radians(places[:, 1].mean()))
        return cls(instance, places, derived)

    @property
    def depots(self) -> int:
        """The number of depots, which is the node of the first stop."""
        return len(self.instance.depots)

    @property
    def has_costs(self) -> bool:
        """Whether a plan's cost is anything other than its distance."""
        fleet = self.instance.fleet
        return any((v.fixed_cost, v.distance_cost, v.time_cost) != (0, 1, 0) for v in fleet)


class Selection(NamedTuple):
    """A stop, which also selects whichever route serves it, or a route by its key, or nothing."""

    stop: int | None = None
    route: int | None = None


@dataclass(frozen=True, eq=False)
class Drawing:
    """A plan in colour. A route keeps its key and its colour while its index and stops change.

    `route_of` has the index of each stop's route, or -1. `next_key` has never been used.
    """

    tours: Tours
    keys: Ints
    colours: Ints
    route_of: Ints
    next_key: int

    def selected(self, selection: Selection) -> int | None:
        """Return the index of the selected route."""
        if selection.stop is not None:
            route = int(self.route_of[selection.stop])
            return route if route >= 0 else None
        found = np.flatnonzero(self.keys == selection.route)
        return int(found[0]) if len(found) else None


@dataclass(frozen=True, eq=False)
class Figures:
    """A drawing with its evaluation. `position` has each served stop's place in its route."""

    scene: Scene
    drawing: Drawing
    evaluation: Evaluation
    position: Ints
    reasons: dict[int, str]

    @classmethod
    def of(cls, scene: Scene, drawing: Drawing, plan: Plan) -> Self:
        """Evaluate the plan that a drawing shows."""
        evaluation, tours = evaluate(scene.instance, plan), drawing.tours
        position = np.zeros(len(drawing.route_of), np.int64)
        firsts = np.repeat(tours.bounds[:-1], np.diff(tours.bounds))
        position[tours.stops] = np.arange(len(tours.stops)) - firsts
        reasons = {left.stop: left.reason for left in evaluation.unserved}
        return cls(scene, drawing, evaluation, position, reasons)


def same_tours(a: Tours, b: Tours) -> bool:
    """Return whether two plans have the same routes in the same order."""
    pairs = ((a.stops, b.stops), (a.bounds, b.bounds), (a.types, b.types))
    return a is b or all(np.array_equal(x, y) for x, y in pairs)

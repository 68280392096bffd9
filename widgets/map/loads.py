"""Bands under a plan's legs, as wide as the load on board."""

from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QPainter

from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.itinerary import itinerary
from routelab.instances.load_costs import on_board
from routelab.instances.model import Instance
from routelab.instances.model.working_day import is_walked
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats
from routelab.widgets.common.scene import Ints
from routelab.widgets.common.strokes import draw_lines, pen
from routelab.widgets.common.text import number
from routelab.widgets.common.theme import ROUTE_COLOURS, Theme

_WIDTHS = 8


class Bands(NamedTuple):
    """Each driven leg's width in steps, from 0 if it is empty. `key` says what the widest means."""

    steps: Ints
    key: str

    @classmethod
    def of(cls, instance: Instance, tours: Tours) -> "Bands":
        """The widest band is the largest capacity, or without one the largest load."""
        if not len(tours):
            return cls(np.zeros(0, np.int64), "")
        loads = _loads(instance, tours)
        full = max((*vehicle.capacity, np.inf)[0] for vehicle in instance.fleet)
        full = full if full < np.inf else float(loads.max(initial=0))
        steps = np.ceil(loads / (full or 1) * _WIDTHS - 1e-6).clip(0, _WIDTHS).astype(np.int64)
        name = instance.loads[0] if instance.loads else "stops to come"
        return cls(steps, f"Full width: {number(full)} ({name})")


def _loads(instance: Instance, tours: Tours) -> Floats:
    """Return the first load dimension on each leg that the map draws."""
    if not is_walked(instance) and tours.reloads is None:
        is_open = np.array([vehicle.end is None for vehicle in instance.fleet])[tours.types]
        last_legs = tours.bounds[1:] + np.arange(len(tours))
        return np.delete(on_board(instance, tours), last_legs[is_open])
    loads = []
    for route in tours.plan().routes:
        steps = itinerary(instance, figures_of(instance, route))
        for step in [s for s in steps if s.activity != "break" and not s.undone][:-1]:
            to_come = len(route.visits) - step.visit - (step.activity == "stop")
            loads.append(step.load[0] if instance.loads else to_come)
    return np.array(loads, np.float64)


def paint_bands(
    painter: QPainter, theme: Theme, lines: Floats, steps: Ints, colours: Ints, widest: float
) -> None:
    """Paint lines that have a width in steps and a route's colour each, the widest first."""
    groups = steps * ROUTE_COLOURS + colours
    for group in np.unique(groups[steps > 0])[::-1].tolist():
        step, colour = divmod(group, ROUTE_COLOURS)
        stroke = pen(theme.route(colour, 0.5), 1 + (widest - 1) * step / _WIDTHS, rounded=True)
        draw_lines(painter, lines[groups == group], stroke)

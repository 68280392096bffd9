"""What the tooltips say about a stop, a depot or a route, in every view."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf

from routelab.instances.evaluation.itinerary import Step
from routelab.instances.evaluation.surcharges import lateness
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.model.orders import order_size, part_in_words
from routelab.instances.model.units import Units
from routelab.instances.wording import capital
from routelab.widgets.common import day_words
from routelab.widgets.common.address_words import address_line
from routelab.widgets.common.flags import without_flags
from routelab.widgets.common.route_names import route_heading, route_name
from routelab.widgets.common.scene import Figures, Part
from routelab.widgets.common.text import (
    count,
    duration,
    length,
    moment,
    number,
    shortened,
    title,
    tooltip,
    windows,
)

_MOST_COLUMNS, _MOST_PARTS = 15, 6
_HELD = ("Pinned to its vehicle", "On a locked route")


def amounts(instance: Instance, values: Iterable[float]) -> str:
    """Return a number for each load dimension, named if there are several."""
    named = len(instance.loads) > 1
    pairs = zip(values, instance.loads, strict=False)
    return ", ".join(f"{number(value)} {name}" if named else number(value) for value, name in pairs)


def load_headings(word: str, instance: Instance) -> list[str]:
    """Return a column's heading for each load dimension, which is named if there are several."""
    several = len(instance.loads) > 1
    return [f"{word}\n{shortened(load, 24)}" if several else word for load in instance.loads]


def quantities(stop: Stop, parts: Iterable[Part]) -> str:
    """Return the parts of an order, as in "30 + 50"."""
    return " + ".join(number(part.share * order_size(stop)) for part in parts)


def called(instance: Instance, stops: Sequence[int]) -> str:
    """Return "stop 17" or "5 stops"."""
    if len(stops) == 1:
        return f"stop {shortened(instance.stops[stops[0]].id, 24)}"
    return count(len(stops), "stop")


def of_depot(depot: Depot, units: Units) -> str:
    """Return a depot's tooltip."""
    hours = windows(depot.windows, units)
    return tooltip(address_line(depot), hours and f"Open {hours}", heading=title(depot))


def of_stop(
    instance: Instance,
    index: int,
    figures: Figures | None,
    hidden: int = 0,
    impossible: Mapping[int, str] | None = None,
) -> str:
    """Return a stop's tooltip.

    `hidden` counts other stops at its place. `impossible` has the reasons that hold without a plan.
    """
    stop, units = instance.stops[index], instance.units
    hours = windows(stop.windows, units)
    lines = [
        shortened(address_line(stop), 200),
        f"Delivery {amounts(instance, stop.delivery)}" if any(stop.delivery) else "",
        f"Pickup {amounts(instance, stop.pickup)}" if any(stop.pickup) else "",
        f"Window {hours}" if hours else "",
        f"Service {duration(stop.service, units)}" if stop.service else "",
        f"Needs {', '.join(sorted(stop.skills))}" if stop.skills else "",
        *day_words.stop_lines(instance, index),
        *(_HELD[lock.whole] for lock in instance.locks if stop.id in lock.stops),
        *_own_columns(stop),
    ]
    if figures is None:
        lines.append(without_flags(impossible.get(index, "")) if impossible else "")
    elif index in figures.reasons:
        lines.append(without_flags(figures.reasons[index]))
    elif index in figures.declined:
        lines += ["Left out by choice", without_flags(figures.declined[index])]
    else:
        visits = figures.visits(index)
        for which, at, share in visits[:_MOST_PARTS]:
            route = figures.evaluation.routes[which]
            waits = f", waits {duration(route.wait[at], units)}" if route.wait[at] else ""
            if stop.late_cost is not None and (late := lateness(stop, route.start[at])):
                waits += f", {duration(late, units)} late"
            trip = f", trip {figures.trip(which, at)}" if route.reloads else ""
            part = "" if share == 1 else f": handles {part_in_words(stop, share)}"
            name = capital(route_name(instance, figures.drawing, which))
            lines.append(f"{name}{trip}, visit {at + 1} of {len(route.stops)}{part}")
            lines.append(f"Arrives at {moment(route.arrival[at], units)}{waits}")
        if visits[_MOST_PARTS:]:
            lines.append(count(len(visits) - _MOST_PARTS, "more part"))
    if hidden:
        lines.append(f"{count(hidden, 'more stop')} here: click again for the next")
    return tooltip(*lines, heading=title(stop))


def of_route(figures: Figures, index: int) -> str:
    """Return a route's tooltip."""
    instance, route = figures.scene.instance, figures.evaluation.routes[index]
    loads = zip(instance.loads, route.peak_load, route.capacity, strict=True)
    units = instance.units
    return tooltip(
        f"{count(len(route.stops), 'stop')}, distance {length(route.distance, units)}",
        f"{figures.scene.cost_name.capitalize()} {number(route.cost)}"
        if figures.scene.has_costs
        else "",
        f"Leaves at {moment(route.departure, units)}, done at {moment(route.finish, units)}",
        f"Takes {duration(route.duration, units)}",
        *day_words.route_lines(instance, route),
        *(
            f"Peak {name} {number(peak)}" + (f" of {number(most)}" if most < inf else "")
            for name, peak, most in loads
        ),
        *route.violations[:5],
        heading=route_heading(instance, figures.drawing, index),
    )


def of_step(figures: Figures, route: int, step: Step) -> str:
    """Return the tooltip of a route's start or end, or of a break or a reload."""
    heading, *lines = day_words.step_lines(figures, route, step)
    return tooltip(*lines, heading=heading)


def _own_columns(stop: Stop) -> list[str]:
    filled = [(name, value) for name, value in stop.extra.items() if value.strip()]
    lines = [f"{shortened(name, 40)}: {shortened(value, 200)}" for name, value in filled]
    if len(lines) > _MOST_COLUMNS:
        lines[_MOST_COLUMNS:] = [f"{count(len(lines) - _MOST_COLUMNS, 'more column')} under Stops"]
    return lines

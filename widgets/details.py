"""What the tooltips say about a stop, a depot or a route, in every view."""

from collections.abc import Iterable
from math import inf

from routelab.instances.model import Depot, Instance
from routelab.widgets.scene import Figures
from routelab.widgets.text import count, number, title, tooltip, window


def amounts(instance: Instance, values: Iterable[float]) -> str:
    """Return a number for each load dimension, named if there are several."""
    named = len(instance.loads) > 1
    pairs = zip(values, instance.loads, strict=False)
    return ", ".join(f"{number(value)} {name}" if named else number(value) for value, name in pairs)


def vehicle_name(instance: Instance, kind: int) -> str:
    """Return what a vehicle type is called."""
    return instance.fleet[kind].name or f"type {kind + 1}"


def of_depot(depot: Depot) -> str:
    """Return a depot's tooltip."""
    hours = window(depot.opens, depot.closes)
    return tooltip(hours and f"Open {hours}", heading=title(depot))


def of_stop(instance: Instance, index: int, figures: Figures | None, hidden: int = 0) -> str:
    """Return a stop's tooltip. `hidden` counts other stops at its place."""
    stop = instance.stops[index]
    hours = window(stop.opens, stop.closes)
    lines = [
        f"Delivery {amounts(instance, stop.delivery)}" if any(stop.delivery) else "",
        f"Pickup {amounts(instance, stop.pickup)}" if any(stop.pickup) else "",
        f"Window {hours}" if hours else "",
        f"Service {number(stop.service)}" if stop.service else "",
        f"Needs {', '.join(sorted(stop.skills))}" if stop.skills else "",
    ]
    if figures is not None and index in figures.reasons:
        lines.append(figures.reasons[index])
    elif figures is not None:
        which, at = figures.drawing.route_of[index], figures.position[index]
        route = figures.evaluation.routes[which]
        waits = f", waits {number(route.wait[at])}" if route.wait[at] else ""
        lines.append(f"Route {which + 1}, visit {at + 1} of {len(route.stops)}")
        lines.append(f"Arrives at {number(route.arrival[at])}{waits}")
    if hidden:
        lines.append(f"{count(hidden, 'more stop')} here: click again for the next")
    return tooltip(*lines, heading=title(stop))


def of_route(figures: Figures, index: int) -> str:
    """Return a route's tooltip."""
    instance, route = figures.scene.instance, figures.evaluation.routes[index]
    loads = zip(instance.loads, route.peak_load, route.capacity, strict=True)
    kind = f": {vehicle_name(instance, route.vehicle_type)}" if len(instance.fleet) > 1 else ""
    return tooltip(
        f"{count(len(route.stops), 'stop')}, distance {number(route.distance)}",
        f"Cost {number(route.cost)}" if figures.scene.has_costs else "",
        f"Leaves at {number(route.departure)}, done at {number(route.finish)}",
        *(
            f"Peak {name} {number(peak)}" + (f" of {number(most)}" if most < inf else "")
            for name, peak, most in loads
        ),
        *route.violations[:5],
        heading=f"Route {index + 1}{kind}",
    )

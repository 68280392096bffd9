"""What routes and vehicles are called, in every view."""

import re
from collections.abc import Sequence

from routelab.instances.model import Instance
from routelab.instances.wording import capital
from routelab.widgets.common.scene import Drawing
from routelab.widgets.common.text import shortened

_LONGEST = 120  # letters, beyond which a name is a note


def vehicle_name(instance: Instance, vehicle_type: int) -> str:
    """Return what a vehicle type is called."""
    return instance.fleet[vehicle_type].name or f"type {vehicle_type + 1}"


def crew(instance: Instance, vehicle_type: int) -> list[str]:
    """Return the names of a vehicle and its driver. A nameless type among several has a number."""
    vehicle = instance.fleet[vehicle_type]
    names = [vehicle.name, vehicle.driver]
    if not (any(names) or vehicle.route) and sum(not each.route for each in instance.fleet) > 1:
        return [vehicle_name(instance, vehicle_type)]
    if vehicle.count != 1 and len(instance.fleet) == 1:  # the name tells no route from another
        del names[0]
    return [shortened(name, _LONGEST) for name in dict.fromkeys(names) if name]


def route_name(instance: Instance, drawing: Drawing, route: int) -> str:
    """Return "route 2 (Van 1, Anna)" for the route at an index, or only "route 2"."""
    names = ", ".join(crew(instance, int(drawing.tours.types[route])))
    return f"route {drawing.numbers[route]}" + (f" ({names})" if names else "")


def route_heading(instance: Instance, drawing: Drawing, route: int) -> str:
    """Return "Route 2: Van 1, Anna", or only "Route 2"."""
    names = ", ".join(crew(instance, int(drawing.tours.types[route])))
    return f"Route {drawing.numbers[route]}" + (f": {names}" if names else "")


def with_crew(instance: Instance, drawing: Drawing, sentence: str) -> str:
    """Return a sentence that begins with "Route 2" as "Route 2 (Van 1, Anna) ..."."""
    found = re.match(r"Route (\d+) ", sentence)
    if not found or (number := int(found[1])) not in drawing.numbers:
        return sentence
    name = route_name(instance, drawing, drawing.numbers.index(number))
    return f"{capital(name)} {sentence[found.end() :]}"


def route_labels(instance: Instance, drawing: Drawing, word: str = "") -> list[str]:
    """Return "2  Van 1, Anna" for each route. One without names has `word` before its number."""
    types = drawing.tours.types.tolist()
    out = {kind: ["out of service"] * instance.fleet[kind].out_of_service for kind in set(types)}
    names = {kind: ", ".join([*crew(instance, kind), *out[kind]]) for kind in out}
    return [
        f"{number}  {names[kind]}" if names[kind] else f"{word}{number}"
        for number, kind in zip(drawing.numbers, types, strict=True)
    ]


def crew_columns(instance: Instance, types: Sequence[int]) -> dict[str, list[str]]:
    """Return each route's vehicle and its driver under their headings, where they have names."""
    vehicles = [instance.fleet[kind] for kind in types]
    columns = {}
    if len({vehicle.name for vehicle in instance.fleet}) > 1:
        columns["Vehicle"] = [shortened(vehicle.name, _LONGEST) for vehicle in vehicles]
    if any(vehicle.driver for vehicle in instance.fleet):
        columns["Driver"] = [shortened(vehicle.driver, _LONGEST) for vehicle in vehicles]
    return columns

"""Which fields a stop, a depot, a vehicle type and a break have, page by page."""

from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple, get_args

from routelab.app.window.common.formats import (
    HOUR,
    NAMES,
    NUMBER,
    TEXT,
    WHOLE,
    YES_OR_NO,
    Format,
    Timing,
    assigned,
    one_of,
    scaled,
    several,
    spans,
)
from routelab.instances.model import VEHICLE_SKILL, Break, Depot, Instance, Stop, VehicleType
from routelab.instances.roads.vehicle import Profile
from routelab.widgets.common.route_names import vehicle_name
from routelab.widgets.common.text import of_load

STARTS, ENDS, LEFT_OUT = "Starts at depot", "Ends at depot", "Left out because"
ALLOWED, ADDRESS = "Allowed vehicles", "Address"
_SKILLS_HINT = "none; commas between them"


class Field(NamedTuple):
    """An attribute, or one `part` of a tuple. An empty field means `empty`, which `hint` says.

    A field without a `name` is no attribute. It shows `given`, and its dialog asks for its value.
    """

    title: str
    name: str
    format: Format
    empty: Any
    hint: str = ""
    part: int | None = None
    given: Any = None


def pages_of(
    instance: Instance, value: Stop | Depot | VehicleType | Break
) -> dict[str, list[Field]]:
    """Return the fields by the title of their page."""
    if isinstance(value, Break):
        return {"Break": [*_of_break(instance)]}
    if isinstance(value, Depot):
        return {"Depot": [*_of_node(instance)]}
    if isinstance(value, Stop):
        order = [*_of_node(instance), *_of_order(instance, value)]
        return {"Stop": order, "More rules": [*_stop_rules(instance, value)]}
    return {
        "Vehicle": [*_of_vehicle(instance)],
        "Trips and breaks": [*_of_day(instance)],
        "More rules": [*_vehicle_rules(instance, value)],
    } | ({"Roads": [*_of_build(instance, value)]} if instance.geographic else {})


def _loads(instance: Instance, title: str, name: str, empty: float, hint: str) -> Iterator[Field]:
    for part, load in enumerate(instance.loads):
        yield Field(of_load(title, load), name, NUMBER, empty, hint, part)


def _hourly(instance: Instance, title: str, name: str, empty: float | None, hint: str) -> Field:
    """Return the field of a cost for each hour. `title` has a gap for that unit."""
    unit, seconds = ("hour", HOUR) if instance.units.clock else ("time", 1.0)
    return Field(title.format(unit), name, scaled(1 / seconds), empty, hint)


def _depot(instance: Instance) -> Format:
    return one_of([depot.id for depot in instance.depots], range(len(instance.depots)), "depot")


def _like(instance: Instance, on_the_clock: str, in_numbers: str) -> str:
    return on_the_clock if instance.units.clock else in_numbers


def _of_node(instance: Instance) -> Iterator[Field]:
    time = Timing.of(instance.units).time
    yield Field("Id", "id", TEXT, "")
    yield Field("Name", "name", TEXT, "")
    if instance.geographic:
        yield Field(ADDRESS, "address", TEXT, "", "none; or paste 49.98, 11.50")
    axes = (("Latitude", 1), ("Longitude", 0)) if instance.geographic else (("x", 0), ("y", 1))
    for axis, part in axes:
        yield Field(axis, "place", NUMBER, None, part=part)
    yield Field("Opens", "opens", time, 0.0, "any time")
    yield Field("Closes", "closes", time, inf, "never")
    hint = f"never; or such as {_like(instance, '12:00-14:00', '40-60; 90-120')}"
    yield Field("Closed during", "gaps", spans(time), (), hint)


def _of_order(instance: Instance, stop: Stop) -> Iterator[Field]:
    yield Field("Service", "service", Timing.of(instance.units).minutes, 0.0, "no time")
    yield from _loads(instance, "Delivery", "delivery", 0.0, "none")
    yield from _loads(instance, "Pickup", "pickup", 0.0, "none")
    ties = _ties(stop)  # another field shows them
    skills = Format(lambda own: NAMES.show(own - ties), lambda text: NAMES.read(text) | ties)
    yield Field("Skills", "skills", skills, ties, _SKILLS_HINT)
    yield Field("Priority", "priority", WHOLE, 0, "0")
    yield Field(LEFT_OUT, "excluded", TEXT, "", "it is to be served")


def _ties(stop: Stop) -> frozenset[str]:
    return frozenset(skill for skill in stop.skills if skill.startswith(VEHICLE_SKILL))


def _stop_rules(instance: Instance, stop: Stop) -> Iterator[Field]:
    (time, _, minutes), fleet = Timing.of(instance.units), instance.fleet
    yield _hourly(instance, "Lateness, cost per {}", "late_cost", None, "it must not be late")
    yield Field("Released at", "release", time, 0.0, "its goods are ready")
    yield Field("Prize", "prize", NUMBER, None, "none: it must be served")
    yield Field("Group of alternatives", "group", TEXT, "", "none; one of a group is served")
    yield Field("Job", "job", TEXT, "", "none; a pair shares this name")
    ends = ("pickup", "delivery")
    yield Field("End of the job", "job_end", one_of(ends, ends, "end"), "", "pickup or delivery")
    yield Field("Longest ride", "max_ride", minutes, inf, "no limit")
    yield Field("Set-up", "setup", minutes, 0.0, "no time")
    known = [*dict.fromkeys(filter(None, (v.category or v.name for v in fleet)))]
    category = one_of(known, known, "name of a vehicle type")._replace(show=str)
    example = f"{(*known, 'Van')[0]} = {_like(instance, '10 min', '10')}"
    for title, name in (
        ("Service by type", "service_by_type"),
        ("Set-up by type", "setup_by_type"),
    ):
        yield Field(title, name, assigned(category, minutes, example), {}, f"such as {example}")
    kinds = range(len(fleet))
    types = several(one_of([vehicle_name(instance, k) for k in kinds], kinds, "vehicle type"))
    allowed = tuple(k for k in kinds if _ties(stop) <= fleet[k].skills) if _ties(stop) else ()
    hint = "none is left" if _ties(stop) and not allowed else "all; semicolons between them"
    yield Field(ALLOWED, "", types, (), hint, given=allowed)


def _of_vehicle(instance: Instance) -> Iterator[Field]:
    (time, duration, _), metres = Timing.of(instance.units), instance.units.metres
    yield Field("Name", "name", TEXT, "")
    yield Field("Driver", "driver", TEXT, "")
    yield Field("How many", "count", WHOLE, None, "as needed")
    yield from _loads(instance, "Capacity", "capacity", inf, "no limit")
    yield Field(STARTS, "start", _depot(instance), 0, instance.depots[0].id)
    yield Field(ENDS, "end", _depot(instance), None, "none: at its last stop")
    yield Field("Shift starts", "shift_start", time, 0.0, "any time")
    yield Field("Shift ends", "shift_end", time, inf, "never")
    yield Field("Longest duration", "max_duration", duration, inf, "no limit")
    km, length = (1000, "km") if metres else (1, "distance")
    longest = "Longest distance (km)" if metres else "Longest distance"
    yield Field(longest, "max_distance", scaled(km), inf, "no limit")
    yield Field("Most stops", "max_stops", WHOLE, None, "no limit")
    yield Field("Fixed cost", "fixed_cost", NUMBER, 0.0, "0")
    yield Field(f"Cost per {length}", "distance_cost", scaled(1 / km), 0.0, "0")
    yield _hourly(instance, "Cost per {}", "time_cost", 0.0, "0")
    yield Field("Skills", "skills", NAMES, frozenset(), _SKILLS_HINT)


def _of_day(instance: Instance) -> Iterator[Field]:
    _, duration, minutes = Timing.of(instance.units)
    trips = Format(
        lambda most: "any" if most is None else str(most),
        lambda text: None if text.casefold() == "any" else WHOLE.read(text),
    )
    yield Field("Most trips", "trips", trips, 1, "1; or a number, or any")
    yield Field("Reloading takes", "reload_time", minutes, 0.0, "no time")
    yield Field("Reloads at depots", "reload_depots", several(_depot(instance)), (), "its start")
    yield Field("A break of", "break_time", minutes, 0.0, "none")
    yield Field("Due after working", "break_after", duration, inf, "never")
    yield Field("Due after driving", "break_after_driving", duration, inf, "never")


def _vehicle_rules(instance: Instance, vehicle: VehicleType) -> Iterator[Field]:
    duration = Timing.of(instance.units).duration
    yield Field("Longest driving", "max_driving", duration, inf, "no limit")
    yield Field("Overtime after", "overtime_after", duration, inf, "never")
    yield _hourly(instance, "Overtime, extra per {}", "overtime_cost", 0.0, "0")
    yield _hourly(instance, "Driving, extra per {}", "driving_cost", 0.0, "0")
    yield _hourly(instance, "Service, extra per {}", "service_cost", 0.0, "0")
    yield Field("Speed factor", "speed_factor", NUMBER, 1.0, "1")
    if not instance.geographic:
        yield from _profile(instance, vehicle)
    yield Field("Type for service times", "category", TEXT, "", "its name")
    yield Field("Starts at its first stop", "open_start", YES_OR_NO, False, "no")


def _profile(instance: Instance, vehicle: VehicleType) -> Iterator[Field]:
    travel = instance.travel
    names = [name for name, legs in travel.profiles.items() if legs.streets is None]
    names += [*get_args(Profile), vehicle.profile] if travel.map else []
    names = [*dict.fromkeys(filter(None, names))]
    if names or vehicle.profile:
        profile = one_of(names, names, "profile")._replace(show=str) if names else TEXT
        hint = "by its weight; or van, truck, bike, foot" if travel.map else "the common legs"
        yield Field("Profile", "profile", profile, "", hint)


def _of_build(instance: Instance, vehicle: VehicleType) -> Iterator[Field]:
    yield from _profile(instance, vehicle)
    yield Field("Gross weight (kg)", "weight", NUMBER, None, "usual for its profile")
    for size in ("height", "width", "length"):
        yield Field(f"{size.capitalize()} (m)", size, NUMBER, None, "usual for its weight")


def _of_break(instance: Instance) -> Iterator[Field]:
    time, _, minutes = Timing.of(instance.units)
    hint = f"any time; or such as {_like(instance, '11:30-13:00', '100-150')}"
    yield Field("Length", "duration", minutes, 0.0, "none: no such break")
    yield Field("Starts within", "windows", spans(time), ((0.0, inf),), hint)
    yield Field("Always taken", "always", YES_OR_NO, False, "no: not if the route ends before")
    yield from _loads(instance, "Most load", "max_load", inf, "no limit")
    yield Field("Name", "name", TEXT, "")

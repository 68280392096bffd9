"""VROOM's requests. What an instance cannot hold exactly is returned as an unmet rule."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from routelab.instances.errors import InputError
from routelab.instances.io.documents import parse_json
from routelab.instances.io.formats.other_legs import OtherLegs
from routelab.instances.io.formats.vroom import fleet, keys, plain, plans, tasks, travel
from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.io.formats.vroom.matrices import Matrices, Spot
from routelab.instances.io.formats.vroom.times import Clock, TaskTimes
from routelab.instances.io.matrices.parsing import cells
from routelab.instances.io.tables import Choices
from routelab.instances.limits import MAX_DEPOTS, MAX_STOPS
from routelab.instances.model import Depot, Echo, Instance
from routelab.instances.model.units import Units
from routelab.instances.questions import UnmetRule
from routelab.instances.wording import counted

IS_REPLY = "this is a reply of VROOM, not a request; open the file that it was given"
_OBJECT = re.compile(r"\s*\{")
_REQUEST = re.compile(r'"(vehicles|jobs|shipments)"\s*:\s*\[')
_REQUEST_BYTES = re.compile(_REQUEST.pattern.encode())
_PLACES = re.compile(rb'"location"\s*:'), re.compile(rb'"location_index"\s*:')
_FIRST_ROW = re.compile(rb'"(?:durations|matrix)"\s*:\s*\[\s*\[[^\[\]]*+')
_REPLY = re.compile(r'"unassigned"\s*:|"code"\s*:\s*[1-3]\s*,\s*"error"')
_TOO_MANY = f"the request is over the limit of {MAX_STOPS:,} jobs"


def recognises(text: str) -> bool:
    """Whether this is a request or a reply. Give it the whole text: matrices may come first."""
    if not _OBJECT.match(text) or '"FeatureCollection"' in text:
        return False
    return bool(_REQUEST.search(text) or _REPLY.search(text))


def is_request(head: str, data: bytes) -> bool:
    """Whether a file is surely a request. Only its `head` has been decoded."""
    return bool(_OBJECT.match(head) and _REQUEST_BYTES.search(data))


def check_size(data: bytes) -> None:
    """Refuse too many jobs, or too large a matrix, without the time and memory of parsing them."""
    if row := _FIRST_ROW.search(data):
        cells.check_size(data.count(b",", *row.span()) + 1)
    if any(next(islice(key.finditer(data), MAX_STOPS, None), None) for key in _PLACES):
        raise InputError(_TOO_MANY)


def read(
    text: str, name: str, choices: Choices, other: OtherLegs | None = None
) -> tuple[Instance, list[UnmetRule]]:
    """Return the instance that a request describes, and the rules that it leaves out."""
    request, remarks = Fields(parse_json(text), "the request"), Remarks()
    if request.get("vehicles") is None and request.get("code") is not None:
        raise InputError(IS_REPLY)
    if not (vehicles := request.each("vehicles", "vehicle")):
        raise InputError("this VROOM request has no vehicles")
    request.get("options")  # of the server, not of the problem
    matrices = Matrices(request, vehicles, by_car=other is None or other.on_map)
    on_map = bool(other and other.on_map)
    matrices.check_profiles(vehicles, remarks, on_map=on_map)
    if not (listed := tasks.of(request)):
        raise InputError("this VROOM request has no jobs")
    if len(listed) > MAX_STOPS:
        raise InputError(_TOO_MANY)
    breaks = [vehicle.each("breaks", "break", named=True) for vehicle in vehicles]
    timed = [*(task.fields for task in listed), *(pause for own in breaks for pause in own)]
    clock, loads = Clock(vehicles, timed, remarks), _loads(vehicles, listed, breaks)

    ends = [_ends(vehicle, matrices) for vehicle in vehicles]
    homes = list(dict.fromkeys(spot for pair in ends for spot in pair if spot))
    if len(homes) > MAX_DEPOTS:
        raise InputError(f"{len(homes):,} starts and ends are over the limit of {MAX_DEPOTS:,}")
    sites = [_location(task.fields, matrices) for task in listed]
    spots = [*homes, *sites]
    geographic = all(spot.place for spot in spots)
    starts = [start for start, _ in ends if start]
    stops = tasks.stops(listed, sites, starts, clock, TaskTimes(vehicles), geographic=geographic)
    depot_of: dict[Spot | None, int] = {home: depot for depot, home in enumerate(homes)}
    kinds = [
        fleet.vehicle_type(vehicle, own, clock, depot_of.get(start), depot_of.get(end))
        for vehicle, own, (start, end) in zip(vehicles, breaks, ends, strict=True)
    ]
    kinds = fleet.for_stops(kinds, vehicles, stops, choices, remarks)
    own = matrices.between(spots, matrices.main)
    bare = Instance(
        name=name,
        depots=tuple(
            Depot(
                id=f"depot {k}" if len(homes) > 1 else "depot",
                place=home.place if geographic else None,
                echo=Echo(place=home.place, row=home.row),
            )
            for k, home in enumerate(homes, 1)
        ),
        stops=tuple(stops),
        fleet=tuple(kinds),
        travel=travel.own_travel(own, spots, choices),
        loads=loads,
        geographic=geographic,
        units=Units(clock=True, metres=not own or "distances" in own, day=clock.day),
    )
    if on_map:
        bare = travel.for_a_map(bare, vehicles, matrices)
    instance = travel.with_other_legs(bare, other) if other else bare
    is_priced = any(vehicle.get("costs") for vehicle in vehicles)
    by_distance = choices.answers.get("minimise") == "distance"
    costs = None if by_distance else own.get("costs")
    instance = travel.with_profiles(instance, matrices, spots, costs, priced=not by_distance)
    # On straight lines, seconds are a guess from the metres, and both rank the plans alike.
    one_speed = len({kind.speed_factor for kind in kinds}) == 1
    by_distance |= instance.travel.metric == "sphere" and one_speed and not is_priced
    instance = fleet.priced(
        instance, vehicles, matrices, remarks, by_distance=by_distance, legs_added=bool(other)
    )
    instance = plain.restated(instance, remarks, is_priced=is_priced) or instance
    travel.remark_on(instance, remarks, has_metres=bare.units.metres or bool(other))
    if any(kind.echoes[0].steps for kind in kinds) and not plans.given_start(instance):
        remarks.add("The vehicles' steps break a rule, so the search does not start from them")
    keys.check_unused(request, remarks)
    notes = instance.notes + remarks.notes()
    return replace(instance, fleet=fleet.grouped(instance.fleet), notes=notes), remarks.rules()


def _location(task: Fields, matrices: Matrices) -> Spot:
    if spot := matrices.spot(task, "location"):
        return spot
    raise InputError(f"{task.label} has neither a location nor a location_index")


def _ends(vehicle: Fields, matrices: Matrices) -> tuple[Spot | None, Spot | None]:
    start, end = matrices.spot(vehicle, "start"), matrices.spot(vehicle, "end")
    if not (start or end):
        raise InputError(f"{vehicle.label} has neither a start nor an end")
    return start, end


def _loads(
    vehicles: Sequence[Fields], listed: Sequence[tasks.Task], breaks: Sequence[Sequence[Fields]]
) -> tuple[str, ...]:
    lists = [(vehicle, "capacity") for vehicle in vehicles]
    lists += [(task.order, key) for task in listed for key in task.amount_keys if key]
    lists += [(pause, "max_load") for own in breaks for pause in own]
    size = 0
    for fields, key in lists:
        if (amounts := fields.amounts(key)) and len(amounts) != (size := size or len(amounts)):
            raise fields.error(key, f"a list of {counted(size, 'number')}, like those before it")
    return ("load",) if size == 1 else tuple(f"load {k + 1}" for k in range(size))

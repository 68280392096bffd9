"""VROOM's requests. What an instance cannot hold exactly is returned as an unmet rule."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from routelab.instances.errors import InputError
from routelab.instances.io.documents import parse_json
from routelab.instances.io.formats.other_legs import OtherLegs
from routelab.instances.io.formats.vroom import draft as vroom_draft
from routelab.instances.io.formats.vroom import keys as vroom_keys
from routelab.instances.io.formats.vroom import travel as vroom_travel
from routelab.instances.io.formats.vroom.fields import Fields, Remarks, Window
from routelab.instances.io.formats.vroom.matrices import Matrices, Spot
from routelab.instances.io.formats.vroom.times import Clock, TaskTimes
from routelab.instances.io.matrices.parsing import cells
from routelab.instances.io.tables import Choices
from routelab.instances.limits import MAX_DEPOTS, MAX_STOPS
from routelab.instances.model import Depot, Instance, Place, Stop, VehicleType
from routelab.instances.model.units import Units
from routelab.instances.questions import Question, Unanswered, UnmetRule
from routelab.instances.wording import counted, listed

_OBJECT = re.compile(r"\s*\{")
_REQUEST = re.compile(r'"(vehicles|jobs|shipments)"\s*:\s*\[')
_REQUEST_BYTES = re.compile(_REQUEST.pattern.encode())
_PLACES = re.compile(rb'"location"\s*:'), re.compile(rb'"location_index"\s*:')
_FIRST_ROW = re.compile(rb'"(?:durations|matrix)"\s*:\s*\[\s*\[[^\[\]]*+')
_REPLY = re.compile(r'"unassigned"\s*:|"code"\s*:\s*[1-3]\s*,\s*"error"')
_TOO_MANY = f"the request is over the limit of {MAX_STOPS:,} jobs"
_PAIRED = "Part of a shipment: a pickup and its delivery cannot be kept on one route yet."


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
        raise InputError("this is a reply of VROOM, not a request; open the file that it was given")
    if not (vehicles := request.each("vehicles", "vehicle")):
        raise InputError("this VROOM request has no vehicles")
    request.get("options")  # of the server, not of the problem
    matrices = Matrices(request, vehicles)
    jobs, steps = request.each("jobs", "job"), _shipment_steps(request, remarks)
    if not (tasks := [*jobs, *steps]):
        raise InputError("this VROOM request has no jobs")
    if len(tasks) > MAX_STOPS:
        raise InputError(_TOO_MANY)
    clock, times = Clock(vehicles, tasks, remarks), TaskTimes(vehicles, remarks)
    ends = [_ends(vehicle, matrices) for vehicle in vehicles]
    homes = list(dict.fromkeys(spot for pair in ends for spot in pair if spot))
    if len(homes) > MAX_DEPOTS:
        raise InputError(f"{len(homes):,} starts and ends are over the limit of {MAX_DEPOTS:,}")
    spots = [*homes, *(_location(task, matrices) for task in tasks)]
    geographic = all(spot.place for spot in spots)
    places = [spot.place if geographic else None for spot in spots]
    stops = [
        _stop(task, place, clock, times, remarks)
        for task, place in zip(tasks, places[len(homes) :], strict=True)
    ]
    for k, step in enumerate(steps, len(jobs)):
        stops[k] = replace(stops[k], id=step.label, excluded=_PAIRED)
    loads = _loads(vehicles, jobs, stops)
    depot_of = {home: depot for depot, home in enumerate(homes)}
    kinds = [
        replace(
            _vehicle(vehicle, shift, remarks),
            start=depot_of[start or end or homes[0]],
            end=depot_of[end] if end else None,
        )
        for vehicle, shift, (start, end) in zip(vehicles, clock.shifts, ends, strict=True)
    ]
    own = matrices.between(spots)
    bare = Instance(
        name=name,
        depots=tuple(
            Depot(id=f"depot {k}" if len(homes) > 1 else "depot", place=place)
            for k, place in enumerate(places[: len(homes)], 1)
        ),
        stops=tuple(stops),
        fleet=tuple(_with_capacities(kinds, vehicles, stops, choices, remarks)),
        travel=vroom_travel.own_travel(own, spots),
        loads=loads,
        geographic=geographic,
        units=Units(clock=True, metres=not own or "distances" in own, day=clock.day),
    )
    matrices.check_profiles(other is None or other.by_car, remarks)
    instance = _with_other_legs(bare, other) if other else bare
    legs = vroom_travel.Legs(
        instance, own.get("costs"), vroom_travel.speed_factor(vehicles, remarks)
    )
    draft = vroom_draft.InstanceBuilder(instance, legs, [spot.location for spot in spots], remarks)
    draft.free_starts({k: v.label for k, v in enumerate(vehicles) if not ends[k][0]})
    draft.add_setups([times.of(job, "setup") for job in jobs], clock)
    instance = draft.priced(vehicles, by_distance=choices.answers.get("minimise") == "distance")
    for step in steps:
        times.of(step, "setup")
    vroom_keys.check_unused(request, remarks)
    fleet = _grouped(instance.fleet, [vehicle.id for vehicle in vehicles])
    return replace(instance, fleet=fleet, notes=instance.notes + remarks.notes()), remarks.rules()


def _with_other_legs(bare: Instance, other: OtherLegs) -> Instance:
    """Return the instance on the user's legs. Added distances leave the request's times."""
    instance = other.apply(replace(bare, units=replace(bare.units, metres=True)))
    if instance.travel.durations is not None or bare.travel.durations is None:
        return instance
    source = f"{bare.travel.source}, with other distances"
    return replace(
        instance,
        travel=replace(instance.travel, durations=bare.travel.durations, source=source),
        notes=tuple(note for note in instance.notes if "no matrix of times" not in note),
    )


def _shipment_steps(request: Fields, remarks: Remarks) -> list[Fields]:
    steps = []
    for shipment in request.each("shipments", "shipment"):
        for key in ("amount", "skills", "priority"):
            shipment.get(key)
        for key in ("pickup", "delivery"):
            step = shipment.part(key)
            step.label = f"{key} {step.id}"
            steps.append(step)
            remarks.unmet("pairs", "shipments, which it would leave unserved", step.label)
    return steps


def _location(task: Fields, matrices: Matrices) -> Spot:
    if spot := matrices.spot(task, "location"):
        return spot
    raise InputError(f"{task.label} has neither a location nor a location_index")


def _ends(vehicle: Fields, matrices: Matrices) -> tuple[Spot | None, Spot | None]:
    start, end = matrices.spot(vehicle, "start"), matrices.spot(vehicle, "end")
    if not (start or end):
        raise InputError(f"{vehicle.label} has neither a start nor an end")
    return start, end


def _stop(
    task: Fields, place: Place | None, clock: Clock, times: TaskTimes, remarks: Remarks
) -> Stop:
    (opens, closes), is_whole = clock.window(task)
    if not is_whole:
        remarks.unmet("second-window", "time windows besides the longest", task.label)
    # VROOM reads `amount`, the old name of `delivery`, only in a job that has no newer key.
    amount = task.amounts("amount")
    is_old = task.get("delivery") is None and task.get("pickup") is None
    return Stop(
        id=task.id,
        name=task.text("description"),
        place=place,
        delivery=amount if is_old else task.amounts("delivery"),
        pickup=task.amounts("pickup"),
        opens=opens,
        closes=closes,
        service=times.of(task, "service"),
        skills=task.skills(),
        priority=task.whole("priority") or 0,
    )


def _vehicle(vehicle: Fields, shift: Window, remarks: Remarks) -> VehicleType:
    for pause in vehicle.each("breaks", "break"):
        if pause.number("service") or pause.get("time_windows") or pause.get("max_load"):
            remarks.unmet("breaks", "drivers' breaks", vehicle.label)
        pause.ignore_the_rest()
    if vehicle.get("steps"):
        sentence = "The steps, which VROOM only starts its search from, are not used"
        remarks.add(sentence, vehicle.label)
    kind = vehicle.text("type")
    return VehicleType(
        name=vehicle.text("description") or kind,
        capacity=vehicle.amounts("capacity"),
        shift_start=shift[0],
        shift_end=shift[1],
        max_stops=vehicle.whole("max_tasks"),
        skills=vehicle.skills(),
    )


def _loads(
    vehicles: Sequence[Fields], jobs: Sequence[Fields], stops: Sequence[Stop]
) -> tuple[str, ...]:
    lists = [(vehicle, "capacity", vehicle.amounts("capacity")) for vehicle in vehicles]
    for job, stop in zip(jobs, stops, strict=False):
        delivery = "amount" if job.get("delivery") is None else "delivery"
        lists += [(job, delivery, stop.delivery), (job, "pickup", stop.pickup)]
    size = 0
    for fields, key, amounts in lists:
        if amounts and len(amounts) != (size := size or len(amounts)):
            raise fields.error(key, f"a list of {counted(size, 'number')}, like those before it")
    return ("load",) if size == 1 else tuple(f"load {k + 1}" for k in range(size))


def _with_capacities(
    kinds: list[VehicleType],
    vehicles: Sequence[Fields],
    stops: Sequence[Stop],
    choices: Choices,
    remarks: Remarks,
) -> list[VehicleType]:
    """In VROOM a missing capacity is no room, not unlimited room."""
    loaded = any(any(stop.delivery) or any(stop.pickup) for stop in stops)
    if not loaded or choices.capacity or choices.answers.get("capacity") == "unlimited":
        return kinds
    if not (size := max(len(kind.capacity) for kind in kinds)):
        text = "The jobs have amounts, but no vehicle has a capacity. VROOM refuses such a request."
        labels = {"unlimited": "The vehicles carry any amount"}
        raise Unanswered([Question.of(text, "capacity", labels)])
    if lacking := [v.label for v, kind in zip(vehicles, kinds, strict=True) if not kind.capacity]:
        remarks.add("A vehicle without a capacity carries nothing", *lacking)
    return [replace(kind, capacity=kind.capacity or (0.0,) * size) for kind in kinds]


def _grouped(kinds: Sequence[VehicleType], ids: Sequence[str]) -> tuple[VehicleType, ...]:
    """Make one type of the vehicles that differ only in their id."""
    numbers = defaultdict(list)
    for number, kind in enumerate(kinds, 1):
        numbers[kind].append(number)
    in_order = [n for each in numbers.values() for n in each] == list(range(1, len(kinds) + 1))
    return tuple(
        replace(
            kind,
            name=kind.name
            or f"vehicle{'s' * (len(own) > 1)} {listed((ids[n - 1] for n in own), 3)}",
            count=len(own),
            numbers=() if in_order else tuple(own),
        )
        for kind, own in numbers.items()
    )

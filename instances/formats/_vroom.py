"""VROOM's requests. What Routelab cannot honour goes into the notes or excludes its stop."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import islice
from math import inf

import numpy as np

from routelab.instances._documents import parse_json
from routelab.instances._wording import counted, listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.formats._vroom_fields import Fields, Remarks, Window
from routelab.instances.formats._vroom_travel import Legs, Spot
from routelab.instances.matrices import cells
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.units import DAY, Units
from routelab.instances.validation import MAX_DEPOTS, MAX_STOPS

_OBJECT = re.compile(r"\s*\{")
_REQUEST = re.compile(r'"(vehicles|jobs|shipments)"\s*:\s*\[')
_REQUEST_BYTES = re.compile(_REQUEST.pattern.encode())
_PLACES = re.compile(rb'"location"\s*:'), re.compile(rb'"location_index"\s*:')
_FIRST_ROW = re.compile(rb'"(?:durations|matrix)"\s*:\s*\[\s*\[[^\[\]]*+')
_REPLY = re.compile(r'"unassigned"\s*:|"code"\s*:\s*[1-3]\s*,\s*"error"')
_EPOCH = 1e8  # seconds; a later time is a Unix time stamp, and an earlier one counts from 0
_NEVER = 2**31 - 1  # what programs write for a window with no end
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


def read(text: str, name: str) -> Instance:
    """Return the instance that a request describes."""
    request, remarks = Fields(parse_json(text), "the request"), Remarks()
    if request.get("vehicles") is None and request.get("code") is not None:
        raise InputError("this is a reply of VROOM, not a request; open the file that it was given")
    if not (vehicles := request.each("vehicles", "vehicle")):
        raise InputError("this VROOM request has no vehicles")
    request.get("options")  # of the server, not of the problem
    legs = Legs(request, vehicles, remarks)
    jobs, steps = request.each("jobs", "job"), _shipment_steps(request, remarks)
    tasks = [*jobs, *steps]
    if not tasks:
        raise InputError("this VROOM request has no jobs")
    if len(tasks) > MAX_STOPS:
        raise InputError(_TOO_MANY)
    clock = _Clock(vehicles, tasks, remarks)
    ends = [_ends(vehicle, legs, remarks) for vehicle in vehicles]
    homes = list(dict.fromkeys(spot for pair in ends for spot in pair if spot))
    if len(homes) > MAX_DEPOTS:
        raise InputError(f"{len(homes):,} starts and ends are over the limit of {MAX_DEPOTS:,}")
    depot_of = {home: depot for depot, home in enumerate(homes)}
    spots = [_location(task, legs) for task in tasks]
    travel = legs.travel([*homes, *spots])

    stops = [_stop(task, spot, clock, remarks) for task, spot in zip(tasks, spots, strict=True)]
    for k, step in enumerate(steps, len(jobs)):
        stops[k] = replace(stops[k], id=step.label, excluded=_PAIRED)
    shared = Counter(spots)
    if again := [
        t.label for t, s in zip(tasks, spots, strict=True) if t.get("setup") and shared[s] > 1
    ]:
        remarks.add("The setup time is spent for each job, also at one location", *again)
    kinds = [
        replace(
            _vehicle(vehicle, clock, remarks),
            start=depot_of[start],
            end=depot_of[end] if end else None,
            **legs.terms(vehicle, travel),
        )
        for vehicle, (start, end) in zip(vehicles, ends, strict=True)
    ]
    loads = _loads(vehicles, jobs)
    for key, label in request.unused():
        remarks.add(f"The key {quoted(key)} is unknown and not used", label)
    geographic = all(spot.place for spot in (*homes, *spots))
    if not geographic:
        homes = [home._replace(place=None) for home in homes]
        stops = [replace(stop, place=None) for stop in stops]
    return Instance(
        name=name,
        depots=tuple(
            Depot(id=f"depot {k}" if len(homes) > 1 else "depot", place=home.place)
            for k, home in enumerate(homes, 1)
        ),
        stops=tuple(stops),
        fleet=_grouped(kinds, [vehicle.id for vehicle in vehicles]),
        travel=travel,
        loads=loads,
        geographic=geographic,
        units=Units(clock=True, metres=legs.metres, day=clock.day),
        notes=remarks.notes(),
    )


class _Clock:
    """Turns time stamps into seconds after the first midnight, in UTC."""

    def __init__(self, vehicles: Sequence[Fields], tasks: Sequence[Fields], remarks: Remarks):
        shifts = [vehicle.windows("time_window") for vehicle in vehicles]
        windows = [*shifts, *(task.windows("time_windows") for task in tasks)]
        stamps = [t for each in windows for pair in each for t in pair if _EPOCH <= t < _NEVER]
        late = [pair[0] for each in windows for pair in each if pair[0] >= _NEVER]
        if late:
            raise InputError(f"a time window starts at {late[0]:.0f}; times must be in seconds")
        self._midnight = min(stamps, default=0.0) // DAY * DAY
        self.day = date(1970, 1, 1) + timedelta(seconds=self._midnight) if stamps else None
        if self.day:
            remarks.add(f"The time stamps are shown in UTC, from midnight on {self.day}")
        self._shifts = np.array([self.window(each[0] if each else (0.0, inf)) for each in shifts])

    def window(self, given: Window) -> Window:
        opens, closes = (max(time - self._midnight, 0.0) for time in given)
        return opens, inf if given[1] >= _NEVER else closes

    def worked(self, window: Window) -> float:
        """Return the most of a window that lies in one shift. It is negative if none does."""
        starts, ends = self._shifts.T
        return float((np.minimum(window[1], ends) - np.maximum(window[0], starts)).max())


def _shipment_steps(request: Fields, remarks: Remarks) -> list[Fields]:
    steps = []
    for shipment in request.each("shipments", "shipment"):
        for key in ("amount", "skills", "priority"):
            shipment.get(key)
        for key in ("pickup", "delivery"):
            step = shipment.part(key)
            step.label = f"{key} {step.id}"
            steps.append(step)
            remarks.add("Shipments cannot be planned yet, and are left unserved", step.label)
    return steps


def _location(task: Fields, legs: Legs) -> Spot:
    if spot := legs.spot(task, "location"):
        return spot
    raise InputError(f"{task.label} has neither a location nor a location_index")


def _ends(vehicle: Fields, legs: Legs, remarks: Remarks) -> tuple[Spot, Spot | None]:
    start, end = legs.spot(vehicle, "start"), legs.spot(vehicle, "end")
    if start:
        return start, end
    if not end:
        raise InputError(f"{vehicle.label} has neither a start nor an end")
    remarks.add("A vehicle with no start leaves from its end, not its first job", vehicle.label)
    return end, end


def _stop(task: Fields, spot: Spot, clock: _Clock, remarks: Remarks) -> Stop:
    windows = [clock.window(window) for window in task.windows("time_windows")] or [(0.0, inf)]
    if len(windows) > 1:
        remarks.add("Of several time windows, only the longest within a shift is used", task.label)
    opens, closes = max(windows, key=clock.worked) if len(windows) > 1 else windows[0]
    service = 0.0
    for key in ("setup", "service"):
        by_type = task.by_type(f"{key}_per_type")
        service += max([task.number(key), *by_type])
        if by_type:
            remarks.add(f"Every vehicle takes the longest time of {key}_per_type", task.label)
    old = task.amounts("amount")
    return Stop(
        id=task.id,
        name=task.text("description"),
        place=spot.place,
        delivery=task.amounts("delivery") or old,
        pickup=task.amounts("pickup"),
        opens=opens,
        closes=closes,
        service=service,
        skills=task.skills(),
        priority=task.whole("priority") or 0,
    )


def _vehicle(vehicle: Fields, clock: _Clock, remarks: Remarks) -> VehicleType:
    if vehicle.get("breaks"):
        remarks.add(
            "Breaks cannot be planned yet: the routes leave no time for them", vehicle.label
        )
    if vehicle.get("steps"):
        remarks.add("The steps that are given are not used: routes are planned anew", vehicle.label)
    start, end = clock.window((vehicle.windows("time_window") or [(0.0, inf)])[0])
    kind = vehicle.text("type")
    return VehicleType(
        name=vehicle.text("description") or kind,
        capacity=vehicle.amounts("capacity"),
        shift_start=start,
        shift_end=end,
        max_stops=vehicle.whole("max_tasks"),
        skills=vehicle.skills(),
    )


def _loads(vehicles: Sequence[Fields], jobs: Sequence[Fields]) -> tuple[str, ...]:
    lists = [(vehicle, "capacity") for vehicle in vehicles]
    lists += [(job, key) for job in jobs for key in ("delivery", "pickup", "amount")]
    size = 0
    for fields, key in lists:
        given = len(fields.amounts(key))
        if given and given != (size := size or given):
            raise fields.error(key, f"a list of {counted(size, 'number')}, like those before it")
    return ("load",) if size == 1 else tuple(f"load {k + 1}" for k in range(size))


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

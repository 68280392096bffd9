"""The vehicles of a VRPLIB file, with PyVRP's sections that give each vehicle its own values."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from routelab.instances._wording import counted, figure
from routelab.instances.formats._keywords import Document
from routelab.instances.formats._text import Line
from routelab.instances.model import VehicleType

_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
# Each of these is a key for all vehicles, or a section with a row for each.
_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_UNIT_DURATION_COST": "time_cost",
}
_SECTIONS = (*(f"{name}_SECTION" for name in _FIELDS), _ALLOWED)
KEYWORDS = frozenset({"VEHICLES", "DISTANCE", *_FIELDS, *_SECTIONS})


def read_fleet(
    document: Document, nodes: range, depots: Sequence[int], loads: int
) -> tuple[tuple[VehicleType, ...], dict[int, frozenset[str]]]:
    """Return the vehicle types, and the skills that nodes need, by their number in the file."""
    count = _count(document)
    shared: dict[str, Any] = {}
    own: dict[str, list[Any]] = {}
    for name, attribute in _FIELDS.items():
        width = loads if name == "CAPACITY" else 1
        read = _reader(name, depots)
        if section := document.sections.get(f"{name}_SECTION"):
            vehicles = range(1, (count or 0) + 1)
            own[attribute] = section.table("vehicle", vehicles, range(width, width + 1), read)
        elif line := document.keys.get(name):
            if len(words := line.text.split()) != width:
                raise line.error(f"{name} needs {counted(width, 'number')}; found {len(words)}")
            shared[attribute] = read(line, words)
    needs: dict[int, frozenset[str]] = {}
    if _ALLOWED in document.sections:
        own["skills"], needs = _skills(document, count or 0, nodes, depots)

    if own and count:
        fleet = _grouped(own, shared)
    elif count is None and "start" not in shared:
        fleet = [VehicleType(start=depot, **shared) for depot in range(len(depots))]
    else:
        fleet = [VehicleType(count=count, **shared)]
    is_open = document.word("TYPE") == "OVRP"
    fleet = [_limited(document, replace(v, end=None if is_open else v.start)) for v in fleet]
    return _named(fleet, depots), needs


def _count(document: Document) -> int | None:
    if line := document.keys.get("VEHICLES"):
        return line.whole(line.text, "VEHICLES")
    for name in _SECTIONS:
        if name in document.sections:
            return len(document.sections[name].rows)
    return 1 if document.word("TYPE") in ("TSP", "ATSP", "TSPTW") else None


def _reader(name: str, depots: Sequence[int]) -> Callable[[Line, list[str]], object]:
    def read(line: Line, words: list[str]) -> object:
        if name == "CAPACITY":
            return tuple(line.limit(word, "the capacity") for word in words)
        if name == "VEHICLES_DEPOT":
            if (node := line.whole(words[0], "the depot")) not in depots:
                raise line.error(f"{name} names node {node}, which is not in DEPOT_SECTION")
            return depots.index(node)
        return line.limit(words[0], name) if "_MAX_" in name else line.amount(words[0], name)

    return read


def _skills(
    document: Document, count: int, nodes: range, depots: Sequence[int]
) -> tuple[list[frozenset[str]], dict[int, frozenset[str]]]:
    """Turn each distinct list of allowed clients into a skill that only its vehicles lack."""

    def read(line: Line, words: list[str]) -> frozenset[int]:
        clients = frozenset(line.whole(word, "an allowed client") for word in words)
        for client in clients:
            if client not in nodes:
                raise line.error(f"{_ALLOWED} names node {client}, which the file does not have")
        return clients

    section = document.sections[_ALLOWED]
    lists = section.table("vehicle", range(1, count + 1), range(len(nodes) + 1), read)
    customers = frozenset(nodes) - frozenset(depots)
    names: dict[frozenset[int], str] = {}
    for number, clients in enumerate(lists, 1):
        if not customers <= clients:
            names.setdefault(clients, f"access beyond that of vehicle {number}")
        if len(names) * len(nodes) > 5_000_000:
            raise section.heading.error(f"{_ALLOWED} has too many different lists")
    every = frozenset(names.values())
    skills = {clients: every - {name} for clients, name in names.items()}
    needs = {
        node: frozenset(name for clients, name in names.items() if node not in clients)
        for node in customers
    }
    return [skills.get(clients, every) for clients in lists], needs


def _grouped(own: dict[str, list[Any]], shared: dict[str, Any]) -> list[VehicleType]:
    members = defaultdict(list)
    for number, values in enumerate(zip(*own.values(), strict=True), 1):
        members[values].append(number)
    listed = [number for numbers in members.values() for number in numbers]
    in_order = listed == sorted(listed)
    return [
        VehicleType(
            count=len(numbers),
            numbers=() if in_order else tuple(numbers),
            **(shared | dict(zip(own, values, strict=True))),
        )
        for values, numbers in members.items()
    ]


def _limited(document: Document, vehicle: VehicleType) -> VehicleType:
    """Apply DISTANCE, which counts service times where there are any. 0 is no limit."""
    line = document.keys.get("DISTANCE")
    if line is None or not (limit := line.limit(line.text, "DISTANCE")):
        return vehicle
    if "SERVICE_TIME" in document.keys or "SERVICE_TIME_SECTION" in document.sections:
        return replace(vehicle, max_duration=min(limit, vehicle.max_duration))
    return replace(vehicle, max_distance=min(limit, vehicle.max_distance))


def _named(fleet: list[VehicleType], depots: Sequence[int]) -> tuple[VehicleType, ...]:
    """Name the types after their capacities or depots, where that tells them apart."""
    if len(fleet) == 1:
        return tuple(fleet)
    for names in (
        ["capacity " + "/".join(map(figure, vehicle.capacity)) for vehicle in fleet],
        [f"depot {depots[vehicle.start]}" for vehicle in fleet],
        [f"type {number}" for number in range(1, len(fleet) + 1)],
    ):
        if len(set(names)) == len(fleet):
            break
    return tuple(replace(vehicle, name=name) for vehicle, name in zip(fleet, names, strict=True))

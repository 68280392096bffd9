"""The vehicles of a VRPLIB file, with PyVRP's sections that give each vehicle its own values."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from routelab.instances.io.formats.text import Line
from routelab.instances.io.formats.vrplib.ids import Ids, id_of
from routelab.instances.io.formats.vrplib.keywords import Document
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import VehicleType
from routelab.instances.questions import Question, Unanswered
from routelab.instances.wording import counted, figure

RELOADING_TYPES = ("MTVRP", "MTVRPTW", "MTVRPTWR")
_RELOAD_DEPOT, _MOST_RELOADS = "VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_RELOADS"
OF_RELOADS = frozenset(n + end for n in (_RELOAD_DEPOT, _MOST_RELOADS) for end in ("", "_SECTION"))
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
    _RELOAD_DEPOT: "reload_depots",
    _MOST_RELOADS: "trips",
}
_SECTIONS = (*(f"{name}_SECTION" for name in _FIELDS), _ALLOWED)
KEYWORDS = frozenset({"VEHICLES", "DISTANCE", *_FIELDS, *_SECTIONS})


def read_fleet(
    document: Document, nodes: Ids, depots: Sequence[str], loads: int, answers: Mapping[str, str]
) -> tuple[tuple[VehicleType, ...], dict[str, frozenset[str]]]:
    """Return the vehicle types, and the skills that nodes need, by their ids."""
    count = _count(document)
    vehicles = Ids.counting("vehicle", 1, count or 0)
    shared: dict[str, Any] = {}
    own: dict[str, list[Any]] = {}
    for name, attribute in _FIELDS.items():
        width = loads if name == "CAPACITY" else 1
        widths = range(len(depots) + 1) if name == _RELOAD_DEPOT else range(width, width + 1)
        read = _reader(name, depots)
        if section := document.sections.get(f"{name}_SECTION"):
            own[attribute] = [*section.table(vehicles, widths, read).values()]
        elif line := document.keys.get(name):
            if len(words := line.text.split()) not in widths:
                needed = counted(widths[-1], "number")
                raise line.error(f"{name} needs {needed}; found {len(words)}")
            shared[attribute] = read(line, words)
    names_depots = "reload_depots" in own | shared
    if "trips" not in own and (names_depots or document.word("TYPE") in RELOADING_TYPES):
        shared.setdefault("trips", None)
    needs: dict[str, frozenset[str]] = {}
    if _ALLOWED in document.sections:
        own["skills"], needs = _skills(document, vehicles, nodes, depots)

    if own and count:
        fleet = _grouped(own, shared)
    elif "start" not in shared and (count is None or _at_each_depot(document, depots, answers)):
        fleet = [VehicleType(count=count, start=depot, **shared) for depot in range(len(depots))]
    else:
        fleet = [VehicleType(count=count, **shared)]
    if names_depots:
        fleet = [v if v.reload_depots else replace(v, trips=1) for v in fleet]
    is_open = document.word("TYPE") == "OVRP"
    fleet = [_limited(document, replace(v, end=None if is_open else v.start)) for v in fleet]
    return _named(fleet, depots), needs


def _at_each_depot(document: Document, depots: Sequence[str], answers: Mapping[str, str]) -> bool:
    """Whether VEHICLES counts the vehicles of each depot, in a file that gives them no depots."""
    if len(depots) == 1 or "VEHICLES" not in document.keys:
        return False
    labels = {
        "each-depot": "Each depot has that many",
        "first-depot": f"All start at depot {depots[0]}",
    }
    if answers.get("vehicles") not in labels:
        text = f"The file has {len(depots)} depots, and does not say where its VEHICLES "
        text += f"(line {document.keys['VEHICLES'].at}) start."
        raise Unanswered([Question.of(text, "vehicles", labels)])
    return answers["vehicles"] == "each-depot"


def _count(document: Document) -> int | None:
    if line := document.keys.get("VEHICLES"):
        return line.whole(line.text, "VEHICLES")
    for name in _SECTIONS:
        if name in document.sections:
            return len(document.sections[name].rows)
    return 1 if document.word("TYPE") in ("TSP", "ATSP", "TSPTW") else None


def _reader(name: str, depots: Sequence[str]) -> Callable[[Line, list[str]], object]:
    def depot(line: Line, word: str) -> int:
        if (node := id_of(word)) not in depots:
            raise line.error(f"{name} names node {node}, which is not in DEPOT_SECTION")
        return depots.index(node)

    def read(line: Line, words: list[str]) -> object:
        if name == "CAPACITY":
            return tuple(line.limit(word, "the capacity") for word in words)
        if name == "VEHICLES_DEPOT":
            return depot(line, words[0])
        if name == _RELOAD_DEPOT:
            return tuple(sorted({depot(line, word) for word in words}))
        if name == _MOST_RELOADS:
            is_endless = line.limit(words[0], name) >= MAX_STOPS
            return None if is_endless else line.whole(words[0], name) + 1
        return line.limit(words[0], name) if "_MAX_" in name else line.amount(words[0], name)

    return read


def _skills(
    document: Document, vehicles: Ids, nodes: Ids, depots: Sequence[str]
) -> tuple[list[frozenset[str]], dict[str, frozenset[str]]]:
    """Turn each distinct list of allowed clients into a skill that only its vehicles lack."""

    def read(line: Line, words: list[str]) -> frozenset[str]:
        clients = frozenset(map(id_of, words))
        for client in map(id_of, words):
            if client not in nodes:
                raise line.error(f"{_ALLOWED} names node {client}, which the file does not have")
        return clients

    section = document.sections[_ALLOWED]
    lists = section.table(vehicles, range(len(nodes) + 1), read).values()
    customers = frozenset(nodes) - frozenset(depots)
    names: dict[frozenset[str], str] = {}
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


def _named(fleet: list[VehicleType], depots: Sequence[str]) -> tuple[VehicleType, ...]:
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

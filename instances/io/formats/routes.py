"""Route files: CVRPLIB's `.sol`, SINTEF's layout and TSPLIB's `.tour`.

The first two count nodes from 0, depots first. A tour uses the instance file's own node numbers.
Where the stops' ids are numbers with gaps, routes may be given by those, and are written with them.
A depot's number between two stops is a reload.
A route that handles part of an order has a line "Quantities #3:" with an amount for each visit.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.text import let_go_line
from routelab.instances.io.formats import _cordeau_routes, _speed_zones
from routelab.instances.io.formats.text import Line, lines
from routelab.instances.io.formats.vrplib.ids import id_of
from routelab.instances.io.formats.vrplib.keywords import parse
from routelab.instances.io.matrices.order import nodes_of
from routelab.instances.model import Instance
from routelab.instances.model.orders import order_size, with_amounts
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.wording import counted, figure, quoted

_TOUR = re.compile(r"^[^\S\n]*TOUR_SECTION", re.I | re.M)
_ROUTE = re.compile(r"\s*Route\s*(?:#\s*)?(\d{1,9})\s*:(.*)", re.I)
_QUANTITIES = re.compile(r"\s*Quantities\s*(?:#\s*)?(\d{1,9})\s*:(.*)", re.I)
_KEY = re.compile(r"\s*(Cost|Types|Order)\b\s*[:=]?(.*)", re.I)
_STRAY = re.compile(r"\s*((Route|Quantities)\s*[#\d:]|\d++(?:\s++\d++)*+\s*$)", re.I)
_MOST_LINES = 100_000


def is_plan(head: str) -> bool:
    """Whether a file that begins so is a route file."""
    if _TOUR.search(head) or _cordeau_routes.recognises(head) or _speed_zones.is_plan(head):
        return True
    return any(_ROUTE.match(line.text) for line in lines(head))


def read(text: str, instance: Instance) -> Plan:
    """Read a plan for an instance. Empty routes are dropped."""
    if _TOUR.search(text):
        return _read_tour(text, instance)
    if _cordeau_routes.recognises(text):
        return _cordeau_routes.read(text, instance)
    if _speed_zones.is_plan(text):
        return _speed_zones.read_plan(text, instance)
    rows: list[tuple[int, Line]] = []
    keys: dict[str, Line] = {}
    quantities: dict[int, Line] = {}
    for line in lines(text):
        if match := _ROUTE.match(line.text):
            rows.append((int(match[1]), Line(line.at, match[2].strip())))
        elif match := _QUANTITIES.match(line.text):
            if int(match[1]) in quantities:
                raise line.error(f"route {int(match[1])} has its quantities already")
            quantities[int(match[1])] = Line(line.at, match[2].strip())
        elif match := _KEY.match(line.text):
            keys[match[1].title()] = Line(line.at, match[2].strip())
        elif _STRAY.match(line.text):
            raise line.error(f"{quoted(line.text.strip())} is not like 'Route #1: 5 2 7'")
    if not rows and "Cost" not in keys:
        raise InputError("this is not a plan: no line is like 'Route #1: 5 2 7'")
    rows = _by_position(instance, [(number, line) for number, line in rows if line.text])
    if "Types" in keys:
        types = _indexes(keys["Types"], "Types", len(rows), len(instance.fleet))
    else:
        types = _types(instance, [number for number, _ in rows])
    routes = [_route(instance, *row, kind) for row, kind in zip(rows, types, strict=True)]
    if quantities:
        amounts = _amounts([number for number, _ in rows], routes, quantities)
        routes = list(with_amounts(instance, Plan(tuple(routes)), amounts).routes)
    if "Order" in keys:
        ranks = _indexes(keys["Order"], "Order", len(rows), len(rows))
        routes = [routes[k] for k in sorted(range(len(routes)), key=lambda k: ranks[k] or 0)]
    cost, precision = keys["Cost"].cost() if "Cost" in keys else (None, 0.0)
    return Plan(tuple(route for route in routes if route.visits), (), cost, precision)


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> str:
    """Return the text of a `.sol` file."""
    routes = [route for route in plan.routes if route.visits]
    numbers, notes = _vehicle_numbers(instance, routes), []
    if numbers is None:
        numbers = list(range(1, len(routes) + 1))
        if len(instance.fleet) > 1:
            notes.append("Types: " + " ".join(str(route.vehicle_type + 1) for route in routes))
    elif numbers != sorted(numbers):
        ranks = sorted(range(len(routes)), key=numbers.__getitem__)
        notes.append("Order: " + " ".join(str(rank + 1) for rank in ranks))
    rows = [f"Route #{number}:" for number in range(1, max(numbers, default=0) + 1)]
    gapped = _has_gaps(instance)
    for number, route in zip(numbers, routes, strict=True):
        rows[number - 1] += "".join(f" {node}" for node in _nodes(instance, route))
        if gapped:
            ids = " ".join(instance.stops[stop].id for stop in route.stops)
            notes.append(f"# Ids {number}: {ids}")
        if any(visit.quantity != 1 for visit in route.visits):
            amounts = (v.quantity * order_size(instance.stops[v.stop]) for v in route.visits)
            notes.append(f"Quantities #{number}: " + " ".join(f"{a:.15g}" for a in amounts))
    if instance.let_go:
        # The vrplib package takes any line with "Route" for a route, unless it is a comment.
        notes.append(f"# {let_go_line(instance.let_go)}")
    return "\n".join([*rows, *notes, f"Cost {figure(evaluation.cost, 6)}", ""])


def _nodes(instance: Instance, route: Route) -> Iterator[int]:
    """Yield the stops of a route, and the depots at which it reloads between them."""
    for at, visit in enumerate(route.visits):
        if at and visit.reload is not None:
            yield visit.reload
        yield len(instance.depots) + visit.stop


def _has_gaps(instance: Instance) -> bool:
    """Whether all ids are numbers that do not simply count the nodes, from 0 or from 1."""
    ids = [node.id for node in nodes_of(instance)]
    counting = set(map(str, range(len(ids) + 1)))
    return all(map(str.isdecimal, ids)) and not counting.issuperset(ids)


def _by_position(instance: Instance, rows: list[tuple[int, Line]]) -> list[tuple[int, Line]]:
    """If the routes name stops by id rather than by position, convert the ids to positions."""
    positions = {node.id: str(k) for k, node in enumerate(nodes_of(instance))}
    used = {word for _, line in rows for word in line.text.split()}
    by_id = used <= positions.keys() and not used <= set(positions.values())
    if not (by_id and (_has_gaps(instance) or not any(map(str.isdecimal, used)))):
        return rows
    return [
        (number, Line(line.at, " ".join(positions[word] for word in line.text.split())))
        for number, line in rows
    ]


def _amounts(
    numbers: list[int], routes: list[Route], quantities: dict[int, Line]
) -> list[float | None]:
    """Return an amount for each visit, or None where its route has no quantities."""
    amounts: list[float | None] = []
    uses = Counter(numbers)
    for number, line in quantities.items():
        if uses[number] != 1:
            raise line.error(f"these quantities need exactly one route {number} with stops")
    for number, route in zip(numbers, routes, strict=True):
        if number not in quantities:
            amounts += [None] * len(route.visits)
            continue
        line = quantities[number]
        if len(words := line.text.split()) != len(route.visits):
            visits = counted(len(route.visits), "visit")
            raise line.error(f"route {number} has {visits}, and each needs one quantity")
        amounts += [line.amount(word, "a quantity") for word in words]
    return amounts


def _numbered_vehicles(instance: Instance) -> dict[int, int]:
    """Return the type of each vehicle number, where the fleet lists its vehicles' numbers."""
    if any(len(vehicle.numbers) != vehicle.count for vehicle in instance.fleet):
        return {}
    return {n: kind for kind, vehicle in enumerate(instance.fleet) for n in vehicle.numbers}


def _types(instance: Instance, numbers: list[int]) -> list[int | None]:
    """Return the type of each of these vehicles, or None for one that the fleet lacks."""
    if numbered := _numbered_vehicles(instance):
        return [numbered.get(number) for number in numbers]
    if len(instance.fleet) == 1:
        return [0] * len(numbers)
    lasts = list(accumulate(inf if each.count is None else each.count for each in instance.fleet))
    return [bisect_left(lasts, number) if 1 <= number <= lasts[-1] else None for number in numbers]


def _vehicle_numbers(instance: Instance, routes: list[Route]) -> list[int] | None:
    """Give each route a vehicle of its type, or return None where numbers cannot tell the type."""
    counts = [vehicle.count for vehicle in instance.fleet if vehicle.count is not None]
    if not 1 < len(instance.fleet) == len(counts) or sum(counts) > _MOST_LINES:
        return None
    in_turn = enumerate((kind for kind, count in enumerate(counts) for _ in range(count)), 1)
    free: list[list[int]] = [[] for _ in counts]
    for number, kind in sorted((_numbered_vehicles(instance) or dict(in_turn)).items())[::-1]:
        free[kind].append(number)
    try:
        return [free[route.vehicle_type].pop() for route in routes]
    except IndexError:
        return None


def _indexes(line: Line, key: str, count: int, most: int) -> list[int | None]:
    values = [line.whole(word, f"a number in {key}") for word in line.text.split()]
    if len(values) != count or not all(1 <= value <= most for value in values):
        raise line.error(f"{key} needs a number from 1 to {most} for {counted(count, 'route')}")
    return [value - 1 for value in values]


def _route(instance: Instance, number: int, line: Line, kind: int | None) -> Route:
    if kind is None:
        raise line.error(f"route {number} belongs to vehicle {number}, which the fleet lacks")
    nodes = [line.whole(word, "a node") for word in line.text.split()]
    vehicle, first = instance.fleet[kind], len(instance.depots)
    if nodes[0] == vehicle.start:
        del nodes[0]
    if nodes and nodes[-1] == vehicle.end:
        del nodes[-1]
    visits: list[Visit] = []
    reload = None
    for at, node in enumerate(nodes):
        is_between_stops = bool(visits) and at < len(nodes) - 1 and reload in (None, node)
        if first <= node < first + len(instance.stops):
            visits.append(Visit(node - first, reload=reload))
            reload = None
        elif node < first and is_between_stops and Rule.RELOADS in rules_of(instance):
            reload = node
        else:
            fault = "a depot" if node < first else "not in the instance"
            fault += ", and no vehicle reloads" if node < first and is_between_stops else ""
            raise line.error(
                f"node {node} is {fault}; the stops of {instance.name} count from {first} "
                f"to {first + len(instance.stops) - 1}"
            )
    return Route(tuple(visits), kind)


def _read_tour(text: str, instance: Instance) -> Plan:
    section = parse(text, {"NAME", "TYPE", "DIMENSION", "TOUR_SECTION"}, {}).section(
        "TOUR_SECTION", "a tour"
    )
    if len(instance.depots) > 1 or len(instance.fleet) > 1:
        raise section.heading.error("a tour cannot tell several depots or vehicle types apart")
    stops = {stop.id: index for index, stop in enumerate(instance.stops)}
    pieces: list[list[Visit]] = [[]]
    ended = False
    for line in section.rows:
        for word in line.text.split():
            if word == "-1":
                ended = True
            elif ended:
                raise line.error("the file holds more than one tour")
            elif (node := id_of(word)) == instance.depots[0].id:
                pieces.append([])
            elif node in stops:
                pieces[-1].append(Visit(stops[node]))
            else:
                raise line.error(f"node {node} is not in {instance.name}")
    # A tour is a cycle: what comes before the depot follows its last piece.
    if len(pieces) > 1:
        lead = pieces.pop(0)
        pieces[-1] += lead
    return Plan(tuple(Route(tuple(piece)) for piece in pieces if piece))

"""From stops and settings to a checked case."""

import re
from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances import layout
from routelab.instances.errors import InputError
from routelab.instances.io.exports.courses import on_earth
from routelab.instances.io.tables.cells.words import folded, is_blank, phrases
from routelab.instances.mercator import project
from routelab.instances.model import Instance, Stop
from routelab.instances.travel import Floats
from routelab.instances.wording import counted, figure, listed, quoted
from routelab.solvers.scenarios.relief import sources
from routelab.solvers.scenarios.relief.measures import in_one_measure
from routelab.solvers.scenarios.relief.model import LEVELS, Case, Incident, Request
from routelab.solvers.scenarios.relief.params import MOST_VEHICLES, ReliefParams
from routelab.solvers.scenarios.relief.planning.parts import part_count, whole
from routelab.solvers.scenarios.relief.unmet import unmet_rules
from routelab.solvers.scenarios.stop_list import left_out_notes, where
from routelab.solvers.scenarios.unmet import with_rules_let_go

MOST_SITES, MOST_PARTS, MOST_COMMODITIES = 1000, 2000, 20
RADIUS = 0.2
"""An incident's, as a share of the longer side of the map."""
_FIRST, _LAST, _LASTS = 0.1, 0.55, 0.35  # when incidents begin and how long they last, of the span
_LEVEL = phrases("level, level of emergency, emergency level, emergency, urgency, priority")
_DELIVERED = phrases("delivery commodity, commodity delivered, commodity")
_PICKED_UP = phrases("pickup commodity, commodity picked up")
_UNTRUE = ("No capacity limits", "Columns carried to exports")  # import notes that do not hold here


def prepare(given: Instance | None, params: ReliefParams, seed: int) -> Case:
    """Return the case of the user's stops, or of the example. The seed places the incidents."""
    instance = sources.example() if given is None else sources.with_chapter(given)
    if len(instance.depots) > 1:
        names = listed(quoted(depot.id) for depot in instance.depots)
        raise InputError(f"relief has one depot, and there are {len(instance.depots)}: {names}")
    stops = {node: stop for node, stop in enumerate(instance.stops, 1) if not stop.excluded}
    if not stops or len(instance.stops) > MOST_SITES:
        found = len(stops) and len(instance.stops)
        raise InputError(f"relief takes 1 to {MOST_SITES:,} requests with a place, not {found:,}")
    start = max(instance.depots[0].opens, min(stop.opens for stop in stops.values()))
    instance = in_one_measure(instance, params.measure)
    instance = with_rules_let_go(instance, params.let_go, unmet_rules(instance, params, start))
    stops = {node: instance.stops[node - 1] for node in stops}
    commodities, requests = _requests(instance, stops, start)
    nodes, places = np.arange(len(instance.stops) + 1), flat_places(instance)
    times = instance.travel.duration(nodes[:, None], nodes)
    vehicles, capacity = _fleet(instance, params)
    wanted = [any(request.delivery[k] for request in requests) for k in range(len(commodities))]
    span = _span(requests, times, start, vehicles)
    factors = params.factors()
    ends = [start + span * k / len(factors) for k in range(1, len(factors))]
    case = Case(
        instance=replace(instance, notes=_notes(instance, params, capacity)),
        places=places,
        times=times,
        commodities=commodities,
        requests=requests,
        incidents=_incidents(places[list(stops)], start, span, params, seed),
        steps=tuple(zip([*ends, inf], factors, strict=True)),
        start=start,
        horizon=start + span,
        vehicles=vehicles,
        capacity=capacity,
        load=tuple(whole(capacity * params.fill / sum(wanted)) if it else 0.0 for it in wanted),
        refill=params.refill * (60 if instance.units.clock else 1),
        penalties={"A": params.penalty_a, "B": params.penalty_b, "C": params.penalty_c},
        on_streets=instance.travel.streets is not None and on_earth(instance),
    )
    return checked(case)


def checked(case: Case) -> Case:
    """Refuse a case whose requests need too many visits."""
    counts = [part_count(case, request) for request in case.requests]
    if sum(counts) > MOST_PARTS:
        stop = case.instance.stops[case.requests[counts.index(max(counts))].node - 1]
        raise InputError(
            f"{where(stop)}: with a capacity of {figure(case.capacity)} this request has "
            f"{max(counts):,} parts, and all have over {MOST_PARTS:,}; raise the capacity"
        )
    return case


def flat_places(instance: Instance) -> Floats:
    """Return the nodes' places in the plane of the map."""
    places = layout.places(instance)
    return project(places) if on_earth(instance) else places


def extent(places: Floats) -> float:
    """Return the longer side of the box round some places."""
    return float(np.ptp(places, axis=0).max()) or 1e-3


def _cell(stop: Stop, names: frozenset[str]) -> str | None:
    """Return a stop's text in one of the user's other columns, or None without such a column."""
    cells = (text for name, text in stop.extra.items() if folded(name) in names)
    return next(("" if is_blank(text) else text for text in cells), None)


def _level(stop: Stop) -> str:
    if not (text := _cell(stop, _LEVEL)):
        return LEVELS[2 - min(max(stop.priority, 0), 2)]
    if text.upper() not in LEVELS:
        raise InputError(f"{where(stop)}: the level {quoted(text)} is not A, B or C")
    return text.upper()


def _amounts(instance: Instance, stop: Stop, *, pickup: bool) -> dict[str, float]:
    """Name each amount by the stop's column of commodities, or else by its load."""
    name, amounts = _cell(stop, _DELIVERED), stop.pickup if pickup else stop.delivery
    if pickup and (own := _cell(stop, _PICKED_UP)) is not None:
        name = own
    loads = [re.sub(r"(?i)^(delivery|pickup)[ _]+", "", load) for load in instance.loads]
    loads = loads if len(set(loads)) == len(loads) else list(instance.loads)
    given = {load: float(n) for load, n in zip(loads, amounts, strict=False) if n}
    if name is None or not given:
        return given
    what = "pickup" if pickup else "delivery"
    if len(given) > 1:
        columns = listed(map(quoted, given))
        raise InputError(f"{where(stop)}: the {what} has one commodity but amounts in {columns}")
    if not name:
        raise InputError(f"{where(stop)}: the {what} has no commodity")
    return {f"commodity {name}" if name.isdigit() else name.casefold(): sum(given.values())}


def _requests(
    instance: Instance, stops: dict[int, Stop], start: float
) -> tuple[tuple[str, ...], tuple[Request, ...]]:
    asked = {
        node: [_amounts(instance, stop, pickup=pickup) for pickup in (False, True)]
        for node, stop in stops.items()
    }
    names = sorted({name for both in asked.values() for its in both for name in its}) or ["goods"]
    if len(names) > MOST_COMMODITIES:
        found = listed(map(quoted, names))
        raise InputError(f"relief takes up to {MOST_COMMODITIES} commodities, not {found}")
    return tuple(names), tuple(
        Request(
            node=node,
            appears=float(max(stop.opens, start)),
            deadline=float(stop.closes),
            level=_level(stop),
            delivery=tuple(asked[node][0].get(name, 0.0) for name in names),
            pickup=tuple(asked[node][1].get(name, 0.0) for name in names),
            service=stop.service,
        )
        for node, stop in stops.items()
    )


def _fleet(instance: Instance, params: ReliefParams) -> tuple[int, float]:
    fleet = [vehicle for vehicle in instance.fleet if vehicle.count != 0]
    vehicles = params.vehicles or sum(vehicle.count or 0 for vehicle in fleet) or sources.VEHICLES
    if vehicles > MOST_VEHICLES:
        raise InputError(f"relief takes up to {MOST_VEHICLES} vehicles, not {vehicles:,}")
    own = min((sum(vehicle.capacity) or inf for vehicle in fleet), default=inf)
    return vehicles, params.capacity or (float(own) if own < inf else sources.CAPACITY)


def _span(requests: tuple[Request, ...], times: Floats, start: float, vehicles: int) -> float:
    """Return the time until the last deadline, or without any, a rough guess of the work's end."""
    latest = max(request.appears for request in requests)
    if (due := max((r.deadline for r in requests if r.deadline < inf), default=start)) > start:
        return max(due, latest) - start
    trip = float(times[0].max(where=np.isfinite(times[0]), initial=0))
    return latest - start + 2 * trip + sum(r.service for r in requests) / vehicles or 1.0


def _incidents(
    sites: Floats, start: float, span: float, params: ReliefParams, seed: int
) -> tuple[Incident, ...]:
    sites = np.unique(sites, axis=0)  # so that the order of the rows does not matter
    centres = sites[np.random.default_rng(seed).integers(len(sites), size=params.incidents)]
    shares = np.linspace(_FIRST, _LAST, params.incidents).tolist()
    return tuple(
        Incident(
            centre=(x, y),
            radius=RADIUS * extent(sites),
            factor=params.slowdown,
            begins=round(start + share * span, 9),
            ends=round(start + (share + _LASTS) * span, 9),
        )
        for (x, y), share in zip(centres.tolist(), shares, strict=True)
    )


def _notes(instance: Instance, params: ReliefParams, capacity: float) -> tuple[str, ...]:
    stops = instance.stops
    own = any(stop._row for stop in stops)
    notes = {
        f"A vehicle holds {figure(capacity)} of all commodities together (capacity).": own,
        f"The roads have {counted(params.incidents, 'simulated incident')} (incidents) and the "
        f"travel-time steps {params.steps} (steps).": own,
        "No column gives a level, so all requests are of level C.": own
        and not any(_cell(stop, _LEVEL) or stop.priority for stop in stops),
    }
    kept = [note for note in instance.notes if not note.startswith(_UNTRUE)]
    return (*left_out_notes(stops), *kept, *(note for note, holds in notes.items() if holds))

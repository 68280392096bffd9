"""The log in words, as a table and as shapes."""

from math import cos, inf, radians

import numpy as np

from routelab.instances.io.exports.records import Cell, Records, Shape
from routelab.instances.layout import is_derived
from routelab.instances.mercator import unproject
from routelab.instances.travel import EARTH_RADIUS
from routelab.instances.wording import figure
from routelab.solvers.scenarios.relief.model import Case, Event, Incident, Pallets, Request
from routelab.solvers.scenarios.relief.replay import Ledger
from routelab.solvers.scenarios.stop_list import left_out_shapes


def pallets(case: Case, amounts: Pallets) -> str:
    """Return "8 of water, 3 of food"."""
    pairs = zip(amounts, case.commodities, strict=True)
    return ", ".join(f"{figure(amount)} of {name}" for amount, name in pairs if amount)


def wishes(case: Case, request: Request) -> str:
    """Return what a request asks for."""
    due = case.instance.units.time(request.deadline)
    return _clauses(
        ("level", request.level),
        ("needs", pallets(case, request.delivery)),
        ("hands over", pallets(case, request.pickup)),
        ("due", due if request.deadline < inf else ""),
    )


def words(case: Case, event: Event) -> str:
    """Return what happens in an event."""
    place = f"site {case.site(event.node)}" if event.node > 0 else "the depot"
    off, on = (pallets(case, its) if its else "" for its in (event.unloaded, event.loaded))
    handled, area = _clauses(("unloads", off), ("loads", on)), f"Area {event.incident + 1}"
    match event.kind:
        case "request":
            return f"Request from {place}: {wishes(case, case.requests[event.request])}"
        case "slow":
            return f"{area} takes {case.incidents[event.incident].factor:g} times as long"
        case "close" | "reopen":
            return f"{area} is {'closed' if event.kind == 'close' else 'clear again'}"
        case "plan":
            return "New plan"
        case "depart" | "wait":
            return f"{'Leaves for' if event.kind == 'depart' else 'Waits at'} {place}"
    return f"At {place}: {handled}" if handled else f"At {place}"


def records(case: Case, log: tuple[Event, ...], ledger: Ledger) -> Records:
    """Return a row for each event, and a shape for the depot, each request and each route."""
    rows = [_row(case, event, ledger, line) for line, event in enumerate(log)]
    shapes = [Shape("depot", [0], {"id": case.site(0)})]
    shapes += [_site(case, ledger, number) for number in range(len(case.requests))]
    for vehicle in range(case.vehicles):
        calls = [e for e in log if e.vehicle == vehicle and e.kind in ("serve", "refill")]
        refills = sum(call.kind == "refill" for call in calls)
        about = {"vehicle": vehicle + 1, "visits": len(calls) - refills, "refills": refills}
        shapes += [Shape("route", [0, *(call.node for call in calls)], about)] if calls else []
    stops = case.instance.stops
    rows += [
        {"event": "unserved", "site": stop.id, "name": stop.name, "text": stop.excluded}
        for stop in stops
        if stop.excluded
    ]
    return Records(case.instance, rows, shapes + left_out_shapes(stops))


def _clauses(*pairs: tuple[str, str]) -> str:
    return "; ".join(f"{verb} {what}" for verb, what in pairs if what)


def _time(case: Case, time: float) -> Cell:
    units = case.instance.units
    return None if time == inf else units.time(time, seconds=True) if units.clock else time


def _row(case: Case, event: Event, ledger: Ledger, line: int) -> dict[str, Cell]:
    request = case.requests[event.request] if event.request >= 0 else None
    served = event.kind == "serve"
    row: dict[str, Cell] = {
        "time": _time(case, event.time),
        "event": event.kind,
        "vehicle": event.vehicle + 1 or None,
        "site": case.site(event.node) if event.node >= 0 else None,
        "name": case.instance.stops[event.node - 1].name if event.node > 0 else None,
        "level": request.level if request else None,
        "deadline": _time(case, request.deadline) if request else None,
        "late": ledger.lateness[line] / case.tick if served else None,
        "penalty": ledger.penalties[line] if served else None,
    }
    amounts = {"unloaded": event.unloaded, "loaded": event.loaded, "stock": ledger.stocks[line]}
    asked = request if event.kind == "request" else None
    amounts |= {"needs": asked.delivery if asked else (), "offers": asked.pickup if asked else ()}
    for title, its in amounts.items():
        for k, name in enumerate(case.commodities):
            row[f"{title} {name}"] = its[k] if its else None
    row["text"] = words(case, event)
    if event.incident >= 0:
        row |= {"area": event.incident + 1, **_disc(case, case.incidents[event.incident])}
    return row


def _disc(case: Case, incident: Incident) -> dict[str, Cell]:
    if not case.instance.geographic or is_derived(case.instance):
        return {"x": incident.centre[0], "y": incident.centre[1], "radius": incident.radius}
    lon, lat = unproject(np.array(incident.centre))[0].tolist()
    metres = radians(incident.radius) * cos(radians(lat)) * EARTH_RADIUS
    return {"lat": f"{lat:.6f}", "lon": f"{lon:.6f}", "radius": round(metres)}


def _site(case: Case, ledger: Ledger, number: int) -> Shape:
    request, visits = case.requests[number], ledger.visits.get(number, [])
    about: dict[str, Cell] = {
        "id": case.site(request.node),
        "name": case.instance.stops[request.node - 1].name,
        "level": request.level,
        "appears": _time(case, request.appears),
        "deadline": _time(case, request.deadline),
        "served": None if number in ledger.owed else _time(case, visits[-1].time),
        "visits": len(visits),
        "late": ledger.late.get(number, 0.0) / case.tick,
        "penalty": ledger.paid.get(number, 0.0),
        "undelivered": ledger.owed.get(number, (0.0, 0.0))[0],
    }
    return Shape("site", [request.node], about)

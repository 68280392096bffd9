"""From an instance, the user's or the example, to a checked case."""

import re
from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances.editing.changes import legs_among
from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.times import parse_time
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.model.units import DAY
from routelab.instances.travel import Floats, Travel
from routelab.instances.wording import counted, listed, quoted
from routelab.solvers.scenarios.courier.case import Case, Mode
from routelab.solvers.scenarios.courier.generator import generate
from routelab.solvers.scenarios.courier.legs import minute, minutes
from routelab.solvers.scenarios.courier.params import MOST_CUSTOMERS, CourierParams
from routelab.solvers.scenarios.courier.reading import FLIGHT, PICKUP
from routelab.solvers.scenarios.courier.staff import FOOT, with_vehicles
from routelab.solvers.scenarios.stop_list import extra_columns, left_out_notes
from routelab.solvers.scenarios.unmet import with_rules_let_go

_LONGEST = 100_000  # minutes in a session
_NOISE = 1e-6


def prepare(given: Instance | None, params: CourierParams, seed: int) -> Case:
    """Return the case. The notes of the user's instance gain what was assumed."""
    given = given and _without_rules(given, params.let_go)
    instance, notes = _on_clock(given) if given else generate(params, seed), list[str]()
    left_out = tuple(stop for stop in instance.stops if stop.excluded)
    instance = _with_customers(instance)
    drive, walk = map(_up, minutes(instance, params, notes))
    opens, closes = _windows(instance, params, notes)
    unit = minute(instance)
    service = _up(np.array([0, *(s.service / unit or params.service for s in instance.stops)]))
    service[1:] = np.maximum(service[1:], 1)
    flights = _column_times(instance, column := _flight_column(instance, params, notes))
    quickest = np.where(drive < inf, drive, walk)
    begins, ends = _session(instance, params, quickest, (opens, closes, service, flights))
    due = _down(np.minimum(flights, ends)) + params.late
    opens, closes = np.maximum(_up(opens), begins), np.minimum(_down(closes), due)
    opens[0] = begins
    driving = params.hourly_cost * params.days / 60
    case = Case(
        instance=instance,
        params=params,
        van=Mode(drive, params.van_cost, driving),
        foot=Mode(walk, params.courier_cost, driving * params.walk_speed / params.van_speed),
        opens=opens,
        closes=closes,
        service=service,
        due=due,
        left_out=left_out,
    )
    _check_reach(case)
    if given is None:
        return case
    notes.append(f"The session runs from {case.time(begins)} to {case.time(ends)}.")
    if instance.loads or any(s.skills or s.priority for s in instance.stops):
        notes.append("Loads, skills and priorities play no part: every customer has documents.")
    # The import says of the flights that they have no effect on routes.
    kept = [n for n in instance.notes if not ("Columns carried" in n and quoted(column) in n)]
    notes = [*left_out_notes(left_out), *kept, *notes]
    return replace(case, instance=replace(instance, notes=tuple(notes)))


def _without_rules(instance: Instance, let_go: str) -> Instance:
    """Let the rules go, but keep the couriers' own legs, as the profile `FOOT`."""
    *vans, courier = (instance := with_vehicles(instance)).fleet
    foot, travel = instance.travel.profiles.get(courier.legs), instance.travel
    instance = replace(instance, fleet=tuple(vans), travel=replace(travel, profiles={}))
    instance = with_rules_let_go(instance, let_go)
    if foot is None:
        return instance
    return replace(instance, travel=replace(instance.travel, profiles={FOOT: foot}))


def _on_clock(instance: Instance) -> Instance:
    """Put an instance on the clock if its only times, such as 9:40, are pickups or flights."""
    own = [name for name in extra_columns(instance) if PICKUP.search(name) or FLIGHT.search(name)]
    cells = (stop.extra.get(name, "") for stop in instance.stops for name in own)
    if instance.units.clock or not any(":" in cell for cell in cells):
        return instance
    nodes: list[Depot | Stop] = [*instance.depots, *instance.stops]
    if any(node.opens or node.closes < inf for node in nodes):
        raise InputError("the windows are bare numbers, but other times are on the clock")
    stops = tuple(replace(stop, service=60 * stop.service) for stop in instance.stops)
    units = replace(instance.units, clock=True)
    return replace(instance, stops=stops, units=units, travel=_in_seconds(instance.travel))


def _in_seconds(travel: Travel) -> Travel:
    """Return legs whose times are bare numbers, and so minutes, in seconds."""
    profiles = {name: _in_seconds(legs) for name, legs in travel.profiles.items()}
    durations = None if travel.durations is None else 60 * travel.durations
    return replace(travel, durations=durations, profiles=profiles)


def _up(minutes: Floats) -> Floats:
    return np.ceil(minutes - _NOISE) + 0.0  # which makes a 0 of -0


def _down(minutes: Floats) -> Floats:
    return np.floor(minutes + _NOISE)


def _fault(stop: Stop, cause: str) -> InputError:
    row = f"row {stop._row}, " if stop._row else ""
    return InputError(f"{row}customer {quoted(stop.id)}: {cause}")


def _with_customers(instance: Instance) -> Instance:
    """Return the instance without the stops that are excluded, as by the roads."""
    if len(instance.depots) != 1:
        raise InputError(f"couriers work from one depot, and this has {len(instance.depots)}")
    stops = {node: stop for node, stop in enumerate(instance.stops, 1) if not stop.excluded}
    if instance.stops and not stops:
        raise _fault(instance.stops[0], f"cannot be served, since {instance.stops[0].excluded}")
    if not 0 < len(stops) <= MOST_CUSTOMERS:
        cause = f"the courier scenario takes 1 to {MOST_CUSTOMERS:,} customers"
        raise InputError(f"{cause}, not {len(stops):,}")
    if len(stops) == len(instance.stops):
        return instance
    travel = legs_among(instance.travel, [0, *stops])
    return replace(instance, stops=tuple(stops.values()), travel=travel)


def _windows(instance: Instance, params: CourierParams, notes: list[str]) -> tuple[Floats, Floats]:
    """A window of no length, or a column of pickup times, gains the early allowance."""
    hours = np.array([(0, inf), *((stop.opens, stop.closes) for stop in instance.stops)])
    hours /= minute(instance)
    if column := next(filter(PICKUP.search, extra_columns(instance)), ""):
        times = _column_times(instance, column)
        hours[times < inf] = times[times < inf, None]
        notes.append(f"{quoted(column)} has the pickup times.")
    opens, closes = hours.T
    return np.where(opens == closes, opens - params.early, opens), closes


def _flight_column(instance: Instance, params: CourierParams, notes: list[str]) -> str:
    columns, wanted = extra_columns(instance), params.flight_column
    if wanted:
        found = [name for name in columns if name.casefold() == wanted.casefold()]
    else:
        found = [name for name in columns if FLIGHT.search(name)]
        found = [name for name in found if not re.search(r"(?i)\b(no|nr|number|id|code)\b", name)]
    if wanted and not found:
        spare = listed(map(quoted, columns)) or "none"
        raise InputError(f"flight_column: no unused column is {quoted(wanted)}; there are {spare}")
    notes.append(
        f"{quoted(found[0])} has the flight deadlines. A blank is the session's end."
        if found
        else "No column has flight deadlines (flight_column), so all are the session's end."
    )
    return found[0] if found else ""


def _column_times(instance: Instance, column: str) -> Floats:
    """Return a time for each node, infinite for a blank. A bare number is minutes."""
    times = np.full(len(instance.stops) + 1, inf)
    for node, stop in enumerate(instance.stops, 1):
        if not (text := stop.extra.get(column, "").strip()):
            continue
        try:
            moment = parse_time(text)
        except ValueError as error:
            raise _fault(stop, f"{quoted(text)} in {quoted(column)} {error}") from None
        day = instance.units.day
        days = (moment.day - day).days if moment.day and day else 0
        seconds = moment.value + DAY * (days + moment.whole_day)
        times[node] = moment.value if moment.bare else seconds / 60
    return times


def _session(
    instance: Instance, params: CourierParams, drive: Floats, times: tuple[Floats, ...]
) -> tuple[float, float]:
    """Return the depot's hours. Those that it lacks are fitted to the customers' times."""
    (opens, closes, service, flights), depot = times, instance.depots[0]
    begins, ends = depot.opens / minute(instance), depot.closes / minute(instance)
    if not begins and ends == inf and instance.units.clock:
        leave = np.where(opens > 0, opens, closes - params.session) - drive[0]
        known = leave[np.isfinite(leave)]
        begins = max(known.min() // 60 * 60, 0) if len(known) else 8 * 60
    if ends == inf:
        needs = np.append(flights, np.where(closes < inf, closes, opens) + service + drive[:, 0])
        ends = needs[needs < inf].max(initial=begins + params.session)
    if ends - begins > _LONGEST:
        raise InputError(f"the session is longer than {_LONGEST:,} minutes; close the depot sooner")
    return float(_up(np.array(begins))), float(_down(np.array(ends)))


def _check_reach(case: Case) -> None:
    back = np.minimum(case.direct(True), case.direct(False))
    if not len(lost := np.flatnonzero(np.isinf(back[1:])) + 1):
        return
    node = int(lost[0])
    by_van = case.van.minutes[0, node] + case.van.minutes[node, 0] < inf
    drive, who = case.mode(by_van).minutes, "van" if by_van else "courier"
    start = max(case.opens[0] + drive[0, node], case.opens[node])
    home = start + case.service[node] + drive[node, 0]
    if home == inf:
        cause = "there is no way between it and the depot"
    elif home > case.due[node]:
        cause = f"its documents are due at {case.time(case.due[node])}, "
        cause += f"and a direct {who} is back at {case.time(home)}"
    else:
        cause = f"its pickup must start by {case.time(case.closes[node])}, "
        cause += f"and a direct {who} can start it at {case.time(start)}"
    more = f" ({counted(len(lost) - 1, 'more customer')} cannot be served)" * (len(lost) > 1)
    raise _fault(case.instance.stops[node - 1], cause + more)

"""How evenly a plan shares out the work, and what it costs to even it out."""

from collections import Counter
from math import isclose

import numpy as np

from routelab.instances.evaluation import durations, totals
from routelab.instances.evaluation.amounts import wording
from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.plan import Plan, Tours
from routelab.instances.travel import Floats
from routelab.instances.wording import counted, figure

_MOST_LISTED = 3  # routes; of more, only the range is given


def workloads(instance: Instance, tours: Tours) -> Floats:
    """Return each route's duration if the instance is balanced by that, and else its stops."""
    if instance.balance == "duration":
        return durations(instance, tours)
    return np.diff(tours.bounds).astype(np.float64)


def idle_vehicles(instance: Instance, tours: Tours) -> Counter[int]:
    """Count, by type, the vehicles that should have a share of the work and have no route.

    An unlimited type has none, and neither has one with more vehicles than there are stops.
    """
    if _only_a_limit(instance):
        return Counter()
    counts = {kind: vehicle.count or 0 for kind, vehicle in enumerate(instance.fleet)}
    given = Counter({kind: n for kind, n in counts.items() if n <= len(instance.stops)})
    return given - Counter(tours.types.tolist())


def _only_a_limit(instance: Instance) -> str:
    """Say why the size of the fleet is no reason to use more vehicles, or return nothing."""
    if instance.objective in ("vehicles", "product"):
        return f"the objective is {instance.objective}"
    return "a published instance's fleet is only a limit" if instance._published else ""


def price(instance: Instance, free: Plan, balanced: Plan) -> str:
    """Say what the `balanced` plan gains over the `free` one, and for how much."""
    before, after = Tours.of(free), Tours.of(balanced)
    return _gain(instance, before, after) + _on_idle_vehicles(instance, after)


def _on_idle_vehicles(instance: Instance, tours: Tours) -> str:
    if len(tours.stops) <= len(tours):  # no route has a stop to spare
        return ""
    if idle := idle_vehicles(instance, tours).total():
        return f" No work was found for {counted(idle, 'vehicle')}."
    spare = sum(vehicle.count or 0 for vehicle in instance.fleet) > len(tours)
    if spare and (why := _only_a_limit(instance)):
        return f" Idle vehicles stay idle, since {why}."
    return " Say how many vehicles should share the work." if len(tours) == 1 else ""


def _gain(instance: Instance, before: Tours, after: Tours) -> str:
    if max(len(before), len(after)) < 2:
        return f"Nothing to balance: the plan has {counted(len(before), 'route')}."
    was, now = (_spread(instance, workloads(instance, tours)) for tours in (before, after))
    noun = "" if instance.balance == "duration" else " stops"
    if len(after) > _MOST_LISTED:
        noun += " a route"
    if len(after) > len(before):
        noun += f" on {len(after):,} vehicles"
        was += f" on {len(before):,}"
    if was != now:
        return f"Balanced: {now}{noun} instead of {was}, {_surcharge(instance, before, after)}."
    if instance.balance != "duration" and np.ptp(workloads(instance, after)) <= 1:
        return f"Balanced as it is: {now}{noun}."
    evener = workloads(instance, after).std() < workloads(instance, before).std()
    if evener and totals(instance, after).cost > totals(instance, before).cost:
        return f"Balanced a little: still {now}{noun}, {_surcharge(instance, before, after)}."
    return f"No more even plan was found: {now}{noun}."


def _spread(instance: Instance, loads: Floats) -> str:
    say = wording(instance.units, "duration" if instance.balance == "duration" else "amount")
    *most, least = map(say, sorted(loads.tolist(), reverse=True))
    if len(loads) > _MOST_LISTED:
        return least if least == most[0] else f"{least} to {most[0]}"
    return f"{', '.join(most)} and {least}" if most else least


def _surcharge(instance: Instance, before: Tours, after: Tours) -> str:
    old, new = totals(instance, before), totals(instance, after)
    extra = new.cost - old.cost
    if extra <= 1e-9 * old.cost:
        return "at no extra cost"
    percent = 100 * extra / old.cost if old.cost else 0.0
    share = f" ({figure(percent, 1) if percent < 1 else round(percent)} %)" * (percent >= 0.05)
    if instance.objective in LOAD_OBJECTIVES:
        return f"for {figure(extra)}{share} more {instance.objective}"
    rates = {(v.fixed_cost, v.distance_cost, v.time_cost) for v in instance.fleet}
    if rates != {(0, 1, 0)} or not isclose(extra, new.distance - old.distance, rel_tol=1e-6):
        return f"for {figure(extra)}{share} more cost"
    measure = "" if instance.units.metres else " distance"
    return f"for {instance.units.length(extra)}{share} more{measure}"

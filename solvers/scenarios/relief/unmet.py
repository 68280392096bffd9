"""The rules of an instance that a relief simulation does not keep."""

from math import inf

from routelab.instances.model import Instance
from routelab.instances.questions import UnmetRule
from routelab.solvers.scenarios.relief.params import ReliefParams


def unmet_rules(instance: Instance, params: ReliefParams, start: float) -> list[UnmetRule]:
    """Return those that the instance has, beside the rules of a working day."""
    fleet = [vehicle for vehicle in instance.fleet if vehicle.count != 0]
    needed = frozenset[str]().union(*(stop.skills for stop in instance.stops))
    present = {
        UnmetRule("skills", "skills", "the stops"): any(not needed <= v.skills for v in fleet),
        UnmetRule("shifts", "shifts", "the fleet"): any(
            v.shift_start > start or v.shift_end < inf for v in fleet
        ),
        UnmetRule("route-limits", "limits on a route", "the fleet"): any(
            min(v.max_duration, v.max_distance) < inf or v.max_stops is not None for v in fleet
        ),
        UnmetRule("capacities", "capacities above the smallest", "the fleet"): not params.capacity
        and len({vehicle.capacity for vehicle in fleet}) > 1,
    }
    return [rule for rule, applies in present.items() if applies]

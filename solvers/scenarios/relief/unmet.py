"""The rules of an instance that a relief simulation does not keep."""

from dataclasses import replace
from math import inf

from routelab.instances.model import Instance
from routelab.instances.questions import UnmetRule, require_answers, rule_questions
from routelab.solvers.scenarios.relief.params import ReliefParams


def with_rules_let_go(instance: Instance, params: ReliefParams, start: float) -> Instance:
    """Return the instance with those rules in its `let_go`, or ask about those not yet let go."""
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
    rules = [rule for rule, applies in present.items() if applies]
    require_answers(rule_questions(rules, params.let_go.replace(",", " ").split()))
    return replace(instance, let_go=(*instance.let_go, *map(str, rules))) if rules else instance

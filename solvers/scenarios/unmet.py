"""The rules of a working day, which no scenario keeps: each stops a run until it is let go."""

from collections.abc import Iterable
from dataclasses import replace

from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.lifting import without_rules
from routelab.instances.model.working_day import EVERY_RULE, Rule, rules_of
from routelab.instances.questions import UnmetRule, require_answers, rule_questions
from routelab.instances.roads.vehicle import road_vehicle
from routelab.instances.travel import Travel

LET_GO_HELP = (
    "Rules of your own stops and fleet to plan without, with commas between them, or all. "
    "The scenario names each one that it cannot keep, such as breaks."
)


def with_rules_let_go(
    instance: Instance, let_go: str, others: Iterable[UnmetRule] = ()
) -> Instance:
    """Return the instance without those rules, or ask about the ones that `let_go` does not name.

    `others` are further rules that one scenario cannot keep. All are noted in `Instance.let_go`.
    """
    instance = _on_shared_legs(instance)
    used = [rule for rule in Rule if rule in rules_of(instance)]
    unmet = [*others, *(UnmetRule(_key(rule), rule.value, "in this scenario") for rule in used)]
    require_answers(rule_questions(unmet, let_go.replace(",", " ").split()))
    if Rule.OWN_LEGS in used and instance.travel.map and instance.travel.profiles:
        instance = _on_heaviest_roads(instance)
    if used or instance.travel.profiles or instance.travel.leg_classes is not None:
        instance = without_rules(instance, EVERY_RULE)
    return replace(instance, let_go=(*instance.let_go, *map(str, unmet))) if unmet else instance


def _on_shared_legs(instance: Instance) -> Instance:
    """Legs that every vehicle drives are no rule, so they become the usual ones."""
    travel = instance.travel
    driven = {travel.of(kind.legs) for kind in instance.fleet if kind.count != 0}
    return _on(instance, driven.pop()) if len(driven) == 1 and travel.profiles else instance


def _on_heaviest_roads(instance: Instance) -> Instance:
    """Those admit the other vehicles too, and the usual legs of a map may be a bike's."""

    def weight(kind: VehicleType) -> float:
        return (
            vehicle.weight if kind.count != 0 and (vehicle := road_vehicle(instance, kind)) else 0
        )

    kind = max(instance.fleet, key=weight)
    note = f"All vehicles drive the roads of {kind.name or 'the heaviest'}."
    return replace(_on(instance, instance.travel.of(kind.legs)), notes=(*instance.notes, note))


def _on(instance: Instance, legs: Travel) -> Instance:
    old, fleet = instance.travel, tuple(replace(kind, roads="") for kind in instance.fleet)
    legs = replace(legs, profiles={}, costs=old.costs, leg_classes=old.leg_classes, map=old.map)
    return replace(instance, travel=legs, fleet=fleet)


def _key(rule: Rule) -> str:
    return rule.name.lower().replace("_", "-")

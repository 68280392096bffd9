"""Legs that the user gives in place of a file's own."""

from collections.abc import Callable, Collection
from dataclasses import replace
from math import inf
from typing import NamedTuple

from routelab.instances.model import Instance
from routelab.instances.questions import UnmetRule, require_answers, rule_questions

TIED = "These keys of the request hold only on the legs that it was read with"
"""How the note begins that names the rules which a reader has worked into an instance's legs."""


class OtherLegs(NamedTuple):
    """`apply` puts an instance on them. `on_map`, each vehicle gets the roads of its profile.

    The reader applies them, because a file's rules may depend on the legs: a speed factor does.
    """

    apply: Callable[[Instance], Instance]
    on_map: bool = False


def without_leg_rules(instance: Instance, let_go: Collection[str]) -> Instance:
    """Return the instance without the rules that its reader worked into its legs.

    Raise `Unanswered` if it has rules that would be lost with its legs, unless they are let go.
    """
    if not (note := next((note for note in instance.notes if note.startswith(TIED)), "")):
        return instance
    keys = note.removeprefix(TIED).strip(" ().")
    rule = UnmetRule("tied-to-legs", "the request's rules that depend on its earlier legs", keys)
    require_answers(rule_questions([rule], let_go))
    fleet = instance.fleet
    if "max_travel_time" in keys:  # it is held as a distance, which other legs would misread
        fleet = tuple(replace(vehicle, max_distance=inf) for vehicle in fleet)
    notes = tuple(other for other in instance.notes if other != note)
    return replace(instance, fleet=fleet, notes=notes, let_go=(*instance.let_go, str(rule)))

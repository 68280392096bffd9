"""An instance without some rules of the working day: to let them go, or to see what they cause."""

from collections.abc import Collection
from dataclasses import MISSING, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

from routelab.instances.model import Instance
from routelab.instances.model.working_day import Rule

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Part = TypeVar("_Part", bound="DataclassInstance")

# The fields that state each rule, whether of a stop, a depot, a vehicle, the legs or the instance.
_FIELDS = {
    Rule.RELOADS: ("trips", "reload_time", "reload_depots"),
    Rule.RELEASE_TIMES: ("release",),
    Rule.SEVERAL_WINDOWS: ("gaps",),
    Rule.SOFT_WINDOWS: ("late_cost",),
    Rule.BREAKS: ("breaks", "break_time", "break_after", "break_after_driving"),
    Rule.OVERTIME: ("overtime_after", "overtime_cost"),
    Rule.PAIRS: ("job", "job_end", "max_ride"),
    Rule.OPTIONAL_STOPS: ("prize",),
    Rule.ALTERNATIVES: ("group",),
    Rule.BACKHAULS: ("backhauls",),
    Rule.RUSH_HOURS: ("rush", "leg_classes"),
    Rule.SETUP_TIMES: ("setup", "setup_by_type"),
    Rule.SERVICE_BY_TYPE: ("service_by_type",),
    Rule.OWN_LEGS: ("speed_factor", "profiles"),
    Rule.DRIVING_LIMIT: ("max_driving",),
    Rule.ACTIVITY_COSTS: ("driving_cost", "service_cost", "costs"),
    Rule.OPEN_START: ("open_start",),
    Rule.USUAL_ROUTES: ("move_cost", "usual_route"),
    Rule.UNDER_WAY: ("now", "past", "out_of_service", "status"),
}


def without_rules(instance: Instance, rules: Collection[Rule]) -> Instance:
    """Return the instance with every field that states one of the rules at its default."""
    names = {name for rule in rules for name in _FIELDS[rule]}

    def defaults(part: "DataclassInstance") -> dict[str, Any]:
        return {
            field.name: field.default
            if field.default_factory is MISSING
            else field.default_factory()
            for field in fields(part)
            if field.name in names
        }

    def lifted(part: _Part) -> _Part:
        return replace(part, **own) if (own := defaults(part)) else part

    return replace(
        instance,
        **defaults(instance),
        depots=tuple(map(lifted, instance.depots)),
        stops=tuple(map(lifted, instance.stops)),
        fleet=tuple(map(lifted, instance.fleet)),
        travel=lifted(instance.travel),
    )

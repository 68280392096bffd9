"""What `solve` and `check` print about a plan, for people and as JSON."""

import json
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import TextIO

from routelab.instances.evaluation import Evaluation
from routelab.instances.library import BestKnown, best_known
from routelab.instances.model import Instance

_MOST_LINES = 20


def print_json(facts: Mapping[str, object]) -> None:
    """Print one object. JSON has no infinity, so a number that is not finite becomes null."""
    print(json.dumps(_finite(facts), allow_nan=False))


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def plan_facts(instance: Instance, figures: Evaluation) -> dict[str, object]:
    """Return the keys that the JSON of `solve` and `check` share."""
    return {
        "instance": instance.name,
        "stops": len(instance.stops),
        "feasible": figures.feasible,
        "vehicles": figures.vehicles,
        "distance": figures.distance,
        "cost": figures.cost,
        "unserved": [
            {"stop": instance.stops[left.stop].id, "reason": left.reason}
            for left in figures.unserved
        ],
    } | ({"notes": instance.notes} if instance.notes else {})


def print_summary(instance: Instance, figures: Evaluation, more: Mapping[str, str]) -> None:
    """Print a plan's figures, the rules that they rest on, and the stops left out."""
    rows = {
        "Instance": instance.name,
        "Rules": f"objective {instance.objective}, rounding {instance.travel.rounding}",
        "Stops": f"{len(instance.stops) - len(figures.unserved)} of {len(instance.stops)} served",
        "Vehicles": str(figures.vehicles),
        "Distance": (instance.units.length if instance.units.metres else number)(figures.distance),
    }
    if instance.travel.source:
        rows["Travel"] = instance.travel.source
    if figures.cost != figures.distance:
        rows["Cost"] = number(figures.cost)
    if instance.objective == "product":
        rows["Product"] = number(figures.objective)
    if (best := best_known(instance)) is not None:
        rows["Best known"] = _comparison(figures, best)
    for label, text in {**rows, **more}.items():
        print(f"{label:<12}{text}")
    reasons = [f"{instance.stops[left.stop].id}: {left.reason}" for left in figures.unserved]
    print_list("Unserved", reasons)


def _comparison(figures: Evaluation, best: BestKnown) -> str:
    record = number(best.cost) + (f" with {best.vehicles} vehicles" if best.vehicles else "")
    if figures.unserved or not figures.feasible or best.vehicles not in (None, figures.vehicles):
        return record
    return f"{record}; the gap is {100 * (figures.cost / best.cost - 1):z.2f} %"


def print_list(title: str, lines: Sequence[str], file: TextIO | None = None) -> None:
    """Print the first lines of a list under its title, unless it is empty."""
    if lines:
        print(f"\n{title}", *lines[:_MOST_LINES], sep="\n  ", file=file)
    if len(lines) > _MOST_LINES:
        print(f"  and {len(lines) - _MOST_LINES} more; --json lists them all", file=file)


def number(value: float) -> str:
    """Return a figure with two decimals, or none if it is whole."""
    return f"{value:,.2f}".removesuffix(".00")

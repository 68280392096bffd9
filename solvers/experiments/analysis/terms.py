"""A planner's terms, in which runs are compared where a percentage would mean nothing.

Runs are ranked on one *tier* after the other, as in `ranking.Rank`: the priority left out, the
orders left out, the vehicles if the objective counts them first, and the cost.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from routelab.instances.travel import Floats
from routelab.instances.wording import capital, figure
from routelab.solvers.experiments.execution.work import Figures
from routelab.solvers.experiments.subjects import Subject
from routelab.solvers.running.ranking import Rank, rank

PRIORITY, ORDERS, VEHICLES, COST = TIERS = range(len(Rank._fields))
_NAMES = {PRIORITY: "priority left out", ORDERS: "orders left out", VEHICLES: "vehicles"}


@dataclass(frozen=True)
class Terms:
    """The words and units for the runs on some instances."""

    subjects: Mapping[str, Subject]

    @classmethod
    def of(
        cls, subjects: Mapping[str, Subject], runs: Iterable[tuple[str, Figures]]
    ) -> Self | None:
        """Return the terms for runs by their instances' names, or None for benchmarks.

        A planner's instance has no best known plan. It has real units, or not all of it is served.
        """
        own = {name: each for name, each in subjects.items() if each.best_cost is None}
        has_units = any(each.clock or each.metres for each in own.values())
        if has_units or (own and any(run.unserved and name in own for name, run in runs)):
            return cls(subjects)
        return None

    @cached_property
    def cost_name(self) -> str:
        """What the last tier is: "cost", or "km" or "distance" for fleets without costs."""
        names = {_cost_name(subject) for subject in self.subjects.values()}
        return names.pop() if len(names) == 1 else "cost"

    @property
    def counts_vehicles(self) -> bool:
        """Whether some instance ranks fewer vehicles before a lower cost."""
        return any(subject.objective == "vehicles" for subject in self.subjects.values())

    @property
    def about(self) -> str:
        """How runs are ranked, in a sentence."""
        fleet = "then vehicles, " * self.counts_vehicles
        return f"Orders served come first, {fleet}and then {self.word(COST)}."

    def word(self, tier: int) -> str:
        """Return what a tier counts."""
        return _NAMES.get(tier) or ("distance" if self.cost_name == "km" else self.cost_name)

    def title(self, tier: int) -> str:
        """Return the same for an axis or a column, with its unit."""
        return capital(self.word(tier)) + ", km" * (tier == COST and self.cost_name == "km")

    def scale(self, instance: str) -> float:
        """Return what turns an instance's cost into the figure that is shown."""
        return 1e-3 if _cost_name(self.subjects[instance]).endswith("km") else 1.0

    def standing(self, instance: str, *sums: Any) -> Floats:
        """Return a row for each tier, from the `Figures.sums` of one plan or of arrays of them."""
        *first, value = rank(self.subjects[instance].objective, *sums)
        return np.array([*first, value * self.scale(instance)], float)

    def amount(self, tier: int, value: float) -> str:
        """Return so much of a tier, as in "2.5 orders" or "14.2 km"."""
        if tier == COST:
            return f"{value:z,.2f}" + " km" * (self.cost_name == "km")
        noun = {PRIORITY: "priority point", ORDERS: "order", VEHICLES: "vehicle"}[tier]
        return f"{(text := figure(value, 1))} {noun}{'s' * (text != '1')}"

    def plan(self, standing: Floats) -> str:
        """Return what a plan achieves, as in "3 orders left out and a cost of 812.40"."""
        left_out = f"{self.amount(ORDERS, standing[ORDERS])} left out"
        parts = [left_out if standing[ORDERS] >= 0.05 else "no order left out"]
        parts += [self.amount(VEHICLES, standing[VEHICLES])] if standing[VEHICLES] else []
        lead = "" if self.cost_name == "km" else f"a {self.cost_name} of "
        return f"{', '.join(parts)} and {lead}{self.amount(COST, standing[COST])}"


def _cost_name(subject: Subject) -> str:
    name = "cost" if subject.priced else "km" if subject.metres else "distance"
    return f"vehicles times {name}" if subject.objective == "product" else name

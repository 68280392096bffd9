"""A plan in a planner's figures, and how it differs from another."""

from dataclasses import dataclass
from typing import Self

from routelab.instances.editing.prices import has_money
from routelab.instances.evaluation import evaluate
from routelab.instances.evaluation.walk import moved_stops
from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.plan import Plan, Tours
from routelab.solvers.running.ranking import Rank, priority_left_out, rank


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`duration` is that of all routes together. `cost` is None where the fleet has no costs.

    The cost is what is paid: it has no price on moving a stop, and none of the prizes `forgone`.
    """

    served: int
    duration: float
    cost: float | None
    vehicles: int
    distance: float
    forgone: float
    violations: tuple[str, ...]
    rank: Rank

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Self:
        """Evaluate a plan."""
        judged = evaluate(instance, plan)
        moves = sum(len(moved_stops(instance, route)) for route in plan.routes)
        value = judged.cost - instance.move_cost * moves
        has_cost = has_money(instance) or instance.objective in LOAD_OBJECTIVES
        left_out = len(judged.wanted), priority_left_out(instance, Tours.of(plan))
        return cls(
            served=len(instance.stops) - len(judged.unserved),
            duration=sum(route.duration for route in judged.routes),
            cost=value - judged.forgone if has_cost else None,
            vehicles=judged.vehicles,
            distance=judged.distance,
            forgone=judged.forgone,
            violations=judged.violations,
            rank=rank(instance.objective, judged.vehicles, value, *left_out),
        )

    def beats(self, other: "Outcome") -> bool:
        """Return whether it breaks fewer rules, or else is better by more than rounding."""
        handicapped = self.rank._replace(value=self.rank.value * (1 + 1e-9))
        return (len(self.violations), handicapped) < (len(other.violations), other.rank)

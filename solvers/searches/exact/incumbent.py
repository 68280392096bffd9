"""The best plan so far, as the evaluation ranks plans."""

from routelab.instances.evaluation import totals
from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.solvers.running.ranking import priority_left_out, rank


class Incumbent:
    """Where every vehicle must be used, a plan with more routes ranks first."""

    def __init__(self, instance: Instance, tours: Tours) -> None:
        self.instance, self.tours = instance, tours
        self._seen, self._rank = tours, self._ranked(tours)

    @property
    def value(self) -> float:
        """The plan's objective."""
        return self._rank[-1]

    def take(self, tours: Tours | None) -> None:
        """Keep a plan whose routes break no rule, if it is better."""
        if tours is not None and tours is not self._seen:
            self._seen = tours
            if (ranked := self._ranked(tours)) < self._rank:
                self.tours, self._rank = tours, ranked

    def _ranked(self, tours: Tours) -> tuple[float, ...]:
        instance, (vehicles, _, cost, unserved) = self.instance, totals(self.instance, tours)
        left_out = priority_left_out(instance, tours)
        order = rank(instance.objective, vehicles, cost, unserved, left_out)
        return (-vehicles if instance.every_vehicle else 0, *order)

"""The best plan so far, as the evaluation ranks plans."""

from routelab.instances.evaluation import totals
from routelab.instances.model import Instance
from routelab.instances.plan import Tours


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
            if (rank := self._ranked(tours)) < self._rank:
                self.tours, self._rank = tours, rank

    def _ranked(self, tours: Tours) -> tuple[float, ...]:
        instance, sums = self.instance, totals(self.instance, tours)
        return (
            -sums.vehicles if instance.every_vehicle else 0,
            -sum(instance.stops[stop].priority for stop in tours.stops.tolist()),
            sums.unserved,
            sums.vehicles if instance.objective == "vehicles" else 0,
            sums.cost * sums.vehicles if instance.objective == "product" else sums.cost,
        )

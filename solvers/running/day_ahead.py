"""Carries the routes of a run between a day that is under way and the rest of it."""

from functools import lru_cache

from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Tours
from routelab.instances.replanning.remainder import Remainder


class DayAhead:
    """The methods solve `instance`, from `start` if the drivers have a plan."""

    def __init__(self, day: Instance, plan: Plan | None) -> None:
        self._rest = Remainder(day, plan or Plan())
        self.instance = self._rest.instance
        self.start = None if plan is None else self._rest.start(plan)
        # The same routes give the same object, which spares their watchers some work.
        self.restored = lru_cache(4)(self._restored)

    def _restored(self, tours: Tours, final: bool) -> Tours:
        """Return routes of the rest as the day's. The `final` ones undo changes that do not pay."""
        rest, plan = self._rest, tours.plan()
        if not final:
            return Tours.of(rest.whole(plan))
        return Tours.of(rest.checked(rest.whole(rest.steadied(plan, self.start or Plan()))))

"""The two courier plans in a project's file. Their figures are evaluated anew."""

from dataclasses import dataclass
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.model import Instance, Stop
from routelab.instances.travel import Floats
from routelab.solvers.project.copying import copied
from routelab.solvers.project.soundness import in_range
from routelab.solvers.scenarios.courier.case import Case, Mode
from routelab.solvers.scenarios.courier.outcome import Comparison, Result
from routelab.solvers.scenarios.courier.params import CourierParams
from routelab.solvers.scenarios.courier.plan import Day, evaluate


@dataclass(frozen=True, kw_only=True)
class SavedStaff:
    days: tuple[Day, ...]
    bound: float | None = None
    optimal: bool = False
    complete: bool = True
    seconds: float = 0.0

    def result(self, case: Case) -> Result:
        trips = [trip for day in self.days for trip in day.trips]
        nodes = {node for trip in trips for node in (*trip.stops, trip.meets)}
        if not nodes <= {*range(case.size)}:
            raise InputError("a plan does not fit its case")
        figures = evaluate(case, self.days)
        if figures.broken:
            raise InputError(f"a plan breaks a rule: {figures.broken[0]}")
        if not in_range([figures.cost, self.seconds, self.bound or 0]):
            raise InputError("a plan's cost, bound and seconds must be finite")
        return Result(self.days, figures, self.bound, self.optimal, self.complete, self.seconds)


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedComparison:
    instance: Instance
    van: Mode
    foot: Mode
    opens: Floats
    closes: Floats
    service: Floats
    due: Floats
    independent: SavedStaff
    cooperative: SavedStaff
    left_out: tuple[Stop, ...] = ()
    trips: int = 0
    seconds: float = 0.0

    @classmethod
    def of(cls, outcome: Comparison) -> "SavedComparison":
        return copied(
            cls,
            outcome.case,
            independent=copied(SavedStaff, outcome.independent, days=outcome.independent.plan),
            cooperative=copied(SavedStaff, outcome.cooperative, days=outcome.cooperative.plan),
            trips=outcome.trips,
            seconds=outcome.seconds,
        )

    def outcome(self, params: CourierParams) -> Comparison:
        size = len(self.instance.stops) + 1
        times = self.opens, self.closes, self.service, self.due
        legs = self.van.minutes, self.foot.minutes
        if not (
            all(each.shape == (size,) and in_range(each) for each in times)
            and all(each.shape == (size, size) and (each >= 0).all() for each in legs)
            and in_range(each.max(where=each < inf, initial=0) for each in legs)
            and in_range(x for mode in (self.van, self.foot) for x in (mode.fixed, mode.per_minute))
            and in_range([self.seconds])
        ):
            raise InputError("its times do not fit the instance")
        case = copied(Case, self, params=params)
        independent, cooperative = self.independent.result(case), self.cooperative.result(case)
        return Comparison(
            case=case,
            independent=independent,
            cooperative=cooperative,
            trips=self.trips,
            seconds=self.seconds,
        )

"""The two courier plans in a project's file. Their figures are evaluated anew."""

from dataclasses import dataclass
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.instances.travel import Floats
from routelab.solvers.project.soundness import tame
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

    @classmethod
    def of(cls, its: Result) -> "SavedStaff":
        return cls(
            days=its.plan,
            bound=its.bound,
            optimal=its.optimal,
            complete=its.complete,
            seconds=its.seconds,
        )

    def result(self, case: Case) -> Result:
        trips = [trip for day in self.days for trip in day.trips]
        nodes = {node for trip in trips for node in (*trip.stops, trip.meets)}
        if not nodes <= {*range(case.size)}:
            raise InputError("a plan does not fit its case")
        figures = evaluate(case, self.days)
        if figures.broken:
            raise InputError(f"a plan breaks a rule: {figures.broken[0]}")
        if not tame([figures.cost, self.seconds, self.bound or 0]):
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
    trips: int = 0
    seconds: float = 0.0

    @classmethod
    def of(cls, outcome: Comparison) -> "SavedComparison":
        case = outcome.case
        return cls(
            instance=case.instance,
            van=case.van,
            foot=case.foot,
            opens=case.opens,
            closes=case.closes,
            service=case.service,
            due=case.due,
            independent=SavedStaff.of(outcome.independent),
            cooperative=SavedStaff.of(outcome.cooperative),
            trips=outcome.trips,
            seconds=outcome.seconds,
        )

    def outcome(self, params: CourierParams) -> Comparison:
        size, times = (
            len(self.instance.stops) + 1,
            (self.opens, self.closes, self.service, self.due),
        )
        legs = self.van.minutes, self.foot.minutes
        if not (
            all(each.shape == (size,) and tame(each) for each in times)
            and all(each.shape == (size, size) and (each >= 0).all() for each in legs)
            and tame(each.max(where=each < inf, initial=0) for each in legs)
            and tame(x for mode in (self.van, self.foot) for x in (mode.fixed, mode.per_minute))
            and tame([self.seconds])
        ):
            raise InputError("its times do not fit the instance")
        case = Case(
            instance=self.instance,
            params=params,
            van=self.van,
            foot=self.foot,
            opens=self.opens,
            closes=self.closes,
            service=self.service,
            due=self.due,
        )
        return Comparison(
            case=case,
            independent=self.independent.result(case),
            cooperative=self.cooperative.result(case),
            trips=self.trips,
            seconds=self.seconds,
        )

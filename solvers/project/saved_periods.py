"""The two fronts in a project's file."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.solvers.project.contents import fits
from routelab.solvers.project.copying import copied
from routelab.solvers.project.soundness import in_range
from routelab.solvers.scenarios.two_period.case import Mask, Periods
from routelab.solvers.scenarios.two_period.judging import Judged
from routelab.solvers.scenarios.two_period.outcome import Fronts
from routelab.solvers.scenarios.two_period.params import TwoPeriodParams


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedJudged:
    """The figures are stored, since some methods measure a plan without the instance's rules."""

    plan: Tours
    durations: tuple[float, ...]
    distance: float
    violations: tuple[str, ...] = ()
    closest: int | None = None

    @classmethod
    def of(cls, plan: Judged, normal: Sequence[Judged]) -> "SavedJudged":
        closest = normal.index(plan.closest) if plan.closest else None
        return copied(cls, plan, plan=plan.tours, closest=closest)

    def judged(self, instance: Instance, normal: Sequence[Judged]) -> Judged:
        if not (
            fits(self.plan, instance)
            and 0 < len(self.durations) == len(self.plan.types)
            and all(each >= 0 for each in (self.distance, *self.durations))
            and in_range([self.distance, *self.durations])
            and self.closest in (range(len(normal)) or (None,))
        ):
            raise InputError("a plan does not fit its case")
        paths = []
        for kind, stops in zip(self.plan.types, self.plan, strict=True):
            vehicle = instance.fleet[kind]
            end = () if vehicle.end is None else (vehicle.end,)
            paths.append((vehicle.start, *(stops + len(instance.depots)).tolist(), *end))
        legs = frozenset(leg for path in paths for leg in pairwise(path))
        closest = None if self.closest is None else normal[self.closest]
        return copied(Judged, self, tours=self.plan, paths=tuple(paths), legs=legs, closest=closest)


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedFronts:
    instance: Instance
    peak_only: Mask
    chosen: str
    normal: tuple[SavedJudged, ...]
    peak: tuple[SavedJudged, ...]
    ignored: tuple[str, ...] = ()
    seconds: float = 0.0

    @classmethod
    def of(cls, fronts: Fronts) -> "SavedFronts":
        return copied(
            cls,
            fronts.case,
            normal=tuple(SavedJudged.of(plan, ()) for plan in fronts.normal),
            peak=tuple(SavedJudged.of(plan, fronts.normal) for plan in fronts.front),
            ignored=fronts.ignored,
            seconds=fronts.seconds,
        )

    def outcome(self, params: TwoPeriodParams) -> Fronts:
        if self.peak_only.shape != (len(self.instance.stops),) or self.peak_only.all():
            raise InputError("peak_only does not fit the instance")
        if not in_range([self.seconds]):
            raise InputError("seconds must be finite")
        normal = tuple(plan.judged(self.instance, ()) for plan in self.normal)
        front = tuple(plan.judged(self.instance, normal) for plan in self.peak)
        case = Periods(self.instance, self.peak_only, self.chosen)
        return copied(Fronts, self, case=case, method=params.method, normal=normal, front=front)

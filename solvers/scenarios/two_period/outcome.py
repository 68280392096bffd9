"""The two fronts, as JSON, as text, and as records and plans to export."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise

from routelab.instances.diagnosis import explain
from routelab.instances.editing.changes import without_stops
from routelab.instances.errors import InputError
from routelab.instances.io.exports.records import Cell, Records, Shape, with_own_columns
from routelab.instances.model import Instance
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan, Route, Unserved
from routelab.instances.wording import counted, listed
from routelab.solvers.scenarios.two_period.case import Periods, ids_text
from routelab.solvers.scenarios.two_period.judging import Judged, drivers


def duration(value: float, units: Units) -> str:
    """Return a length of time. Under an hour it has its seconds, in which plans often differ."""
    minutes, seconds = divmod(round(value), 60)
    if units.clock and 0 < minutes < 60 and seconds:
        return f"{minutes} min {seconds} s"
    return units.duration(value) if units.clock else f"{value:,.2f}".removesuffix(".00")


@dataclass(frozen=True, kw_only=True, eq=False)
class Fronts:
    """The non-dominated plans of the `normal` period, and the `front` of the peak.

    The peak's is empty until the normal one is final. `ignored` names rules that the method does
    not keep.
    """

    case: Periods
    method: str
    normal: tuple[Judged, ...]
    front: tuple[Judged, ...] = ()
    ignored: tuple[str, ...] = ()
    seconds: float = 0.0

    @cached_property
    def unserved(self) -> tuple[Unserved, ...]:
        """The stops that the peak plans leave out, which are the same in each."""
        if not self.front or len(self.front[0].tours.stops) == len(self.case.peak_only):
            return ()
        return explain(self.case.instance, self.front[-1].tours.plan()).unserved

    def with_plans(self, plans: Iterable[Judged]) -> "Fronts":
        """Return it with these plans as the normal front or, once there is one, as the peak's."""
        found = tuple(plans)
        return replace(self, front=found) if self.normal else replace(self, normal=found)

    def nearest(self, picked: Judged | None = None) -> Judged:
        """Return the peak plan most like a picked one, or a fairly similar one of few vehicles."""
        fewest, most = self.front[0].vehicles, self.front[-1].vehicles
        fleet, share = (
            (picked.vehicles, picked.similarity) if picked else ((4 * fewest + most) / 5, 0.85)
        )
        return min(self.front, key=lambda p: (abs(p.vehicles - fleet), abs(p.similarity - share)))

    def plans(self, number: int | None = None) -> dict[str, tuple[Instance, Plan]]:
        """Return a peak plan, which counts from 1, and its closest normal plan, by their periods.

        A driver has the same route number in both.
        """
        if not self.front:
            raise InputError("the run ended before it found a peak plan; give it more time")
        if number is not None and not 0 < number <= len(self.front):
            raise InputError(f"there is no peak plan {number}; the front has {len(self.front)}")
        peak, whole = self.front[number - 1] if number else self.nearest(), self.case.instance
        routes = dict(zip(drivers(peak)[0], peak.tours.plan().routes, strict=True))
        by_driver = Plan(
            tuple(routes.get(k, Route(())) for k in range(max(routes, default=-1) + 1))
        )
        only = self.case.peak_only.nonzero()[0].tolist()
        normal = without_stops(whole, (peak.closest or peak).tours.plan(), only)
        return {"normal": normal, "peak": (whole, by_driver)}

    def price(self, plan: Judged) -> str:
        """Say what a peak plan's similarity costs, beside the quickest plan of its fleet."""
        rivals = [other for other in self.front if other.vehicles <= plan.vehicles]
        quickest = min(rivals, key=lambda other: other.longest)
        units, fleet = self.case.instance.units, counted(plan.vehicles, "vehicle")
        keeps = f"Keeping {plan.similarity:.0%} of the normal legs"
        if plan.longest > quickest.longest:
            extra = plan.longest - quickest.longest
            share = f" ({extra / quickest.longest:.1%})" if quickest.longest else ""
            return (
                f"{keeps} makes the longest route {duration(extra, units)}{share} longer than "
                f"in the quickest plan found for {fleet}, which keeps {quickest.similarity:.0%}."
            )
        if more := plan.vehicles - quickest.vehicles:
            return (
                f"{keeps} costs no time, but {counted(more, 'vehicle')} more than an equally "
                f"quick plan that keeps {quickest.similarity:.0%}."
            )
        return f"{keeps} costs nothing: no quicker plan was found for {fleet}."

    def facts(self) -> Mapping[str, object]:
        """Return the object that `--json` prints."""
        stops = self.case.instance.stops

        def listing(plan: Judged) -> dict[str, object]:
            routes = [[stops[stop].id for stop in route] for route in plan.tours]
            return {**self._figures(plan), "feasible": not plan.violations, "routes": routes}

        return {
            "instance": self.case.instance.name,
            "method": self.method,
            "normal_stops": self.case.normal,
            "peak_stops": len(stops),
            "peak_only": [s.id for s, only in zip(stops, self.case.peak_only, strict=True) if only],
            "ignored": list(self.ignored),
            "unserved": [{"stop": stops[u.stop].id, "reason": u.reason} for u in self.unserved],
            "seconds": round(self.seconds, 3),
            "normal": [listing(plan) for plan in self.normal],
            "front": [listing(plan) for plan in self.front],
        }

    def summary(self) -> str:
        """Return the two ends of the front for each fleet size."""
        instance, units = self.case.instance, self.case.instance.units
        lines = [
            f"{instance.name}: {self.case.description}",
            f"{self.method} found {counted(len(self.normal), 'normal plan')} and "
            f"{counted(len(self.front), 'peak plan')} in {self.seconds:.1f} s.",
        ]
        if self.front:
            lines.append(f"{'Vehicles':>8}{'Plans':>7}{'Quickest':>24}{'Most similar':>24}")
        for vehicles, group in groupby(self.front, lambda plan: plan.vehicles):
            plans = list(group)
            ends = [f"{duration(p.longest, units)} at {p.similarity:4.0%}" for p in plans]
            lines.append(f"{vehicles:8}{len(plans):7}{ends[0]:>24}{ends[-1]:>24}")
        if self.ignored:
            broken = sum(bool(plan.violations) for plan in self.front)
            lines.append(f"It ignores {listed(self.ignored)}. Plans that break a rule: {broken}.")
        lines += [f"Unserved: {instance.stops[u.stop].id}. {u.reason}" for u in self.unserved]
        return "\n".join(lines)

    def records(self) -> Records:
        """Return a row and a line for each route of each plan, and a point for each place."""
        instance, rows = self.case.instance, list(self._routes())
        first = len(instance.depots)
        shapes = [
            Shape("depot", [node], {"id": depot.id, "name": depot.name})
            for node, depot in enumerate(instance.depots)
        ]
        reasons = {left.stop: left.reason for left in self.unserved}
        for k, stop in enumerate(instance.stops):
            about: dict[str, Cell] = {"id": stop.id, "name": stop.name}
            about |= {"peak_only": int(self.case.peak_only[k]), "unserved_reason": reasons.get(k)}
            shapes.append(Shape("stop", [first + k], with_own_columns(about, stop.extra)))
        shapes += [Shape("route", path, row) for path, row in rows]
        left_out: list[dict[str, Cell]] = [
            {"period": "peak", "stops": instance.stops[stop].id, "unserved_reason": reason}
            for stop, reason in reasons.items()
        ]
        return Records(instance, [*(row for _, row in rows), *left_out], shapes)

    def _figures(self, plan: Judged) -> dict[str, Cell]:
        figures: dict[str, Cell] = {"vehicles": plan.vehicles, "longest": plan.longest}
        if plan.closest:
            figures["similarity"] = plan.similarity
            figures["same_driver"] = len(drivers(plan)[1])
            figures["closest_normal"] = self.normal.index(plan.closest) + 1
        return figures | {"distance": plan.distance}

    def _routes(self) -> Iterator[tuple[tuple[int, ...], dict[str, Cell]]]:
        instance = self.case.instance
        for period, plans in (("peak", self.front), ("normal", self.normal)):
            for number, plan in enumerate(plans, 1):
                whole = {"period": period, "plan": number, **self._figures(plan)}
                whole["broken_rules"] = len(plan.violations)
                for k, (driver, stops) in enumerate(zip(drivers(plan)[0], plan.tours, strict=True)):
                    row = whole | {"driver": driver + 1 if plan.closest else k + 1}
                    row["vehicle"] = instance.fleet[plan.tours.types[k]].name
                    row["duration"] = plan.durations[k]
                    if plan.closest:
                        row["kept_legs"] = len(plan.closest.legs & set(pairwise(plan.paths[k])))
                    row["stops"] = ids_text(instance.stops[stop].id for stop in stops)
                    yield plan.paths[k], row

"""The smallest changes that would serve a stop which a plan leaves out."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances.diagnosis import explain, more_trips, relaxation, splitting, too_large
from routelab.instances.diagnosis.insertion import Insertions, Limit
from routelab.instances.diagnosis.instructions import changes
from routelab.instances.diagnosis.options import Option, options
from routelab.instances.diagnosis.phrases import BY_CHOICE, CROWDED, IMPOSSIBLE, NOT_DIRECTLY
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Instance
from routelab.instances.model.numbering import route_number
from routelab.instances.model.orders import pieces
from routelab.instances.model.requests import with_partners
from routelab.instances.model.working_day import is_walked, rules_of
from routelab.instances.plan import Plan, Route, Unserved, Visit
from routelab.instances.streets import Watch, unwatched
from routelab.instances.wording import capital, figure, unbracketed

_MOST_CHOICES = 3  # for one stop, beside splitting it and another trip
_Changed = tuple[Instance, Plan]


@dataclass(frozen=True, eq=False)
class Remedy:
    """A change to the instance, and the plan that then serves `stop` as well.

    Both were evaluated, and are made again on first use, since a matrix may be copied for them.
    `serves` has every stop that the plan gains: also the other end of a job, or a trip's many.
    """

    stop: int
    text: str
    _make: Callable[[], _Changed] = field(repr=False)
    serves: frozenset[int] = frozenset()

    @cached_property
    def _changed(self) -> _Changed:
        instance, plan = self._make()
        return instance, explain(instance, plan)

    @property
    def instance(self) -> Instance:
        return self._changed[0]

    @property
    def plan(self) -> Plan:
        return self._changed[1]


class Case(NamedTuple):
    """An unserved stop. Its remedies, if it has any, begin with the smallest."""

    stop: int
    reason: str
    remedies: tuple[Remedy, ...]


def impossible(instance: Instance) -> list[Unserved]:
    """Return the stops that are excluded, or that no vehicle could serve on any route."""
    return [
        left
        for left in explain(instance, Plan()).unserved
        if left.reason.startswith(IMPOSSIBLE) or instance.stops[left.stop].excluded
    ]


def propose(instance: Instance, plan: Plan, watch: Watch = unwatched) -> list[Remedy]:
    """Return the remedies of each unserved stop, the smallest first. Each stands by itself.

    For a plan without routes, they are those of the `impossible` stops, and of those that the plan
    calls impossible on a route of their own.
    """
    return [remedy for case in cases(instance, plan, watch) for remedy in case.remedies]


def cases(instance: Instance, plan: Plan, watch: Watch = unwatched) -> Iterator[Case]:
    """Yield what `propose` finds stop by stop, with the reasons and the stops beyond help.

    Optional stops come last. One whose reason is that it was left out by choice is no case.
    """
    not_alone = [left for left in plan.unserved if left.reason.startswith(NOT_DIRECTLY)]
    plan = Plan(plan.routes)
    faults = len(evaluate(instance, plan).violations)
    begun = any(route.visits for route in plan.routes)
    if begun:
        unserved = list(explain(instance, plan, thorough=True).unserved)
    else:
        unserved = list({left.stop: left for left in (*not_alone, *impossible(instance))}.values())
    unserved = [left for left in unserved if not left.reason.startswith(BY_CHOICE)]
    unserved.sort(key=lambda left: left.by_choice)
    room, shared = Insertions(instance, plan), _with_another_trip(instance, plan, unserved)
    absent = {left.stop for left in unserved if not instance.stops[left.stop].excluded}
    found: dict[frozenset[int], list[Remedy]] = {}  # the two ends of a job have the same
    for done, left in enumerate(unserved):
        watch("Looking for remedies", done / len(unserved))
        request = frozenset(with_partners(instance, [left.stop]))
        is_whole = len(request) == 1 + bool(instance.stops[left.stop].job)
        if request not in found and is_whole and request <= absent:
            helps = [shared] if shared and left.stop in shared.serves else []
            found[request] = [*_remedies(room, left.stop, faults, trips=not helps), *helps]
        own = (replace(remedy, stop=left.stop) for remedy in found.get(request, ()))
        yield Case(left.stop, left.reason, tuple(own))


def another_trip(instance: Instance, plan: Plan) -> Remedy | None:
    """Return the remedy of one more trip for the vehicles, if that would serve more stops."""
    return _with_another_trip(instance, plan, explain(instance, plan).unserved)


def _with_another_trip(instance: Instance, plan: Plan, left: Iterable[Unserved]) -> Remedy | None:
    crowded = [each.stop for each in left if each.reason.startswith(CROWDED)]
    if (found := more_trips.filled(instance, plan, crowded)) is None:
        return None
    changed = found.instance, found.plan
    if len(evaluate(*changed).violations) > len(evaluate(instance, plan).violations):
        return None
    return Remedy(min(found.served), found.text, lambda: changed, found.served)


def _remedies(room: Insertions, stop: int, faults: int, *, trips: bool) -> Iterator[Remedy]:
    """Yield what the evaluation accepts. The plan breaks `faults` rules already.

    Without `trips`, none of them raises a limit on trips.
    """
    request = with_partners(room.instance, [stop])

    def checked(
        make: Callable[[], _Changed], *steps: str, before: Instance = room.instance
    ) -> Remedy | None:
        with suppress(InputError):  # the change passes a bound of the model
            if room.instance.travel.map:
                make = partial(_on_open_roads, room.instance, stop, make)
            instance, plan = make()
            judged = evaluate(instance, plan)
            wanted = {*request, *range(len(room.instance.stops), len(instance.stops))}
            serving = [route for route in judged.routes if wanted & set(route.stops.tolist())]
            missed = wanted & {left.stop for left in judged.unserved}
            if missed or len(judged.violations) > faults or any(r.violations for r in serving):
                return None
            text = _sentence([*steps, *changes(before, instance)], room, plan, stop)
            return Remedy(stop, text, make, frozenset(request))
        return None

    texts: set[str] = set()
    fewest = inf
    for option in options(room, stop, trips=trips):
        if option.limits > fewest or len(texts) == _MOST_CHOICES:
            break
        remedy = checked(partial(_placed, room, option))
        if remedy and remedy.text not in texts:
            texts.add(remedy.text)
            fewest = option.limits
            yield remedy
    needed = splitting.parts_needed(room.instance, stop)
    # No search splits deliveries under the rules of a working day.
    if needed and not rules_of(room.instance) and (sharing := _sharing(room.instance, stop)):
        step = f"let {sharing[0]} vehicles share it"
        step += "" if room.instance.split else " by split deliveries (--split)"
        if remedy := checked(partial(_shared, room, stop, *sharing), step):
            yield remedy
    if needed and not room.instance.split:
        step = f"split it into {needed[0]} stops{_part_size(room.instance, stop, *needed)}"
        with suppress(InputError):
            parts = splitting.split(room.instance, stop, *needed)  # each may need a change too
            if remedy := checked(partial(_in_parts, room, stop, *needed), step, before=parts):
                yield remedy


def _on_open_roads(old: Instance, stop: int, make: Callable[[], _Changed]) -> _Changed:
    """Make a change, and find the legs again if longer hours run into a road's closure."""
    from routelab.instances.roads import offline  # it brings scipy

    new, plan = make()
    if offline.meets_other_closures(old, new) and (routed := offline.routed_again(new)):
        k = next(k for k, route in enumerate(plan.routes) if stop in route.stops)
        new = relaxation.eased(routed, plan, k)
        if offline.meets_other_closures(routed, new):
            raise InputError("the way round runs into a further closure")
    return new, plan


def _placed(room: Insertions, option: Option) -> _Changed:
    k, route = option.place
    plan = Plan(relaxation.with_item(room.plan.routes, k, route))
    if option.prepare:
        return option.prepare(room.instance), plan
    return relaxation.eased(room.instance, plan, k) if option.limits else room.instance, plan


def _sharing(instance: Instance, stop: int) -> tuple[int, int] | None:
    """Return the fewest vehicles of one type that could share a stop's order, and that type."""
    parts = pieces(instance).fewest_parts[stop]
    able = too_large.suiting(instance, np.array([stop]))[0]
    kinds = np.flatnonzero(parts > 1).tolist()
    kind = min(kinds, key=lambda kind: (not able[kind], parts[kind]), default=None)
    return None if kind is None else (int(parts[kind]), kind)


def _shared(room: Insertions, stop: int, parts: int, kind: int) -> _Changed:
    """Allow splitting, and give nearly equal parts of a stop a route each."""
    instance, total = room.instance.with_rules(split=True), int(pieces(room.instance).total[stop])
    shares = ((total + k) // parts / total for k in reversed(range(parts)))
    plan = Plan((*room.plan.routes, *(Route((Visit(stop, share),), kind) for share in shares)))
    return relaxation.eased(instance, plan, len(room.plan.routes)), plan


def _in_parts(room: Insertions, stop: int, parts: int, capacity: tuple[float, ...]) -> _Changed:
    """Split a stop, and give each part the best gap in which no vehicle has to grow."""
    instance, plan = splitting.split(room.instance, stop, parts, capacity), room.plan
    for part in (stop, *range(len(room.instance.stops), len(instance.stops))):
        now = Insertions(instance, plan)
        strain = now.strain(part)
        if (gap := strain.best(strain.shares[Limit.CAPACITY] == 0)) is not None:
            limits = int(np.count_nonzero(strain.shares[:, gap])) or int(is_walked(instance))
            instance, plan = _placed(now, Option(limits, 0.0, gap, now.with_stop(gap, part)))
    return instance, plan


def _part_size(instance: Instance, stop: int, parts: int, capacity: tuple[float, ...]) -> str:
    orders = (instance.stops[stop].delivery, instance.stops[stop].pickup)
    needs = np.max([order for order in orders if order], axis=0).tolist()
    sizes = splitting.part(tuple(needs), capacity, 0, parts)
    named = (
        f"{figure(size)} ({unbracketed(name)})"
        for size, name in zip(sizes, instance.loads, strict=True)
    )
    return f" of up to {' and '.join(named)}"


def _sentence(steps: list[str], room: Insertions, plan: Plan, stop: int) -> str:
    if not steps:
        k = next(k for k, route in enumerate(plan.routes) if stop in route.stops)
        number = route_number(room.instance, plan, k)
        where = f"route {number}" if k < len(room.plan.routes) else "an idle vehicle"
        return f"Give it to {where}; no limit has to change."
    text = ", ".join([*steps[:-1], "and " * (len(steps) > 1) + steps[-1]])
    return f"{capital(text)}."

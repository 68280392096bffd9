"""The smallest changes that would serve a stop which a plan leaves out."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from routelab.instances.diagnosis import IDLE, explain, relaxation, splitting, too_large
from routelab.instances.diagnosis.insertion import Insertions, Limit
from routelab.instances.diagnosis.single_stop import NOT_DIRECTLY
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Instance
from routelab.instances.model.orders import pieces
from routelab.instances.plan import Plan, Route, Unserved, Visit
from routelab.instances.streets import Watch, unwatched
from routelab.instances.wording import capital, figure, unbracketed

_MOST_CHOICES = 3  # for one stop, beside splitting it
_TIMES = [Limit.WINDOW, Limit.LATER_WINDOWS, Limit.END]
_Changed = tuple[Instance, Plan]


@dataclass(frozen=True, eq=False)
class Remedy:
    """A change to the instance, and the plan that then serves `stop` as well.

    Both were evaluated, and are made again on first use, since a matrix may be copied for them.
    """

    stop: int
    text: str
    _make: Callable[[], _Changed] = field(repr=False)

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


class _Option(NamedTuple):
    """A gap for the stop. `prepare` makes a change that leaves nothing for `eased` to do."""

    limits: int
    size: float
    gap: int
    prepare: Callable[[Instance], Instance] | None = None


def impossible(instance: Instance) -> list[Unserved]:
    """Return the stops that are excluded, or that no vehicle could serve on any route."""
    possible = IDLE, too_large.IN_PARTS, NOT_DIRECTLY
    unserved = explain(instance, Plan()).unserved
    return [left for left in unserved if not left.reason.startswith(possible)]


def propose(instance: Instance, plan: Plan, watch: Watch = unwatched) -> list[Remedy]:
    """Return the remedies of each unserved stop, the smallest first. Each stands by itself.

    For a plan without routes, they are those of the `impossible` stops.
    """
    return [remedy for case in cases(instance, plan, watch) for remedy in case.remedies]


def cases(instance: Instance, plan: Plan, watch: Watch = unwatched) -> Iterator[Case]:
    """Yield what `propose` finds stop by stop, with the reasons and the stops beyond help."""
    plan = Plan(plan.routes)
    faults = len(evaluate(instance, plan).violations)
    begun = any(route.visits for route in plan.routes)
    unserved = explain(instance, plan).unserved if begun else impossible(instance)
    room = Insertions(instance, plan)
    for done, left in enumerate(unserved):
        watch("Looking for remedies", done / len(unserved))
        found = () if instance.stops[left.stop].excluded else _remedies(room, left.stop, faults)
        yield Case(left.stop, left.reason, tuple(found))


def _remedies(room: Insertions, stop: int, faults: int) -> Iterator[Remedy]:
    """Yield what the evaluation accepts. The plan breaks `faults` rules already."""

    def checked(make: Callable[[], _Changed], *steps: str) -> Remedy | None:
        with suppress(InputError):  # the change passes a bound of the model
            instance, plan = make()
            judged = evaluate(instance, plan)
            wanted = {stop, *range(len(room.instance.stops), len(instance.stops))}
            serving = [route for route in judged.routes if wanted & set(route.stops.tolist())]
            missed = wanted & {left.stop for left in judged.unserved}
            if missed or len(judged.violations) > faults or any(r.violations for r in serving):
                return None
            text = _sentence(
                [*steps, *relaxation.changes(room.instance, instance)], room, plan, stop
            )
            return Remedy(stop, text, make)
        return None

    texts: set[str] = set()
    fewest = len(Limit)
    for option in sorted(_options(room, stop), key=lambda option: option[:3]):
        if option.limits > fewest or len(texts) == _MOST_CHOICES:
            break
        remedy = checked(partial(_placed, room, stop, option))
        if remedy and remedy.text not in texts:
            texts.add(remedy.text)
            fewest = option.limits
            yield remedy
    needed = splitting.parts_needed(room.instance, stop)
    if needed and (sharing := _sharing(room.instance, stop)):
        step = f"let {sharing[0]} vehicles share it"
        step += "" if room.instance.split else " by split deliveries (--split)"
        if remedy := checked(partial(_shared, room, stop, *sharing), step):
            yield remedy
    if needed and not room.instance.split:
        step = f"split it into {needed[0]} stops{_part_size(room.instance, stop, *needed)}"
        if remedy := checked(partial(_in_parts, room, stop, *needed), step):
            yield remedy


def _options(room: Insertions, stop: int) -> Iterator[_Option]:
    """Yield the best gap for each set of limits that could be eased, and earlier starts."""
    strain = room.strain(stop)
    passed = strain.shares > 0
    sets = (1 << np.arange(len(Limit))) @ passed
    for limits in np.unique(sets).tolist():
        if (gap := strain.best(sets == limits)) is not None:
            yield _Option(limits.bit_count(), strain.shares[:, gap].sum(), gap)

    only_late = (strain.lateness > 0) & ~np.delete(passed, _TIMES, axis=0).any(axis=0)
    if (gap := strain.best(only_late, strain.lateness)) is not None:
        kind = room.with_stop(gap, stop)[1].vehicle_type
        earlier = partial(relaxation.started_earlier, kind=kind, by=float(strain.lateness[gap]))
        yield _Option(1, strain.shares[_TIMES, gap].max(), gap, earlier)
    if opens := room.instance.stops[stop].opens:
        unhindered = room.strain(stop, always_open=True)
        fitting = ~unhindered.shares.any(axis=0) & (strain.last_start < opens)
        if (gap := strain.best(fitting, -strain.last_start)) is not None:
            latest = float(strain.last_start[gap])
            earlier = partial(relaxation.opened_earlier, stop=stop, latest=latest)
            yield _Option(1, strain.shares[:, gap].max(), gap, earlier)


def _placed(room: Insertions, stop: int, option: _Option) -> _Changed:
    k, route = room.with_stop(option.gap, stop)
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
            limits = np.count_nonzero(strain.shares[:, gap])
            instance, plan = _placed(now, part, _Option(int(limits), 0.0, gap))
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
        where = f"route {k + 1}" if k < len(room.plan.routes) else "an idle vehicle"
        return f"Give it to {where}; no limit has to change."
    text = ", ".join([*steps[:-1], "and " * (len(steps) > 1) + steps[-1]])
    return f"{capital(text)}."

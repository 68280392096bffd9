"""Which steps of one vehicle's day are fixed by the news, and which are free again."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from math import inf
from typing import NamedTuple

from routelab.instances.model import Instance, Stop, VehicleType
from routelab.instances.model.past import Past, PastStep
from routelab.instances.model.under_way import whereabouts
from routelab.instances.model.windows import within
from routelab.instances.replanning.news import Mark

_SHORT_WAIT = 900.0  # seconds that a driver may wait at the next stop and still be bound to it


class Report(NamedTuple):
    """The news of one vehicle. Its `marks` are by a stop's id."""

    now: float
    marks: Mapping[str, Mark]
    delay: float
    out_of_service: bool


class Cut(NamedTuple):
    """The `steps` that are fixed. A vehicle without any may leave at `free`.

    If a trip was given up before its first stop, `free` is when its goods are back at the depot.
    """

    steps: list[PastStep]
    free: float
    turned_back: bool = False


def cut(instance: Instance, vehicle: VehicleType, day: Past, news: Report) -> Cut:
    """Return what is fixed of a whole planned `day`.

    That is what has begun, with a drive to its end. A driver who is about to serve a stop is bound
    to it, and one who has loaded a trip to its first stop.
    """
    news = _without_called_off(day, news)
    steps = _as_marked(list(day.steps), news)
    count = _begun(steps, news)
    if not count and day.departure >= news.now:
        return Cut([], day.departure + news.delay if news.delay else 0.0)
    kept, ahead = steps[:count], steps[count:]
    is_loaded = _last_call(kept) is None or _last_call(kept) == "reload"
    if news.out_of_service:
        if is_loaded:
            return _turned_back(vehicle, day, kept, news)
        while kept[-1].activity == "drive" and kept[-1].leave > news.now and not kept[-1].depot:
            kept.pop()
        return Cut(_held(vehicle, day, kept, news.now, news.delay), 0.0)

    while ahead and _must_drive_on(kept, ahead, is_loaded):
        kept.append(ahead.pop(0))
    first = next((at for at, step in enumerate(ahead) if step.activity == "stop"), None)
    if first is not None:
        step, stop = ahead[first], instance.stops[whereabouts(instance).stops[ahead[first].stop]]
        is_there = bool(kept) and kept[-1].activity == "drive" and kept[-1].stop == step.stop
        on_time = not news.delay and news.marks.get(step.stop) != "open"
        wait = step.start - max(news.now, kept[-1].leave) if is_there and not first else inf
        sets_up = is_there and stop.times_for(vehicle)[0] > 0  # which a free vehicle there skips
        if on_time and (is_loaded or sets_up or wait <= _SHORT_WAIT * instance.units.clock):
            return Cut([*kept, *ahead[: first + 1]], 0.0)
        if is_loaded:
            held = _held(vehicle, day, kept, news.now, news.delay)
            visit = _retimed(stop, step, max(news.now, held[-1].leave if held else 0.0))
            return Cut([*held, visit], 0.0) if visit else _turned_back(vehicle, day, kept, news)
        if sets_up:
            kept.pop()
    return Cut(_held(vehicle, day, kept, news.now, news.delay), 0.0)


def _without_called_off(day: Past, news: Report) -> Report:
    """Drop the marks of the stops that have failed without a visit, being too far ahead for one."""
    marks, is_reached = dict(news.marks), day.departure < news.now
    last_done = max(
        (at for at, s in enumerate(day.steps) if marks.get(s.stop) == "done"), default=0
    )
    for at, step in enumerate(day.steps):
        if step.activity not in ("stop", "reload") or step.start < news.now:
            continue
        if at <= last_done:
            is_reached = True
        elif marks.get(step.stop) != "failed":
            is_reached = False
        elif not is_reached:
            del marks[step.stop]
    return news._replace(marks=marks)


def _as_marked(steps: list[PastStep], news: Report) -> list[PastStep]:
    """Return the steps with all over by now that precede a stop which is marked as over."""
    last = _last_over(steps, news)
    over = [
        replace(step, start=min(step.start, news.now), leave=min(step.leave, news.now))
        for step in steps[:last]
        if not (step.activity == "stop" and news.marks.get(step.stop) == "open")
        and not (step.activity == "break" and step.start >= news.now)
    ]
    calls = [step for step in over if step.activity in ("stop", "reload")]
    pairs = zip(calls, [None, *calls], strict=False)
    empty = {id(b or a) for a, b in pairs if a.activity == "reload" and (not b or b.depot)}
    return [step for step in over if id(step) not in empty] + steps[last:]


def _last_over(steps: list[PastStep], news: Report) -> int:
    """Return how many steps lead through the last stop that is marked as done or failed."""
    marks = [news.marks.get(step.stop) if step.activity == "stop" else None for step in steps]
    return max((at for at, mark in enumerate(marks, 1) if mark in ("done", "failed")), default=0)


def _begun(steps: list[PastStep], news: Report) -> int:
    """Return how many steps have begun. A delay that was reported earlier goes on."""
    holds = (at for at, step in enumerate(steps, 1) if step.activity == "hold")
    count, held = _last_over(steps, news), max(holds, default=0)
    for step in steps[count:]:
        is_open = step.activity == "stop" and news.marks.get(step.stop) == "open"
        if is_open or (step.start >= news.now and count >= held):
            break
        count += 1
    return count


def _last_call(steps: list[PastStep]) -> str | None:
    return next((s.activity for s in reversed(steps) if s.activity in ("stop", "reload")), None)


def _must_drive_on(kept: list[PastStep], ahead: list[PastStep], is_loaded: bool) -> bool:
    """Return whether the next step belongs to a leg that has begun, or to a loaded trip's first."""
    rest = next((step for step in ahead if step.activity != "break"), None)
    last = next((step for step in reversed(kept) if step.activity != "break"), None)
    is_midway = last is not None and last.activity == "drive" and not (last.stop or last.depot)
    return rest is not None and rest.activity == "drive" and (is_loaded or is_midway)


def _retimed(stop: Stop, step: PastStep, arrival: float) -> PastStep | None:
    """Return a visit after a later arrival, or None if the stop is closed by then."""
    soonest = max(arrival, step.start)
    windows = within(stop.windows, soonest, inf)
    if not windows and stop.late_cost is None:
        return None
    start = windows[0][0] if windows else soonest
    return replace(step, start=start, leave=start + step.leave - step.start)


def _turned_back(vehicle: VehicleType, day: Past, kept: list[PastStep], news: Report) -> Cut:
    """Give up a trip before its first stop. The way back takes as long as the way out has."""
    now = news.now
    loading = max((at for at, s in enumerate(kept) if s.activity == "reload"), default=0)
    begun = [
        replace(s, leave=min(s.leave, now), stop="", distance=0.0) if s.activity == "drive" else s
        for s in kept[loading:]
        if s.start < now or s.activity == "reload"
    ]
    way = replace(day, steps=tuple(begun)).driving()
    if not loading:
        return Cut([], now + way + news.delay, turned_back=True)
    reload, later = begun[0], kept[loading + len(begun) :]
    delay = news.delay + sum(s.leave - s.start for s in later if s.activity == "hold")
    steps = [*kept[:loading], replace(reload, activity="undone"), *begun[1:]]
    steps = _held(vehicle, day, steps, now, delay)
    if way:
        after = day.steps[day.steps.index(reload) + 1 :]
        leg = list(takewhile(lambda step: step.activity != "stop", after))
        share = way / max(way, replace(day, steps=tuple(leg)).driving())
        *steps, last = _driven(vehicle, day, steps, now, way)
        length = 2 * share * sum(step.distance for step in leg)
        steps.append(replace(last, depot=reload.depot, distance=length))
    back = max(now, steps[-1].leave)
    # Up to a hold, a later replanning takes the steps as fixed even if they have yet to begin.
    return Cut([*steps, PastStep(activity="hold", start=back, leave=back)], back, turned_back=True)


def _driven(
    vehicle: VehicleType, day: Past, steps: list[PastStep], now: float, way: float
) -> list[PastStep]:
    """Return the steps and a drive that takes some time, with the breaks that fall due on it."""
    so_far, start = replace(day, steps=tuple(steps)), max(now, steps[-1].leave)
    rested = so_far.rested_at(vehicle.break_time)
    due = min(
        rested + vehicle.break_after - start, vehicle.break_after_driving - so_far.driving(rested)
    )
    if not vehicle.has_recurring_break or way <= due:
        return [*steps, PastStep(activity="drive", start=start, leave=start + way)]
    halt = start + max(0.0, due)
    drive = [PastStep(activity="drive", start=start, leave=halt)] if due > 0 else []
    rest = PastStep(activity="break", start=halt, leave=halt + vehicle.break_time)
    return _driven(vehicle, day, [*steps, *drive, rest], now, way - max(0.0, due))


def _held(
    vehicle: VehicleType, day: Past, steps: list[PastStep], now: float, delay: float
) -> list[PastStep]:
    """Return the steps and a delay. A break that falls due while the driver is idle is taken."""
    since = steps[-1].leave if steps else day.departure
    until, added = max(now, since) + delay, []
    due = replace(day, steps=tuple(steps)).rested_at(vehicle.break_time) + vehicle.break_after
    if since < until and due < until:
        start = max(since, min(due, until - vehicle.break_time))
        if delay and start > now:
            added.append(PastStep(activity="hold", start=max(now, since), leave=start))
        leave = max(until, start + vehicle.break_time)
        added.append(PastStep(activity="break", start=start, leave=leave))
        since = until = leave
    if delay:
        added.append(PastStep(activity="hold", start=max(now, since), leave=until))
    return [*steps, *added]

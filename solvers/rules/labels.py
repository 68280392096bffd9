"""A label is a schedule so far, which may still leave up to `slack` later.

Its `time` is then `slope` times that much later. `worked` and `driven` count from the last break,
and `ridden` from the start of the limited rides that are under way. A late vehicle turns the clock
back, and adds that time warp to its `violation`.

`WalkedState.label` begins with scratch rows: a worklist, then a piece of a leg, then the windows
that the piece reaches. The labels of the halts follow from `LAYERS` on.
"""

from typing import Any

from routelab.solvers.jit import inlined
from routelab.solvers.rules.day import FOREVER, DayProblem, WalkedState, nudged

WORKLIST = 62
PIECE, REACHED, LAYERS = WORKLIST, WORKLIST + 1, 128
_RIVALS = 12  # a new label is compared with that many of the last, which are the most alike
_NOISE = 1e-12  # of the clock; labels that differ by less count as equal

Windows = tuple[int, int, float, float, float]
"""A range of `DayProblem.window`, how much sooner each opens, and the floor and ceiling on all."""


@inlined
def postpone(label: Any, delay: float) -> None:
    """Leave later."""
    label.departure += delay
    label.time += label.slope * delay
    label.slack -= delay
    label.driving += (label.slope - 1) * delay


@inlined
def spend(label: Any, time: float, driving: float) -> None:
    """Let some time pass, of which some is `driving`."""
    label.time += time
    label.worked += time
    label.ridden += time
    label.driven += driving
    label.driving += driving


@inlined
def refresh(label: Any) -> None:
    """Begin a new stretch of work."""
    label.worked = label.driven = 0.0


@inlined
def in_window(
    p: DayProblem, s: WalkedState, k: int, windows: Windows, late_rate: float, to: int, end: int
) -> int:
    """Copy label k into each window that it can reach, to the rows from `to` and before `end`.

    It leaves later rather than wait. Return the row after the last copy.
    """
    source, closes = s.label[k], windows[3]
    last = source.time + source.slope * source.slack
    for at in range(windows[0], windows[1]):
        opens = max(p.window[at].opens - windows[2], windows[3])
        if opens > min(p.window[at].closes, windows[4]):
            continue
        closes = min(p.window[at].closes, windows[4])
        if source.time <= nudged(closes) and to < end:
            s.label[to] = source
            label, to = s.label[to], to + 1
            if label.time < opens:
                postpone(label, min(label.slack, (opens - label.time) / label.slope))
                label.waiting += max(0.0, opens - label.time)
                spend(label, max(0.0, opens - label.time), 0.0)
            if last <= nudged(closes):
                return to
            label.slack = min(label.slack, max(0.0, closes - label.time) / label.slope)
    if source.time > nudged(closes) and to < end:
        s.label[to] = source
        label, to = s.label[to], to + 1
        label.slack = 0.0
        if late_rate >= 0:
            label.late_cost += late_rate * (label.time - closes)
        else:
            label.violation += label.time - closes
            label.departure -= label.time - closes  # so that the warp does not shorten the route
            label.time = closes
    return to


@inlined
def keep(s: WalkedState, k: int, shift: Any, plain: bool, first: int, end: int, room: int) -> int:
    """Add label k to a halt's, which are the rows from `first` to `end`. Return their new end."""
    new, kept = s.label[k], max(first, end - _RIVALS)
    for at in range(kept, end):
        if _dominates(s.label[at], new, shift, plain):
            return end
    for at in range(kept, end):
        if not _dominates(new, s.label[at], shift, plain):
            s.label[kept] = s.label[at]
            kept += 1
    if kept == room:
        return kept
    s.label[kept] = new
    return kept + 1


@inlined
def _dominates(one: Any, other: Any, shift: Any, plain: bool) -> bool:
    """Return whether `one` can be ready whenever `other` is, having left no sooner."""
    noise = _NOISE * abs(other.time)
    if one.taken != other.taken or one.violation > other.violation:
        return False
    if one.violation < other.violation:
        return True
    if one.time > other.time + noise or one.late_cost > other.late_cost * (1 + 1e-9):
        return False
    last = other.time + other.slope * other.slack
    waiting = max(0.0, last - one.time - one.slope * one.slack) - noise
    if not plain and (
        (shift.break_after < FOREVER and one.worked + waiting > other.worked)
        or (shift.break_after_driving < FOREVER and one.driven > other.driven + noise)
        or (shift.max_driving < FOREVER and one.driving > other.driving + noise)
        or (one.ridden > 0 and one.ridden + waiting > other.ridden)
    ):
        return False
    soonest = one.departure + min(one.slack, (other.time - one.time) / one.slope) + noise
    latest = one.departure + min(one.slack, (last - one.time) / one.slope) + noise
    return bool(other.departure <= soonest and other.departure + other.slack <= latest)

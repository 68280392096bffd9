"""The time windows and the service times of a VROOM request."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.formats.vroom.fields import Fields, Remarks, Window
from routelab.instances.model.units import DAY

_EPOCH = 1e8  # seconds; a later time is a Unix time stamp, and an earlier one counts from 0
_NEVER = 2**31 - 1  # what programs write for a window with no end
_ALWAYS = [(0.0, inf)]


class Clock:
    """Turns time stamps into seconds after the first midnight, in UTC."""

    def __init__(self, vehicles: Sequence[Fields], tasks: Sequence[Fields], remarks: Remarks):
        shifts = [vehicle.windows("time_window") for vehicle in vehicles]
        windows = [*shifts, *(task.windows("time_windows") for task in tasks)]
        stamps = [t for each in windows for pair in each for t in pair if _EPOCH <= t < _NEVER]
        late = [pair[0] for each in windows for pair in each if pair[0] >= _NEVER]
        if late:
            raise InputError(f"a time window starts at {late[0]:.0f}; times must be in seconds")
        self._midnight = min(stamps, default=0.0) // DAY * DAY
        self.day = date(1970, 1, 1) + timedelta(seconds=self._midnight) if stamps else None
        if self.day:
            remarks.add(f"The time stamps are shown in UTC, from midnight on {self.day}")
        self.shifts = [self._shifted((each or _ALWAYS)[0]) for each in shifts]
        self._starts, self._ends = np.array(self.shifts).T

    def window(self, task: Fields) -> tuple[Window, bool]:
        """Return one window for a task, and whether it allows all that the task's windows do.

        Windows outside every shift do not count, nor do gaps in which nobody works. If several
        windows remain, the one with the most time within a shift is returned.
        """
        windows = sorted(map(self._shifted, task.windows("time_windows") or _ALWAYS))
        if len(windows) == 1:
            return windows[0], True
        windows = [window for window in windows if self._worked(window) >= 0] or windows[:1]
        gaps = [(first[1] + 1, second[0] - 1) for first, second in pairwise(windows)]
        if all(self._worked(gap) < 0 for gap in gaps):
            return (windows[0][0], max(closes for _, closes in windows)), True
        return max(windows, key=self._worked), False

    def is_always_open(self, window: Window) -> bool:
        """Whether a window holds every shift."""
        return bool(window[0] <= self._starts.min() and self._ends.max() <= window[1])

    def _shifted(self, given: Window) -> Window:
        opens, closes = (max(time - self._midnight, 0.0) for time in given)
        return opens, inf if given[1] >= _NEVER else closes

    def _worked(self, window: Window) -> float:
        """Return the most of a window that lies in one shift. It is negative if none does."""
        inside = np.minimum(window[1], self._ends) - np.maximum(window[0], self._starts)
        return float(inside.max())


class TaskTimes:
    """The `setup` and `service` of tasks, which may depend on the vehicle's `type`."""

    def __init__(self, vehicles: Sequence[Fields], remarks: Remarks) -> None:
        self._remarks = remarks
        self._skills: dict[str, set[frozenset[str]]] = defaultdict(set)
        for vehicle in vehicles:
            self._skills[vehicle.text("type")].add(vehicle.skills())

    def of(self, task: Fields, key: str) -> float:
        """Return the longest time that a vehicle with the task's skills takes."""
        usual, by_type = task.number(key), task.by_type(f"{key}_per_type")
        if not by_type:
            return usual
        needed = task.skills()
        able = (kind for kind, sets in self._skills.items() if any(needed <= own for own in sets))
        if len(times := {by_type.get(kind, usual) for kind in able}) > 1:
            rule = "setup and service times that differ by vehicle type"
            self._remarks.unmet("per-type", rule, task.label)
        return max(times, default=usual)

"""The time windows and the service times of a VROOM request."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.formats.vroom.fields import Fields, Remarks, Window
from routelab.instances.model.units import DAY, Units
from routelab.instances.model.windows import Hours, between, open_during

_EPOCH = 1e8  # seconds; a later time is a Unix time stamp, and an earlier one counts from 0
_NEVER = 2**31 - 1  # what programs write for a window with no end
_ALWAYS = [(0.0, inf)]
_LEAD = DAY / 4  # for a vehicle that may leave at any time, before the first window closes
_FIRST_DAY = date(1970, 1, 1)


def midnight_of(units: Units) -> float:
    """Return the time stamp that an instance's times count from, or 0 if it has no date."""
    return (units.day - _FIRST_DAY).total_seconds() if units.clock and units.day else 0.0


class Clock:
    """Turns time stamps into seconds after the first midnight, in UTC.

    `timed` are the tasks and the breaks.
    """

    def __init__(self, vehicles: Sequence[Fields], timed: Sequence[Fields], remarks: Remarks):
        shifts = [(vehicle.windows("time_window") or _ALWAYS)[0] for vehicle in vehicles]
        windows = [*shifts, *(pair for each in timed for pair in each.windows("time_windows"))]
        if (last := max(opens for opens, _ in windows)) >= _NEVER:
            raise InputError(f"a time window starts at {last:.0f}; times must be in seconds")
        self._midnight, self.day = 0.0, None
        # A large closing time alone may stand for "never" in a request that counts from 0.
        if last >= _EPOCH and (closing := min(closes for _, closes in windows)) >= _EPOCH:
            first = min(time for pair in windows for time in pair if time >= _EPOCH)
            if any(start < _EPOCH for start, _ in shifts):
                first = min(first, closing - _LEAD)
            self._midnight = first // DAY * DAY
            self.day = _FIRST_DAY + timedelta(seconds=self._midnight)
            remarks.add(f"The time stamps are shown in UTC, from midnight on {self.day}")
        self._starts, self._ends = np.array([*map(self._shifted, shifts)]).T

    def shift(self, vehicle: Fields) -> Window:
        """Return when a vehicle works."""
        return self._shifted((vehicle.windows("time_window") or _ALWAYS)[0])

    def windows(self, fields: Fields) -> tuple[Window, ...]:
        """Return the `time_windows` of a task or a break, in order and without overlaps."""
        return between(**open_during(map(self._shifted, fields.windows("time_windows") or _ALWAYS)))

    def hours(self, task: Fields) -> Hours:
        """Return a task's windows, as few as say the same.

        Windows outside every shift do not count, nor do gaps in which nobody works.
        """
        windows = self.windows(task)
        if len(windows) == 1:
            return open_during(windows)
        hours = open_during([*filter(self._is_worked, windows)] or windows[:1])
        hours["gaps"] = tuple((a, b) for a, b in hours["gaps"] if self._is_worked((a + 1, b - 1)))
        return hours

    def _shifted(self, given: Window) -> Window:
        opens, closes = (max(time - self._midnight, 0.0) for time in given)
        return opens, inf if given[1] >= _NEVER else closes

    def _is_worked(self, window: Window) -> bool:
        first, last = np.maximum(window[0], self._starts), np.minimum(window[1], self._ends)
        return bool((first <= last).any())


class TaskTimes:
    """The `setup` and `service` of tasks, which may depend on the vehicle's `type`."""

    def __init__(self, vehicles: Sequence[Fields]) -> None:
        self._skills: dict[str, set[frozenset[str]]] = defaultdict(set)
        for vehicle in vehicles:
            self._skills[vehicle.text("type")].add(vehicle.skills())

    def of(self, task: Fields, key: str, needed: frozenset[str]) -> tuple[float, dict[str, float]]:
        """Return a task's usual time, and that of each type that has the skills and differs."""
        usual, by_type = task.number(key), task.by_type(f"{key}_per_type")
        if not by_type:
            return usual, {}
        able = (kind for kind, sets in self._skills.items() if any(needed <= own for own in sets))
        times = {kind: by_type.get(kind, usual) if kind else usual for kind in able}
        if len(set(times.values())) == 1:
            return max(times.values()), {}
        return usual, {kind: time for kind, time in times.items() if time != usual}

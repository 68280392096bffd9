"""Dates and times for people. Days are numbered from `Units.day`, which is day 0."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from routelab.instances.evaluation import Evaluation
from routelab.instances.model import Instance
from routelab.instances.model.units import DAY, Units
from routelab.instances.model.windows import Window

_DASH = "\N{EN DASH}"


@dataclass(frozen=True)
class SheetClock:
    """Writes times for the sheet of one `day`. Any other day's have their date, if it is known."""

    units: Units
    day: int | None

    @property
    def date(self) -> str:
        """The sheet's date, or "" if it has none."""
        found = None if self.day is None else self.units.date_of(self.day * DAY)
        return found.isoformat() if found else ""

    def time(self, value: float) -> str:
        """Return a point in time, such as "9:05", or "2026-03-18 1:30" on another day."""
        return self.units.moment(value, today=self.day)

    def windows(self, windows: Sequence[Window]) -> str:
        """Return opening hours, such as "8:00-12:00, 14:00-18:00"."""
        texts = [self._window(*window) for window in windows]
        if len(texts) > 1:  # among others, a whole day has to be named
            texts = [text or f"all of {self.date}" for text in texts]
        return ", ".join(texts)

    def _window(self, opens: float, closes: float) -> str:
        """A limit that only says "on this day" is left out."""
        day = day_of(self.units, opens)
        if not self.units.date_of(opens) or closes > (day + 1) * DAY:
            return self._span(opens, closes)
        own = replace(self, day=day)
        if day_of(self.units, closes) == day:
            hours = own._span(opens, closes)
        else:
            hours = "" if opens == day * DAY else f"{own.time(opens)}{_DASH}24:00"
        return hours if day == self.day else f"{own.date} {hours}".strip()

    def _span(self, opens: float, closes: float) -> str:
        if opens in (0, (self.day or 0) * DAY):
            return f"by {self.time(closes)}" if closes < inf else ""
        if closes == inf:
            return f"from {self.time(opens)}"
        return f"{self.time(opens)}{_DASH}{self.time(closes)}"


def day_of(units: Units, value: float) -> int:
    """Return the number of a time's day. Without dates, everything counts from day 0."""
    found = units.date_of(value)
    return (found - units.day).days if found and units.day else 0


def plan_days(instance: Instance, evaluation: Evaluation) -> list[int]:
    """Return the days on which a route starts or an unserved stop opens, in order."""
    times = [route.departure for route in evaluation.routes if len(route.stops)]
    left = (instance.stops[each.stop] for each in evaluation.unserved)
    times += [stop.opens for stop in left if (stop.opens, stop.closes) != (0, inf)]
    return sorted({day_of(instance.units, time) for time in times}) or [0]

"""An instance's times and lengths as people write them."""

from dataclasses import dataclass
from datetime import date
from math import isfinite

from routelab.instances._wording import figure

DAY = 86_400


@dataclass(frozen=True, kw_only=True)
class Units:
    """With `clock`, durations are seconds, and times count from midnight, of `day` if it is known.

    With `metres`, lengths are metres. Otherwise the numbers are the file's own, with no unit.
    """

    clock: bool = False
    metres: bool = False
    day: date | None = None

    def time(self, value: float, *, seconds: bool = False) -> str:
        """Return a point in time, such as "9:05", or "1:30 +1" on the next day."""
        if not (self.clock and isfinite(value)):
            return figure(value)
        days, rest = divmod(round(value) if seconds else round(value / 60) * 60, DAY)
        text = f"{rest // 3600}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if seconds else "")
        return f"{text} {days:+}" if days else text

    def duration(self, value: float) -> str:
        """Return a length of time, such as "45 s", "12 min" or "2 h 05"."""
        if not (self.clock and isfinite(value)):
            return figure(value)
        if round(value) < 60:
            return f"{round(value)} s"
        hours, minutes = divmod(round(value / 60), 60)
        return f"{hours} h {minutes:02}" if hours else f"{minutes} min"

    def length(self, value: float) -> str:
        """Return a distance, such as "850 m" or "12.4 km"."""
        if not (self.metres and isfinite(value)):
            return figure(value)
        return f"{round(value)} m" if round(value) < 1000 else f"{value / 1000:,.1f} km"

"""The field for an instance's rush hours."""

from itertools import pairwise
from math import inf

from PySide6.QtWidgets import QLineEdit

from routelab.app.window.common.formats import Timing, rush_hours_in, span
from routelab.instances.model import Instance
from routelab.instances.model.units import DAY


class RushField(QLineEdit):
    """On the clock, it shows and takes the rush hours of one day, which hold for every day."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(_text(instance), placeholderText="none")
        self.setAccessibleName("Rush hours")
        self._first_text = self.text()
        example = f"{'7:00-9:00' if instance.units.clock else '100-200'}=0.6"
        self.help = f"Such as {example}, for 60 % of the usual speed. Semicolons between several."
        if instance.rush and (classes := len(instance.rush.speeds)) > 1:
            self.help = f"The first of {classes} classes of road. What you type replaces them all."

    @property
    def retyped(self) -> list[str] | None:
        """The rush hours in the field, or None if it is as it was."""
        return None if self.text() == self._first_text else rush_hours_in(self.text())


def _text(instance: Instance) -> str:
    if (rush := instance.rush) is None:
        return ""
    hours = span(Timing.of(instance.units).time)
    factors = {}  # by their ends, so that a whole night replaces its part after midnight
    for (start, end), factor in zip(pairwise((0.0, *rush.times, inf)), rush.speeds[0], strict=True):
        if factor != 1 and start < end:
            if instance.units.clock and end < inf:
                start, end = start % DAY, end % DAY or DAY
            factors[end] = f"{hours.show((start, end))}={factor:g}"
    return "; ".join(factors.values())

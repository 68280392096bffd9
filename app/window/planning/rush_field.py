"""The field for an instance's rush hours."""

from itertools import pairwise
from math import inf

from PySide6.QtWidgets import QLineEdit

from routelab.app.window.common.formats import NUMBER, Timing, assigned, span
from routelab.instances.errors import InputError
from routelab.instances.model import Instance, RushHours
from routelab.widgets.common.text import shortened


class RushField(QLineEdit):
    """Speeds that differ by the class of a road come from a file, and cannot be retyped."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(placeholderText="none")
        self.setAccessibleName("Rush hours")
        example = f"{'7:00-9:00' if instance.units.clock else '100-200'} = 0.6"
        self._rush = rush = instance.rush
        self._format = assigned(span(Timing.of(instance.units).time), NUMBER, example)
        self.help = f"Such as {example}, for 60 % of the usual speed. Semicolons between several."
        if rush:
            periods = zip(pairwise((0.0, *rush.times, inf)), rush.speeds[0], strict=True)
            self.setText(self._format.show({s: f for s, f in periods if f != 1 and s[0] < s[1]}))
        if rush and len(rush.speeds) > 1:
            self.setEnabled(False)
            self.help = f"The first of the file's {len(rush.speeds)} classes of road."
        self._first_text = self.text()

    def value(self) -> RushHours | None:
        """Return the rush hours that are typed, or raise InputError."""
        if (text := self.text()) == self._first_text:
            return self._rush
        try:
            periods = [(*hours, factor) for hours, factor in self._format.read(text).items()]
            return RushHours.during(periods) if periods else None
        except (InputError, ValueError) as error:
            self.setFocus()
            typed = ":" if isinstance(error, InputError) else f": {shortened(text, 60)!r}"
            raise InputError(f"Rush hours{typed} {error}.") from None

"""The field for an instance's rush hours."""

from PySide6.QtWidgets import QLineEdit

from routelab.app.window.common.formats import Timing, rush_hours_in
from routelab.instances.io.rush_hours import rush_texts
from routelab.instances.model import Instance


class RushField(QLineEdit):
    """On the clock, it shows and takes the rush hours of one day, which hold for every day."""

    def __init__(self, instance: Instance) -> None:
        text = "; ".join(rush_texts(instance, Timing.of(instance.units).time.show))
        super().__init__(text, placeholderText="none")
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

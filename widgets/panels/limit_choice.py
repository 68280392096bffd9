"""The one setting of a run that the planning layout shows: how long it takes."""

from PySide6.QtWidgets import QSizePolicy

from routelab.widgets.common.fields import Choice, Option
from routelab.widgets.common.text import count
from routelab.widgets.panels.method_panel import MethodPanel

_SECONDS = (5.0, 10.0, 30.0, 60.0, 120.0, 300.0)
_COUNTED = "iterations"


class LimitChoice(Choice):
    """Shows and sets the limit of the method's form. One that was typed there is listed too."""

    def __init__(self, form: MethodPanel) -> None:
        super().__init__()
        self._form = form
        self.setAccessibleName("Limit")
        self.setToolTip("How long Run looks for a better plan")
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.activated.connect(self._set)
        for signal in (form.edited, form.limit_changed):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        form, kind = self._form, self._form.limit.currentData()
        typed = {form.seconds.value()} if kind == "seconds" else set()
        options = [Option(str(each), _lasting(each)) for each in sorted({*_SECONDS, *typed})]
        if kind == _COUNTED:
            options.append(Option(_COUNTED, count(int(form.iterations.value()), "iteration")))
        self.offer([*options, Option(None, "until stopped")])
        self.choose(str(*typed) if typed else kind)
        self.setEnabled(form.limit.isEnabled())

    def _set(self) -> None:
        if (value := self.currentData()) != _COUNTED:
            self._form.set_seconds(None if value is None else float(value))


def _lasting(seconds: float) -> str:
    if seconds % 1:
        return f"{seconds:g} seconds"
    return count(int(seconds), "second") if seconds % 60 else count(int(seconds // 60), "minute")

"""The slider under the map, and new runs that branch from where it stands."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from routelab.app.window.document.runs import RunEntry, Summed
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Instance
from routelab.widgets.charts.timeline import Timeline

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow


class Rewind(QObject):
    """The slider's right end is the present, and follows a run that goes on."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._waiting: Callable[[], None] | None = None
        self.timeline: Timeline = window.views.timeline
        self.timeline.moved.connect(self.go_to)
        self.timeline.branch.clicked.connect(self.branch)
        for signal in (
            window.document.plan_changed,
            window.document.busy_changed,
            window.panels.changed,
            window.views.method.methods_chosen,
        ):
            signal.connect(self._refresh)
        window.control.changed.connect(self._go_on)

    @property
    def frames(self) -> int:
        """How many frames the shown run has."""
        return len(self._document.shown.frames.kept) if self._document.shown else 0

    @property
    def can_branch(self) -> bool:
        """Whether there is a plan on the map and a search to give it to."""
        window, plan = self._window, self._document.plan
        ready = not (self._document.busy or window.recipes.busy)
        return bool(ready and plan and len(plan.tours) and window.views.method.search.currentData())

    def go_to(self, position: int) -> None:
        """Show a frame of the shown run."""
        if entry := self._document.shown:
            past = entry.frames.kept[:-1]
            self._document.rewind(past[max(0, position)] if past[position:] else None)

    def move_by(self, frames: int) -> None:
        self.timeline.slider.setValue(self.timeline.slider.value() + frames)

    def branch(self) -> None:
        """Begin the chosen search from the plan on the map. A run that is alive is stopped."""
        document, window = self._document, self._window
        entry, plan, instance = document.shown, document.plan, document.scene.instance
        assert entry is not None
        assert plan is not None
        frame = entry.past.frame if entry.past else next(reversed(entry.frames.kept), None)
        best, when = entry.seen.best, frame.when if frame else ""

        def take(broken: tuple[str, ...]) -> None:
            fault = broken[0] if broken and plan is not best else ""
            self._waiting = partial(
                self._begin, instance, entry, best if fault else plan, when, fault
            )
            window.control.stop()
            self._go_on()

        window.tasks.call(lambda task: _broken(instance, plan), take, window.views.banner.tell)

    def _go_on(self) -> None:
        self._refresh()
        if self._waiting and self._window.control.state == "idle":
            begin, self._waiting = self._waiting, None
            begin()

    def _begin(
        self, instance: Instance, origin: RunEntry, start: Summed, when: str, fault: str
    ) -> None:
        window, control = self._window, self._window.control
        if self._document.scene.instance is not instance:
            return
        window.views.banner.hide()

        def begin(source: RunEntry) -> None:
            control.begin(window.views.method.settings(), source)
            if control.entry and when:
                control.entry.trace.name += f" at {when.partition(',')[0]}"
                control.entry.trace.about += (f"Branched from run {origin.trace.number} at {when}",)
            control.resume()

        source = RunEntry(origin.trace, start, start, True)
        if origin.snapshot:
            begin(source)
        else:  # no search made it, so even its best plan may break rules
            window.editor.with_start(source, begin)
        if fault:
            news = "The branch begins from that moment's best plan: the current one broke a rule."
            window.views.banner.tell(f"{news} {fault}", "news")

    def _refresh(self) -> None:
        entry, frames = self._document.shown, self.frames
        self.timeline.setVisible(self._window.panels.desk is None)
        self.timeline.branch.setEnabled(self.can_branch)
        if entry and entry.past:
            frame = entry.past.frame
            self.timeline.show_position(entry.frames.position(frame), frames, frame.when)
        else:
            self.timeline.show_position(frames - 1, frames, "Latest" if frames > 1 else "")


def _broken(instance: Instance, plan: Summed) -> tuple[str, ...]:
    """Return the rules that keep a search from starting with a plan."""
    loose = replace(instance, every_vehicle=False) if instance.every_vehicle else instance
    return evaluate(loose, plan.tours.plan()).violations

"""What the dialogs with maps side by side have in common."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.document.document import Document
from routelab.app.window.map.backdrops import Backdrops
from routelab.app.window.map.streets import PathFinder
from routelab.widgets.common.controls import Line
from routelab.widgets.common.scene import Drawing, Scene
from routelab.widgets.panels.plan_card import PlanCard, link


class SideMaps(WorkDialog):
    """A dialog whose maps pan and zoom together. It closes when the instance changes."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        title: str,
        cards: Sequence[PlanCard],
        *,
        same_keys: bool,
    ) -> None:
        super().__init__(parent, title, document.tasks)
        self._document, self._scene, self.note = document, document.scene, Line("note")
        self.cancel.setText("Close")
        self._finders = {card: PathFinder(self._tasks) for card in cards}
        self._backdrops = [Backdrops(self._tasks, card.map) for card in cards]
        for card, finder in self._finders.items():
            finder.changed.connect(partial(self._show_paths, card))
            finder.failed.connect(partial(self._tell, role="bad"))
        link(cards, same_keys=same_keys)
        for signal in (self._document.replaced, self._document.rules_changed):
            signal.connect(self.reject)

    def _draw(
        self,
        card: PlanCard,
        drawing: Drawing,
        *,
        complete: bool = True,
        live: bool = False,
        scene: Scene | None = None,
    ) -> None:
        card.map.set_plan(scene or self._scene, drawing, complete=complete)
        card.map.set_live(live)
        self._finders[card].follow(scene or self._scene, drawing.tours, live=live)

    def _show_paths(self, card: PlanCard) -> None:
        card.map.set_paths(self._finders[card].paths)

    def _dispose(self) -> None:
        super()._dispose()
        for finder in self._finders.values():
            finder.close()
        for backdrops in self._backdrops:
            backdrops.close()

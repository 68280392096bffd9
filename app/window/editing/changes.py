"""The commands that change stops, depots and vehicle types. Dialogs are imported on first use."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import ceil, log10
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QPoint, QSettings, Qt, Signal
from PySide6.QtWidgets import QProgressDialog

from routelab.app.window.common.tasks import TaskSlot
from routelab.app.window.document.document import Document
from routelab.app.window.document.opening import SAMPLE
from routelab.app.window.editing.editor import Editor
from routelab.app.window.editing.targets import node_at
from routelab.app.window.running.control import Control
from routelab.app.window.views.workbench import Workbench
from routelab.instances import generator
from routelab.instances.editing import changes
from routelab.instances.editing.placing import moved_by_hand
from routelab.instances.mercator import unproject
from routelab.instances.model import Depot, Instance, Place, Stop
from routelab.instances.model.requests import with_partners
from routelab.instances.plan import Plan
from routelab.instances.streets import Watch
from routelab.widgets.common.controls import discard
from routelab.widgets.common.details import called
from routelab.widgets.common.scene import Selection
from routelab.widgets.common.text import shortened

if TYPE_CHECKING:
    from routelab.app.window.editing.dialogs import ChangeDialog

Change = Callable[[Plan, Watch], tuple[Instance, Plan]]
_HINT = "Click adds a stop, Shift+click a depot. Drag either to move it. Esc ends this."
Maker = Callable[[Instance, Place], Stop | Depot]


class Changes(QObject):
    """One change is made at a time, in the background, and the plan on the map is carried over."""

    placing_changed = Signal()
    news = Signal(str)
    """A message for the status bar."""

    def __init__(
        self,
        document: Document,
        control: Control,
        views: Workbench,
        editor: Editor,
        settings: QSettings,
    ) -> None:
        super().__init__(views)
        self._document, self._control, self._editor = document, control, editor
        self._views, self._map = views, views.map
        self._settings = settings
        self._placing: object = None
        """The `Scene.view` on which the mouse places stops."""
        self._slot = TaskSlot(document.tasks)
        self._progress: QProgressDialog | None = None
        self._map.pointed.connect(self._point)
        for signal in (document.replaced, control.changed, views.tab_changed):
            signal.connect(self._check_placing)

    @property
    def placing(self) -> bool:
        """Whether a click adds a stop, and a drag moves its place."""
        return self._placing is not None

    @property
    def can_place(self) -> bool:
        """Whether `placing` can be turned on or off, which it cannot under another tool."""
        return self._editor.at_rest and (self.placing or not self._map.tool)

    def deselect(self) -> None:
        """Select nothing, and end the lasso or the placing of stops."""
        self.set_placing(False)
        self._document.select(Selection())

    def set_placing(self, on: bool) -> None:
        if on == self.placing or (on and (self._map.tool or self._refuses())):
            return
        self._placing = self._document.scene.view if on else None
        if not self._views.scenario_shown:
            self._map.set_tool("point" if on else "")
        self._views.set_tool_hint(_HINT if on else "")
        self.placing_changed.emit()

    def place_at(self, pixel: QPoint) -> Place:
        """Return the place at a pixel of the map, with the decimals that the zoom can tell."""
        assert self._map.picture is not None
        camera = self._map.picture.camera
        place = np.array([camera.place(pixel.x(), pixel.y())])
        x, y = (unproject(place) if self._document.scene.on_earth else place)[0].tolist()
        decimals = max(0, ceil(log10(camera.scale)) + 1)
        return round(x, decimals), round(y, decimals)

    def add_at(self, pixel: QPoint, maker: Maker) -> None:
        """Add a stop or a depot at a pixel of the map."""
        instance = self._document.scene.instance
        self._put("add", instance.travel.size, maker(instance, self.place_at(pixel)))

    def relocate(self, node: int, place: Place) -> None:
        old = changes.node_of(self._document.scene.instance, node)
        self._put("move", node, moved_by_hand(old, place))

    def delete(self) -> None:
        """Delete the chosen stops, and the other ends of their jobs."""
        instance = self._document.scene.instance
        stops = sorted(with_partners(instance, self._editor.chosen))
        label = f"delete {called(instance, stops)}"
        self.make(label, lambda plan, _: changes.without_stops(instance, plan, stops))

    def ask_node(self, node: int | None = None) -> None:
        """Open the fields of a node, or else of the first of the chosen stops."""
        scene = self._document.scene
        node = self._editor.chosen[0] + scene.depots if node is None else node
        self._ask_fields(node, changes.node_of(scene.instance, node))

    def ask_new(self, maker: Maker) -> None:
        """Open the fields of a new stop or depot, in the middle of the map."""
        if not self._refuses():
            instance = self._document.scene.instance
            new = maker(instance, self.place_at(self._map.rect().center()))
            self._ask_fields(instance.travel.size, new)

    def _ask_fields(self, node: int, value: Stop | Depot) -> None:
        from routelab.app.window.editing.dialogs import NodeDialog

        instance, tasks = self._document.scene.instance, self._document.tasks
        dialog = NodeDialog(self._map, instance, node, value, tasks, self._settings)
        dialog.delete_wanted.connect(self.ask_to_delete)
        self._open(dialog)

    def ask_to_delete(self, depot: int) -> None:
        """Ask which depot is to go, beginning with this one, and what becomes of its vehicles."""
        from routelab.app.window.editing.depot_dialog import DeleteDepotDialog

        if self._document.scene.depots > 1:
            self._open(DeleteDepotDialog(self._map, self._document.scene.instance, depot))
        else:
            self._views.banner.tell("The only depot cannot be deleted. Add another first.")

    def ask_fleet(self) -> None:
        from routelab.app.window.editing.dialogs import FleetDialog

        self._open(FleetDialog(self._map, self._document.scene.instance))

    def ask_generator(self) -> None:
        from routelab.app.window.editing.dialogs import GeneratorDialog

        self._open(GeneratorDialog(self._map, self._document))

    def start_empty(self) -> None:
        """Open a map with only a depot, ready for stops to be placed."""
        instance = replace(generator.uniform(0), name="New map")
        self._document.adopt(SAMPLE + instance.name, instance, then=lambda: self.set_placing(True))

    def make(
        self,
        label: str,
        change: Change,
        done: Callable[[], None] = lambda: None,
        failed: Callable[[str], None] | None = None,
    ) -> None:
        """Make a change that can be undone. Unless `failed` is given, the banner says why not."""
        document, opened = self._document, self._document.opened
        tours = document.tours

        def take(changed: tuple[Instance, Plan]) -> None:
            self.cancel()
            if document.opened is opened and self._editor.at_rest:
                more = len(changed[0].depots) > document.scene.depots
                document.revise(label, *changed, self._tell_of_depot if more else lambda: None)
            done()

        def fail(cause: str) -> None:
            self.cancel()
            if failed:
                failed(cause)
            else:
                self._views.banner.tell(f"Cannot {label}: {cause}.")

        if not self._slot.busy:
            self._slot.call(lambda t: change(tours.plan(), t.watch), take, fail)
            if document.scene.streets:
                self._show_progress()

    def cancel(self) -> None:
        """Give up the change that is being made."""
        self._slot.cancel()
        progress, self._progress = self._progress, None
        if progress:
            discard(progress)

    def ask_stop(self, stop: int) -> None:
        if self._editor.at_rest:
            self.ask_node(stop + self._document.scene.depots)

    def _open(self, dialog: "ChangeDialog") -> None:
        dialog.submitted.connect(partial(self.make, done=dialog.accept, failed=dialog.refuse))
        dialog.rejected.connect(self.cancel)
        dialog.open()

    def _tell_of_depot(self) -> None:
        name = shortened(self._document.scene.instance.depots[-1].id, 24)
        self.news.emit(f"Added depot {name}. Give it vehicles in Edit > Vehicle types")

    def _show_progress(self) -> None:
        self._progress = QProgressDialog("Finding the legs", "Cancel", 0, 0, self._map.window())
        self._progress.setWindowModality(Qt.WindowModality.ApplicationModal)
        self._progress.setAutoReset(False)
        self._progress.setMinimumDuration(400)
        self._progress.setValue(0)
        self._progress.canceled.connect(self.cancel)

    def _put(self, verb: str, node: int, new: Stop | Depot) -> None:
        instance = self._document.scene.instance
        where = " on the map" if verb == "move" else ""
        label = f"{verb} {type(new).__name__.lower()} {new.id}{where}"
        self.make(label, lambda plan, watch: (changes.with_node(instance, node, new, watch), plan))

    def _point(self, x: float, y: float) -> None:
        if not (self.placing and self._editor.at_rest and (picture := self._map.picture)):
            return
        scene, (right, down) = picture.scene, picture.camera.pixels(np.array([[x, y]]))[0].tolist()
        pixel = QPoint(round(right), round(down))
        if (node := node_at(picture, pixel)) is None:
            self.add_at(pixel, changes.new_stop)
        elif node >= scene.depots:
            self._document.select(Selection(stop=node - scene.depots))

    def _refuses(self) -> bool:
        scene = self._document.scene
        if cause := changes.why_fixed(scene.instance):
            way = "" if scene.derived else " Choose roads or straight lines in Plan > Travel first."
            self._views.banner.tell(f"No place can be added or moved: {cause}.{way}")
        return bool(cause)

    def _check_placing(self) -> None:
        if self.placing:
            elsewhere = self._views.scenario_shown or self._document.scene.view is not self._placing
            if elsewhere or self._control.state != "idle":
                self.set_placing(False)

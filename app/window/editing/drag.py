"""A drag, from picking up to the drop: within the plan, or to another place on the map."""

import numpy as np
from PySide6.QtCore import QPoint

from routelab.app.window.common.tasks import TaskSlot
from routelab.app.window.document.document import Document
from routelab.app.window.editing.changes import Changes
from routelab.app.window.editing.editor import Editor
from routelab.app.window.editing.preview import Preview, Previewer
from routelab.app.window.editing.targets import targets_at
from routelab.app.window.views.workbench import Workbench
from routelab.instances.editing.changes import node_of
from routelab.instances.editing.moves import NewRoute, Target
from routelab.instances.model import Place
from routelab.widgets.common.controls import discard
from routelab.widgets.common.route_names import crew, vehicle_name
from routelab.widgets.common.text import shortened, title
from routelab.widgets.common.theme import theme_of
from routelab.widgets.map.drag_notes import DragNote, DropZones
from routelab.widgets.map.layer import Layer, Marks

_MOST_NAMED_TYPES = 4


class Drag:
    """A drag of stops within the plan. The latest target's preview is made in the background."""

    def __init__(
        self, document: Document, views: Workbench, editor: Editor, note: DragNote, stops: list[int]
    ) -> None:
        instance = document.scene.instance
        self._document, self._views, self._editor, self._note = document, views, editor, note
        self._previewer = Previewer(document.scene, document.tours, stops)
        zones: list[tuple[str, Target]] = [("New route", NewRoute())]
        if 1 < len(types := range(len(instance.fleet))) <= _MOST_NAMED_TYPES:
            names = (", ".join(crew(instance, k)) or vehicle_name(instance, k) for k in types)
            zones = [(f"New: {name}", NewRoute((k,))) for k, name in enumerate(names)]
        titles, self._zone_targets = zip(*zones, ("Off the plan", None), strict=True)
        self._zones = DropZones(views.map, titles, theme_of(views))
        self._targets: list[Target] = []
        self._pointer = QPoint()
        self._preview: Preview | None = None
        self._slot = TaskSlot(document.tasks)
        note.tell(f"Moving {self._previewer.name}")

    def move(self, pointer: QPoint) -> None:
        """Follow the pointer, which is a point of the window."""
        window, views = self._views.window(), self._views
        self._pointer, zone = pointer, self._zones.light(pointer)
        if zone is None:
            self._targets = targets_at(views, views.mapFrom(window, pointer), self._previewer.stops)
        else:
            self._targets = [self._zone_targets[zone]]
        self._show()

    def drop(self) -> None:
        if preview := self._ready():
            self._document.edit_plan(f"move {self._previewer.name}", preview.tours)
        elif self._targets:
            self._editor.move(self._targets[0], self._previewer.stops)

    def end(self) -> None:
        """Take away all that the drag showed."""
        self._slot.cancel()
        discard(self._zones)
        self._note.hide()
        self._views.set_layer("drag", None)

    def _ready(self) -> Preview | None:
        return self._preview if self._preview and [self._preview.target] == self._targets else None

    def _show(self) -> None:
        if preview := self._ready():
            self._note.tell(*preview.words)
            self._views.set_layer("drag", preview.layer)
        elif not self._targets:
            where = f"Drop {self._previewer.name} on a leg, a stop, a row or a depot with vehicles."
            self._note.tell(where, rules="Esc cancels.")
            self._views.set_layer("drag", None)
        elif not self._slot.busy:
            target, tell = self._targets[0], self._views.banner.tell
            self._slot.call(lambda _: self._previewer.at(target), self._take, tell)
        self._note.follow(self._pointer)

    def _take(self, preview: Preview) -> None:
        self._preview = preview
        self._show()


class Relocation:
    """One drag of a stop or a depot to another place on the map."""

    def __init__(
        self, document: Document, views: Workbench, changes: Changes, note: DragNote, node: int
    ) -> None:
        self._document, self._views, self._changes = document, views, changes
        self._note, self._node = note, node
        self._name = shortened(title(node_of(document.scene.instance, node)), 40)
        self._place: Place | None = None

    def move(self, pointer: QPoint) -> None:
        """Follow the pointer, which is a point of the window."""
        views, scene = self._views, self._document.scene
        pixel = views.map.mapFrom(views.window(), pointer)
        self._place, layer, where = None, None, ""
        if views.map.picture and views.map.rect().contains(pixel):
            self._place = self._changes.place_at(pixel)
            spot = np.array([views.map.picture.camera.place(pixel.x(), pixel.y())])
            layer = Layer(marks=[Marks(places=spot, ink="link", size=12)])
            where = "to {:.10g}, {:.10g}".format(*self._place[:: -1 if scene.on_earth else 1])
        views.set_layer("drag", layer)
        self._note.tell(self._name, where, "Esc cancels.")
        self._note.follow(pointer)

    def drop(self) -> None:
        if self._place:
            self._changes.relocate(self._node, self._place)

    def end(self) -> None:
        self._note.hide()
        self._views.set_layer("drag", None)

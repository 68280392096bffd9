"""Tell a drag of stops from a click or a pan, on the map and in the tables."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget

from routelab.app.window.document.document import Document
from routelab.app.window.editing.changes import Changes
from routelab.app.window.editing.drag import Drag, Relocation
from routelab.app.window.editing.editor import Editor
from routelab.app.window.editing.targets import node_at
from routelab.app.window.views.workbench import Workbench
from routelab.instances.editing.changes import new_depot
from routelab.widgets.common.scene import Selection
from routelab.widgets.map.drag_notes import DragNote
from routelab.widgets.tables.range_table import RANGE_KEYS

_Type, _Held = QEvent.Type, Qt.KeyboardModifier


class Gestures(QObject):
    """An event filter that takes drags and editing clicks, and passes all else to the views."""

    menu_wanted = Signal(QPoint)
    """The point of the screen at which the user asks for the commands for the chosen stops."""

    def __init__(
        self, document: Document, views: Workbench, editor: Editor, changes: Changes
    ) -> None:
        super().__init__(views)
        self._document, self._views, self._editor, self._changes = document, views, editor, changes
        self.note = DragNote(views.window())
        self._pressed: tuple[QPoint, list[int] | int] | None = None
        """Where the button went down, and the stops to move in the plan or the node to relocate."""
        self._drag: Drag | Relocation | None = None
        self._swallowing = False
        """Whether mouse events are kept from the view until the button is released."""
        tables = views.stops, views.plan.unserved
        self._sources = (views.map, *(table.viewport() for table in tables))
        for widget in (*self._sources, *tables):
            widget.installEventFilter(self)
        for signal in (self._document.plan_changed, self._document.busy_changed):
            signal.connect(self.cancel)

    def cancel(self) -> None:
        """End a drag without a change."""
        if drag := self._drag:
            self._drag = self._pressed = None
            drag.end()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and isinstance(watched, QWidget):
            return watched in self._sources and self._mouse(watched, event)
        if isinstance(event, QContextMenuEvent) and isinstance(watched, QWidget):
            return watched in self._sources and self._offer_commands(watched, event)
        if isinstance(event, QKeyEvent) and self._drag:  # no shortcut fires during a drag
            if event.type() == _Type.KeyPress and event.key() == Qt.Key.Key_Escape:
                self.cancel()
            event.accept()
            return True
        if event.type() == _Type.FocusOut:
            self.cancel()
        return False

    def _offer_commands(self, source: QWidget, event: QContextMenuEvent) -> bool:
        """Show the commands for the stop under a right click, or for its group."""
        editor = self._editor
        node = self._node(source, event.pos()) if editor.at_rest and not self._drag else None
        if node is None or (stop := node - self._document.scene.depots) < 0:
            return False
        if stop not in editor.chosen:
            self._document.select(Selection(stop=stop))
        self.menu_wanted.emit(event.globalPos())
        return True

    def _mouse(self, source: QWidget, event: QMouseEvent) -> bool:
        point = event.position().toPoint()
        if event.type() == _Type.MouseMove:
            return self._move(source, point, event)
        if event.button() != Qt.MouseButton.LeftButton:
            return self._swallowing
        if event.type() == _Type.MouseButtonRelease:
            return self._release(source, point)
        self._pressed, self._swallowing = None, False
        return self._editor.at_rest and self._press(source, point, event)

    def _press(self, source: QWidget, point: QPoint, event: QMouseEvent) -> bool:
        view, editor = self._views.map, self._editor
        if source is self._views.stops.viewport() and event.modifiers() & RANGE_KEYS:
            return False  # the table chooses its own rows
        placing = source is view and self._changes.placing
        if source is view and event.modifiers() & _Held.ShiftModifier:
            if placing and self._node(source, point) is None:
                self._changes.add_at(point, new_depot)
                self._swallowing = True
                return True
            editor.lasso()
        taken = source is view and view.tool and not placing
        if taken or (node := self._node(source, point)) is None:
            return False
        stop = node - self._document.scene.depots
        if event.modifiers() & _Held.ControlModifier and stop >= 0:
            editor.toggle(stop)
            self._swallowing = True
        elif event.type() == _Type.MouseButtonDblClick and not self._in_pile(source, stop):
            self._changes.ask_node(node)
            self._swallowing = True
        elif placing:
            self._pressed = point, node
        elif stop >= 0:
            self._pressed = point, editor.with_group(stop)
        return self._swallowing

    def _move(self, source: QWidget, point: QPoint, event: QMouseEvent) -> bool:
        if not event.buttons() & Qt.MouseButton.LeftButton:  # also if the release went elsewhere
            self.cancel()
            self._pressed, self._swallowing = None, False
        if self._pressed and not self._drag:
            if (point - self._pressed[0]).manhattanLength() < QApplication.startDragDistance():
                return True
            self._pick_up(source, self._pressed[1])
        if self._drag:
            self._drag.move(source.mapTo(source.window(), point))
        return self._swallowing

    def _pick_up(self, source: QWidget, held: list[int] | int) -> None:
        self._views.map.cancel_press()
        source.setFocus()
        self._swallowing = True
        if isinstance(held, int):
            self._drag = Relocation(self._document, self._views, self._changes, self.note, held)
        else:
            self._editor.choose(held)
            self._drag = Drag(self._document, self._views, self._editor, self.note, held)

    def _release(self, source: QWidget, point: QPoint) -> bool:
        drag, swallowing = self._drag, self._swallowing
        self._pressed, self._swallowing = None, False
        if drag:
            drag.move(source.mapTo(source.window(), point))
            self.cancel()
            drag.drop()
        return swallowing

    def _in_pile(self, source: QWidget, stop: int) -> bool:
        """Whether the stop shares its place, so that a double click only cycles through them."""
        piles = self._document.scene.piles
        return source is self._views.map and any(stop in pile for pile in piles)

    def _node(self, source: QWidget, point: QPoint) -> int | None:
        views = self._views
        if source is views.map:
            return node_at(views.map.picture, point) if views.map.picture else None
        in_stops = source is views.stops.viewport()
        stop = views.stops.item_at(point) if in_stops else views.plan.left_out.stop_at(point)
        return None if stop is None else stop + self._document.scene.depots

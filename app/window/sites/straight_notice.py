"""The notice over the map while places on earth are joined by straight lines."""

from PySide6.QtGui import QAction

from routelab.app.window.document.document import Document
from routelab.app.window.views.workbench import Workbench
from routelab.instances.io.matrices.straight import STRAIGHT, on_straight_lines
from routelab.widgets.common.controls import Banner, Do, slim_button


class StraightNotice(Banner):
    """It cannot be dismissed. Its button does `choose`, whenever the `travel` action is enabled."""

    def __init__(self, document: Document, views: Workbench, travel: QAction, choose: Do) -> None:
        super().__init__()
        self._document, self._views = document, views
        self.setProperty("role", "alarm")
        self._label.setText(STRAIGHT)
        self._close.hide()
        self.choose = slim_button("Choose roads\N{HORIZONTAL ELLIPSIS}", choose)
        if layout := self.layout():
            layout.addWidget(self.choose)
        travel.enabledChanged.connect(self.choose.setEnabled)
        self.choose.setEnabled(travel.isEnabled())
        views.over_map.insertWidget(1, self)
        for signal in (document.replaced, document.rules_changed, views.tab_changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        opened = None if self._views.scenario_shown else self._document.opened
        self.setVisible(bool(opened and on_straight_lines(opened.scene.instance)))

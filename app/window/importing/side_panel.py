"""The map of the places, over the form."""

from PySide6.QtWidgets import QCheckBox

from routelab.app.window.addresses.source_field import SourceField
from routelab.app.window.common.tasks import Tasks
from routelab.app.window.importing.draft import Draft
from routelab.app.window.importing.form import Form
from routelab.app.window.importing.places_view import NOWHERE, PlacesView
from routelab.widgets.common.controls import FormArea, Line, column
from routelab.widgets.common.theme import Theme


class SidePanel(FormArea):
    """While there is no depot, a click on the map sets it."""

    def __init__(self, draft: Draft, theme: Theme, tasks: Tasks) -> None:
        super().__init__()
        self._draft = draft
        self._needed_depot = False
        self._picked = ""
        self.map, self.caption = PlacesView(theme, tasks), Line("note", shrink=True)
        self.form = Form(draft)
        self.swap = QCheckBox("Swap latitude and longitude")
        self.swap.setToolTip("For stops that show in the wrong part of the world")
        self.source = SourceField(
            draft.source, "None. Choose or drop one, for roads and addresses."
        )
        parts = self.map, self.caption, self.swap, self.source, self.form
        layout = column(*parts, spacing=6, grow=self.map)
        self.set_form(layout)
        self.setFixedWidth(theme.px(330))
        self.form.pick.toggled.connect(self.map.set_picking)
        self.map.place_picked.connect(self._pick)
        self.swap.clicked.connect(self._swap)

    def refresh(self) -> None:
        draft = self._draft
        places = draft.preview.places if draft.preview else NOWHERE
        self.form.refresh()
        self.map.set_places(places, draft.source.region)
        self.caption.setText(places.caption)
        self.swap.setChecked(draft.answers.swap)
        self.swap.setEnabled(bool(draft.tables))
        given = any((its.kind, its.row) not in places.found for its in places.markers if its.row)
        given |= not (draft.preview and draft.preview.cases)
        self.swap.setVisible((places.geographic and given) or draft.answers.swap)
        self.source.setVisible(places.geographic)
        needs = bool(draft.preview and draft.preview.outcome.needs_depot and not self.map.blank)
        if needs != self._needed_depot:
            self._needed_depot = needs
            self.form.pick.setChecked(needs)

    def _pick(self, place: str) -> None:
        self._picked = place
        self.form.set_depot(place)

    def _swap(self, swap: bool) -> None:
        """A depot that was picked among the stops moves with them."""
        self._draft.answer(swap=swap)
        if self._picked and self._picked == self.form.depot.text():
            self._pick(", ".join(reversed(self._picked.split(", "))))

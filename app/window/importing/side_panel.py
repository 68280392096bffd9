"""The map of the places, over the form."""

from PySide6.QtWidgets import QCheckBox

from routelab.app.window.importing.draft import Draft
from routelab.app.window.importing.form import Form
from routelab.app.window.importing.places_view import NOWHERE, PlacesView
from routelab.widgets.common.controls import FormArea, Line, column
from routelab.widgets.common.theme import Theme


class SidePanel(FormArea):
    """While there is no depot, a click on the map sets it."""

    def __init__(self, draft: Draft, theme: Theme) -> None:
        super().__init__()
        self._draft = draft
        self._needed_depot = False
        self._picked = ""
        self.map, self.caption = PlacesView(theme), Line("note", shrink=True)
        self.form = Form(draft)
        self.swap = QCheckBox("Swap latitude and longitude")
        self.swap.setToolTip("For stops that show in the wrong part of the world")
        layout = column(self.map, self.caption, self.swap, self.form, spacing=6, grow=self.map)
        layout.insertSpacing(3, 4)
        self.set_form(layout)
        self.setFixedWidth(theme.px(330))
        self.form.pick.toggled.connect(self.map.set_picking)
        self.map.place_picked.connect(self._pick)
        self.swap.clicked.connect(self._swap)

    def refresh(self) -> None:
        draft = self._draft
        places = draft.preview.places if draft.preview else NOWHERE
        self.form.refresh()
        self.map.set_places(places)
        self.caption.setText(places.caption)
        self.swap.setChecked(draft.answers.swap)
        self.swap.setEnabled(bool(draft.tables))
        self.swap.setVisible(places.geographic or draft.answers.swap)
        needs = bool(draft.preview and draft.preview.outcome.needs_depot and places.markers)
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

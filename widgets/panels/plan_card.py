"""One of several plans side by side: its figures over its map. And the links between the maps."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QBoxLayout, QWidget

from routelab.widgets.common.controls import Readout, column, row
from routelab.widgets.common.scene import Selection
from routelab.widgets.map.view import MapView


class PlanCard(QWidget):
    """A heading over `figures`, a row of `readouts` with these `shares` of the width, and a map."""

    def __init__(self, heading: QBoxLayout, shares: tuple[int, ...] = ()) -> None:
        super().__init__()
        self.map, self.readouts = MapView(), [Readout() for _ in shares]
        self.map.showing.hide()
        self.figures = row(*self.readouts, spacing=8, grow=shares)
        self.setLayout(column(heading, self.figures, self.map, spacing=3, grow=self.map))


def link(cards: Sequence[PlanCard], *, same_keys: bool) -> None:
    """Let the maps pan, zoom and select as one. A route is shared only with the `same_keys`."""
    maps = [card.map for card in cards]

    def select(source: MapView, selection: Selection) -> None:
        for view in maps:
            own = same_keys or view is source
            view.set_selection(selection if own else Selection(stop=selection.stop))

    for source in maps:
        source.picked.connect(partial(select, source))
        source.camera_changed.connect(partial(source.lead, maps))

"""The dialog around the review list."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from routelab.app.window.addresses.cases import Case, Picks, gathered, tally
from routelab.app.window.addresses.review import AddressReview
from routelab.app.window.addresses.source import Source
from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.tasks import Tasks
from routelab.instances.model import Instance, Place
from routelab.widgets.common.controls import button, column, row
from routelab.widgets.common.text import count
from routelab.widgets.common.windows import open_at


def places_of(instance: Instance) -> list[Place]:
    """Return the places of the depots and the stops that have one."""
    places = [depot.place for depot in instance.depots] + [stop.place for stop in instance.stops]
    return list(filter(None, places))


class ReviewDialog(WorkDialog):
    """Its owner follows `review.picks_changed`, so closing it loses no choice."""

    def __init__(
        self, parent: QWidget, tasks: Tasks, source: Source, others: Sequence[Place], picks: Picks
    ) -> None:
        super().__init__(parent, "Review addresses", tasks)
        self.review = AddressReview(self.theme, tasks, source, others, picks)
        self.finish = button("Done", self._finish)
        self.bar.setFixedWidth(self.theme.px(120))
        self._foot = row(self.note, self.bar, self.cancel, self.finish, spacing=8, grow=self.note)
        whole = column(self.review, self._foot, margin=14, spacing=10, grow=self.review)
        self.set_content(whole, 1140, 660)
        self.review.picks_changed.connect(self._sum_up)
        self.bar.hide()
        self.cancel.hide()
        self.review.table.setFocus()

    def show_cases(self, cases: Sequence[Case]) -> None:
        self.review.set_cases(gathered(cases))
        self._sum_up()

    def show_one(self, case: Case) -> None:
        """Ask for one place, with no list beside the map."""
        self.setWindowTitle("Find on the map")
        self.review.set_cases([case])
        self.review.hide_list()
        self.finish.hide()
        self.cancel.show()
        self._foot.insertStretch(0)
        open_at(self, self.theme.px(700), self.height())

    def _sum_up(self) -> None:
        cases, picks = self.review.cases, self.review.picks
        left = sum(len(case.keys) for case in cases if not (case.place(picks) or case.is_depot))
        words = [f"{count(left, 'stop')} without a place will be unserved"] if left else []
        if any(case.is_depot and not case.place(picks) for case in cases):
            words.insert(0, "The depot needs a place")
        words += filter(None, [tally(cases, picks)])
        self._tell(". ".join(words) + "." if words else "No stop was placed by its address.")
        self.finish.setDefault(not left and bool(picks))

    def _finish(self) -> None:
        self.accept()

    def _dispose(self) -> None:
        self.review.stop()
        super()._dispose()

"""What was assumed, or could not be honoured, when the instance was read."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from routelab.instances.model import Instance
from routelab.widgets.common.controls import Fold, Line, column, holder
from routelab.widgets.common.flags import without_flags
from routelab.widgets.common.text import count, tooltip
from routelab.widgets.common.theme import Theme


class Notes(QWidget):
    """The number of notes and the first one, which unfold into all of them. Hidden without any."""

    def __init__(self) -> None:
        super().__init__()
        self.full, self.first = QPlainTextEdit(readOnly=True), Line("note")
        self.full.setAccessibleName("Notes")
        self.fold = Fold("", self.full)
        self.fold.button.toggled.connect(self.first.setHidden)
        self.preview = holder(column(self.first))
        self.setLayout(column(self.fold, self.preview, spacing=3))
        self.hide()

    def set_theme(self, theme: Theme) -> None:
        self.full.setFixedHeight(theme.px(130))

    def show_input(self, instance: Instance) -> None:
        """Show the rules that were let go, and then the instance's notes."""
        self.show_notes([*(f"Let go: {rule}." for rule in instance.let_go), *instance.notes])

    def show_notes(self, notes: Sequence[str]) -> None:
        notes = list(map(without_flags, notes))
        self.setVisible(bool(notes))
        self.fold.button.setText(f"{count(len(notes), 'note')} on the input")
        self.fold.button.setChecked(False)
        self.first.setText(" ".join(notes[0].split()) if notes else "")
        self.first.setToolTip(tooltip(*notes[:1]))
        self.full.setPlainText("\n\n".join(notes))

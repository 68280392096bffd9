"""The import dialog: from a planner's own table to an instance."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QPushButton, QWidget

from routelab.app.window.common.appearance import Appearance
from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.file_dialogs import ask_file, ask_target
from routelab.app.window.common.tasks import Task, Tasks
from routelab.app.window.importing.draft import Draft
from routelab.app.window.importing.review import BadRowList, Notes
from routelab.app.window.importing.sheet_view import SheetView
from routelab.app.window.importing.side_panel import SidePanel
from routelab.app.window.importing.table_bar import TableBar
from routelab.app.window.importing.wording import sentence, summary
from routelab.instances.io import tables
from routelab.instances.io.overwriting import protect_inputs
from routelab.instances.io.tables import Fault, Kind, Marker
from routelab.widgets.common.controls import (
    Banner,
    Line,
    button,
    column,
    label,
    paragraph,
    row,
    set_role,
    slim_button,
)
from routelab.widgets.common.text import count

_MORE = "\N{HORIZONTAL ELLIPSIS}"
_TABLES = f"Tables ({' '.join(f'*{suffix}' for suffix in tables.SUFFIXES)});;All files (*)"


class ImportDialog(WorkDialog):
    """Previews the file at `path`, or else pasted `text`. Show it with `open`."""

    imported = Signal(object)
    """The `Instance`. If `matrix_follows`, its travel is only a stand-in."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        settings: QSettings,
        path: str | Path | None = None,
        text: str | None = None,
    ) -> None:
        super().__init__(parent, "Import stops", tasks)
        self._folder = (
            str(Path(path).absolute().parent) if path else str(settings.value("folder", ""))
        )
        self._wanted = False
        self.theme = theme = Appearance(self, settings).theme
        self.draft = draft = Draft(self, tasks, settings)
        self.title, self.banner = Line("title"), Banner()
        self.title.setText(Path(path).name if path else "Pasted text")
        self.forget = slim_button("Forget them", draft.forget)
        self._recalled = label("The choices are those of the last file with these columns.", "note")
        self.table_bar, self.sheet = TableBar(draft, theme), SheetView(theme)
        self.bad_rows, self.notes = BadRowList(draft, theme), Notes(draft, theme)
        self.side = SidePanel(draft, theme)
        self.status = paragraph()
        self.bar.show_share(None)
        self.bar.setFixedWidth(theme.px(70))
        help = "A workbook with the usual columns, to fill in"
        self.template = button(f"Save a template{_MORE}", self._ask_template, help)
        self.confirm = button("Import", self._import, default=True)
        self._lay_out()
        self._connect()
        self.confirm.setFocus()
        if path:
            draft.open(partial(tables.open_tables, path))
        else:
            draft.open(partial(tables.paste_tables, text or ""))

    @property
    def matrix_follows(self) -> bool:
        """Whether the user said that distances or times will come from a matrix."""
        return self.draft.answers.matrix_follows

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends the typing in a field or a cell. It imports only from a button."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(focus := self.focusWidget(), QAbstractButton):
            (focus if isinstance(focus, QPushButton) else self.confirm).click()

    def _lay_out(self) -> None:
        top = row(self.title, self._recalled, self.forget, spacing=8, grow=self.title)
        table = column(self.table_bar, self.sheet, spacing=3)
        left = column(table, self.bad_rows, self.notes, spacing=10, grow=table)
        middle = row(left, self.side, spacing=14, grow=left)
        self.status.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        foot = row(self.template, self.status, self.bar, self.cancel, self.confirm, spacing=8)
        foot.setStretch(1, 1)
        whole = column(top, self.banner, middle, foot, margin=14, spacing=8, grow=middle)
        whole.insertSpacing(3, 4)
        self.set_content(whole, 1240, 680)

    def _connect(self) -> None:
        draft, side = self.draft, self.side
        draft.changed.connect(self._refresh)
        draft.failed.connect(self._complain)
        draft.attached.connect(self.banner.hide)
        self.table_bar.tabs.currentChanged.connect(self._refresh)
        self.sheet.edited.connect(draft.change)
        self.sheet.row_picked.connect(side.map.mark)
        self.sheet.depot_picked.connect(side.form.set_depot)
        self.bad_rows.picked.connect(self._reveal)
        self.bad_rows.fix_wanted.connect(self._fix)
        side.map.marker_picked.connect(self._reveal)
        side.form.table_wanted.connect(self._ask_table)

    def _refresh(self) -> None:
        draft = self.draft
        for part in (self.table_bar, self.bad_rows, self.notes, self.side):
            part.refresh()
        faults = draft.preview.faults.get(self.table_bar.kind, {}) if draft.preview else {}
        self.sheet.empty = f"Reading{_MORE}" if draft.busy else "There is no table to show."
        self.sheet.show_table(draft.tables.get(self.table_bar.kind), faults)
        self.sheet.viewport().update()
        self._recalled.setVisible(draft.recalled)
        self.forget.setVisible(draft.recalled)
        self.bar.setVisible(draft.busy)
        obstacle = self._obstacle()
        instance = draft.preview.outcome.instance if draft.preview else None
        self._allow(draft.busy or self.side.form.typing or not obstacle)
        if draft.busy:
            self._tell(f"{'Checking' if draft.tables else 'Reading'}{_MORE}", "note")
            return
        wanted, self._wanted = self._wanted, False
        if obstacle or instance is None:
            self._tell(obstacle, "bad")
        elif wanted:
            draft.remember()
            self.accept()
            self.imported.emit(instance)
        else:
            self._tell(summary(instance), "good")

    def _allow(self, allowed: bool) -> None:
        """Enable Import or not. Qt would move its focus to a list, where a key changes a role."""
        if not allowed and self.focusWidget() is self.confirm:
            needs_depot = self.draft.preview and self.draft.preview.outcome.needs_depot
            (self.side.form.depot if needs_depot else self.sheet).setFocus()
        self.confirm.setEnabled(allowed)

    def _obstacle(self) -> str:
        """Return the next thing that the user must see to."""
        preview = self.draft.preview
        if complaint := self.side.form.complaint:
            return complaint
        if preview is None:
            return self.draft.failure
        outcome = preview.outcome
        if outcome.needs_depot and not self.draft.answers.depot:
            return "Where is the depot? Click on the map, type it, or take it from a table."
        if outcome.error:
            return sentence(outcome.error.without_hint, self.draft.tables.values())
        if outcome.faults:
            return f"Fix or leave out {count(preview.bad_rows, 'bad row')}."
        return f"Answer {count(len(outcome.questions), 'question')}." if outcome.questions else ""

    def _import(self) -> None:
        """Import as soon as the preview has caught up with what was typed."""
        self._wanted = True
        self.side.form.commit()

    def _tell(self, note: str, role: str = "note") -> None:
        self.status.setText(note[:600])
        set_role(self.status, role)

    def _complain(self, message: str) -> None:
        self._wanted = False
        self.banner.tell(message[:600])

    def _reveal(self, item: Fault | Marker) -> None:
        if item.row and item.kind in self.draft.tables:
            self.table_bar.show_kind(item.kind)
            self.sheet.reveal(item.row, item.column if isinstance(item, Fault) else "")

    def _fix(self, fault: Fault) -> None:
        self._reveal(fault)
        self.sheet.setFocus()
        self.sheet.edit(self.sheet.currentIndex())

    def _ask_table(self, kind: Kind) -> None:
        attach = partial(self.draft.attach, kind)
        ask_file(self, f"Open a table of the {kind}", self._folder, _TABLES, attach)

    def _ask_template(self) -> None:
        proposed = Path(self._folder, "stops-template.xlsx")
        ask_target(self, "Save a template", proposed, "Workbook (*.xlsx)", self._save_template)

    def _save_template(self, path: str) -> None:
        news = f"Saved {Path(path).name}. Fill it in, and open it in Routelab."

        def save(task: Task) -> None:
            protect_inputs(path)
            tables.write_template(path)

        self._slot.call(save, lambda _: self.banner.tell(news, "news"), self._complain)

    def _dispose(self) -> None:
        self.draft.close()
        super()._dispose()

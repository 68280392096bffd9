"""The import dialog: from a planner's own table to an instance."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QPushButton, QWidget

from routelab.app.window.addresses.dialog import ReviewDialog
from routelab.app.window.addresses.roads import road_job
from routelab.app.window.addresses.source_field import dropped_map
from routelab.app.window.common.appearance import Appearance
from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.file_dialogs import ask_file, ask_target
from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.app.window.importing.draft import Draft
from routelab.app.window.importing.review import AddressLine, BadRowList, Notes
from routelab.app.window.importing.sheet_view import SheetView
from routelab.app.window.importing.side_panel import SidePanel
from routelab.app.window.importing.table_bar import TableBar
from routelab.app.window.importing.wording import sentence, summary
from routelab.instances.io import tables
from routelab.instances.io.overwriting import protect_inputs
from routelab.instances.io.tables import Fault, Kind, Marker
from routelab.instances.io.tables.outcome import NoGeocoder
from routelab.instances.model import Instance
from routelab.instances.roads.osrm.address import is_url
from routelab.instances.sites.site import Site, site_name
from routelab.widgets.common.controls import (
    Banner,
    Line,
    button,
    column,
    holder,
    label,
    paragraph,
    row,
    set_role,
    slim_button,
)
from routelab.widgets.common.text import count, shortened

_MORE = "\N{HORIZONTAL ELLIPSIS}"
_TABLES = f"Tables ({' '.join(f'*{suffix}' for suffix in tables.SUFFIXES)});;All files (*)"


class ImportDialog(WorkDialog):
    """Previews the file at `path`, or else pasted `text`. Show it with `open`.

    It begins with what a `site` says, and with the files of a `fleet` and of `roads`.
    """

    imported = Signal(object)
    """The `Instance`. If `matrix_follows`, its travel is only a stand-in."""
    site_declined = Signal()
    """It has closed, as the user wants the list read without the site."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        settings: QSettings,
        path: str | Path | None = None,
        text: str | None = None,
        *,
        site: Site | None = None,
        fleet: str = "",
        roads: str = "",
    ) -> None:
        super().__init__(parent, "Import stops", tasks)
        self._folder = (
            str(Path(path).absolute().parent) if path else str(settings.value("folder", ""))
        )
        self._wanted, self._routing = False, TaskSlot(tasks)
        self.theme = theme = Appearance(self, settings).theme
        self.draft = draft = Draft(self, tasks, settings, site, fleet)
        self.title, self.banner = Line("title"), Banner()
        self.title.setText(Path(path).name if path else "Pasted text")
        self.forget = slim_button("Forget them", draft.forget)
        self._recalled = label("The choices are those of the last file with these columns.", "note")
        if site:
            self.forget = slim_button("Read it without the site", self._decline_site)
            self._recalled = label(f"At the site {shortened(site_name(site.path), 40)}.", "note")
        self.table_bar, self.sheet = TableBar(draft, theme), SheetView(theme)
        self.bad_rows, self.notes = BadRowList(draft, theme), Notes(draft, theme)
        self.side = SidePanel(draft, theme, tasks)
        self.addresses = AddressLine(draft)
        self.status = paragraph()
        self.bar.show_share(None)
        self.bar.setFixedWidth(theme.px(70))
        help = "A workbook with the usual columns, to fill in"
        self.template = button(f"Save a template{_MORE}", self._ask_template, help)
        self.confirm = button("Import", self._import, default=True)
        self._lay_out()
        self._connect()
        self.confirm.setFocus()
        self.setAcceptDrops(True)
        if path:
            draft.open(partial(tables.open_tables, path, site=site))
        else:
            draft.open(partial(tables.paste_tables, text or "", site=site))
        if roads := roads or (site.legs.roads if site and not self.server else ""):
            draft.source.open(roads)
        if site and is_url(site.legs.geocoder):
            draft.source.use(None, site.legs.geocoder)

    @property
    def matrix_follows(self) -> bool:
        """Whether the user said that distances or times will come from a matrix."""
        return self.draft.answers.matrix_follows

    @property
    def server(self) -> str:
        """The site's server, if the legs are to come from it, or ""."""
        site, replaced = self.draft.site, self.draft.source.region or self.matrix_follows
        return site.legs.roads if site and is_url(site.legs.roads) and not replaced else ""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends the typing in a field or a cell. It imports only from a button."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(focus := self.focusWidget(), QAbstractButton):
            (focus if isinstance(focus, QPushButton) else self.confirm).click()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_map(event.mimeData())) and not self._routing.busy)

    def dropEvent(self, event: QDropEvent) -> None:
        self.draft.source.open(dropped_map(event.mimeData()))

    def reject(self) -> None:
        """Cancel and Esc stop the search for the legs if it is going on, and else close."""
        if self._routing.busy:
            self._routing.cancel()
            self._refresh()
        else:
            super().reject()

    def closeEvent(self, event: QCloseEvent) -> None:
        super().reject()

    def _lay_out(self) -> None:
        top = row(self.title, self._recalled, self.forget, spacing=8, grow=self.title)
        table = column(self.table_bar, self.sheet, spacing=3)
        left = column(table, self.bad_rows, self.addresses, self.notes, spacing=10, grow=table)
        self._middle = middle = holder(row(left, self.side, spacing=14, grow=left))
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
        draft.source.changed.connect(self.banner.hide)
        self.addresses.review.clicked.connect(self._review)
        self.addresses.choose.clicked.connect(side.source.choose.click)
        side.source.cancel.pressed.connect(self._hold_back)
        side.form.table_wanted.connect(self._ask_table)

    def _refresh(self) -> None:
        draft = self.draft
        if self._routing.busy:
            return
        self._middle.setEnabled(True)
        self.forget.setEnabled(True)
        self.bar.show_share(None)
        for part in (self.table_bar, self.bad_rows, self.addresses, self.notes, self.side):
            part.refresh()
        faults = draft.preview.faults.get(self.table_bar.kind, {}) if draft.preview else {}
        self.sheet.empty = f"Reading{_MORE}" if draft.busy else "There is no table to show."
        self.sheet.show_table(draft.tables.get(self.table_bar.kind), faults)
        self.sheet.viewport().update()
        for note in (self._recalled, self.forget):
            note.setVisible(draft.recalled or bool(draft.site))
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
        elif not wanted:
            self._tell(summary(instance), "good")
        elif draft.on_map:
            self._find_legs(instance)
        else:
            self._hand_over(instance)

    def _find_legs(self, instance: Instance) -> None:
        def failed(message: str) -> None:
            self._refresh()
            self._complain(f"No legs were found on the map: {message}.")

        source = self.draft.source
        assert source.region
        job = road_job(source.region.path, source.settings, self.draft.site)
        work = lambda task: job(instance, task.watch)  # noqa: E731
        self._routing.call(work, self._hand_over, failed, self._progress)
        self.cancel.setFocus()
        for part in (self._middle, self.forget, self.confirm):
            part.setEnabled(False)
        self.bar.show()
        self._tell(f"Finding the legs{_MORE}")

    def _progress(self, share: float) -> None:
        if task := self._routing.task:
            self.bar.show_share(share)
            self._tell(task.activity + _MORE)

    def _hand_over(self, instance: Instance) -> None:
        self.draft.remember()
        if instance.reading and self.draft.encoding:
            reading = replace(instance.reading, encoding=self.draft.encoding)
            instance = replace(instance, reading=reading)
        self.accept()
        self.imported.emit(instance)

    def _decline_site(self) -> None:
        self.accept()
        self.site_declined.emit()

    def _review(self) -> None:
        if preview := (draft := self.draft).preview:
            others = [marker.place for marker in preview.outcome.markers]
            dialog = ReviewDialog(self, self._tasks, draft.source, others, draft.picks)
            dialog.review.picks_changed.connect(lambda: draft.pick(dialog.review.picks))
            dialog.show_cases(preview.cases)
            dialog.open()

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
        if self._lacks_the_map():
            return "The site's map could not be opened. Choose it again."
        if isinstance(outcome.error, NoGeocoder):
            return "To look the addresses up, choose a map or drop one here."
        for case in preview.cases:
            if case.is_depot and self.draft.source.finder and not case.place(self.draft.picks):
                return f"Place the depot under Review addresses: {case.state({})}."
        if outcome.needs_depot and not self.draft.answers.depot:
            return "Where is the depot? Click on the map, type it, or take it from a table."
        if outcome.error:
            return sentence(outcome.error.without_hint, self.draft.tables.values())
        if outcome.faults:
            return f"Fix or leave out {count(preview.bad_rows, 'bad row')}."
        return f"Answer {count(len(outcome.questions), 'question')}." if outcome.questions else ""

    def _lacks_the_map(self) -> bool:
        draft = self.draft
        chosen = draft.on_map or draft.answers.without_map or self.matrix_follows or self.server
        return bool(draft.site and draft.site.legs.roads and not chosen)

    def _import(self) -> None:
        """Import as soon as the preview has caught up with what was typed."""
        self._wanted = True
        self.side.form.commit()

    def _hold_back(self) -> None:
        """An import that was waiting for the map is not made without it."""
        self._wanted = False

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
        self._routing.cancel()
        self.side.map.stop()
        super()._dispose()

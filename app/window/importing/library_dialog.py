"""The Library: the built-in samples and the public benchmark sets, which it downloads."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.app.window.document.opening import SAMPLE
from routelab.instances import library
from routelab.instances.library import Entry
from routelab.instances.library.samples import SAMPLES
from routelab.widgets.common.controls import STRETCH, button, column, label, row, text_list
from routelab.widgets.common.text import DASH, count, number, tooltip
from routelab.widgets.tables.table import Column, Table

_HERE = "\N{CHECK MARK}"


class LibraryDialog(WorkDialog):
    """Lists samples and benchmarks. It downloads only when the user asks for a missing file."""

    chosen = Signal(str)
    """The path of an instance to open, or `sample:NAME`."""

    def __init__(self, parent: QWidget, tasks: Tasks) -> None:
        super().__init__(parent, "Library", tasks)
        self._entries: Sequence[Entry] = ()
        self._here: set[Entry] = set()
        self._survey = TaskSlot(tasks)
        self.sets = text_list("Sets", ["Samples", *library.set_names()])
        self.sets.setFixedWidth(self.theme.px(160))
        self.table, self._about = Table("", "framed"), label(role="note", wrap=True)
        self.whole_set = button("Download the set", self._fetch_set)
        self.open_one = button("Open", self._open, default=True)
        buttons = row(self.whole_set, STRETCH, self.cancel, self.open_one, spacing=8)
        lists = row(self.sets, column(self._about, self.table, spacing=8), spacing=12)
        layout = column(lists, self.note, self.bar, buttons, margin=14, spacing=10)
        self.set_content(layout, 880, 470)
        self.sets.currentRowChanged.connect(self._show_set)
        self.table.item_picked.connect(self._refresh)
        self.table.doubleClicked.connect(self.open_one.click)
        self.sets.setCurrentRow(0)

    def cancel_note(self) -> str:
        return "The download was cancelled."

    def _show_set(self, position: int) -> None:
        name = self.sets.item(position).text()
        self._entries = entries = [e for e in library.catalogue() if e.set_name == name]
        self._tell("")
        if entries:
            first = entries[0]
            rules = f"Objective: {first.objective}. Rounding: {first.rounding}."
            self._about.setText(f"{count(len(entries), 'instance')}. {rules}\n{first.credit}")
            self.table.fill(self._columns(entries), len(entries))
            self._look_in_cache()
        else:
            self._about.setText("Made by Routelab's own generator. They need no download.")
            columns = [
                Column("Sample", lambda k: SAMPLES[k].name, width=90, numeric=False),
                Column("What it shows", lambda k: SAMPLES[k].description, width=480, numeric=False),
            ]
            self.table.fill(columns, len(SAMPLES), lambda k: tooltip(SAMPLES[k].description))
        self.table.choose(0, reveal=True)
        self._refresh()

    def _columns(self, entries: Sequence[Entry]) -> list[Column]:
        vehicles, costs = [e.best_vehicles or 0 for e in entries], [e.best_cost for e in entries]
        return [
            Column("Instance", lambda k: entries[k].name, width=250, numeric=False),
            Column("Best vehicles", lambda k: str(vehicles[k] or DASH), lambda: vehicles, 90),
            Column("Best cost", lambda k: number(costs[k]), lambda: costs, 100),
            Column("Downloaded", lambda k: _HERE if entries[k] in self._here else "", width=90),
        ]

    def _look_in_cache(self) -> None:
        entries = self._entries

        def look(task: Task) -> set[Entry]:
            return {e for e in entries if not task.cancelled() and library.cached_path(e)}

        def found(here: set[Entry]) -> None:
            self._here |= here
            self._refresh()

        self._survey.call(look, found, partial(self._tell, role="bad"))

    def _refresh(self) -> None:
        super()._refresh()
        idle, item = not self.busy, self.table.chosen
        here = not self._entries or (item is not None and self._entries[item] in self._here)
        self.open_one.setText("Open" if here else "Download and open")
        self.open_one.setEnabled(idle and item is not None)
        self.whole_set.setEnabled(idle and not self._here.issuperset(self._entries))
        self.sets.setEnabled(idle)
        self.table.viewport().update()

    def _open(self) -> None:
        if (item := self.table.chosen) is None:
            return
        if self._entries:
            self._fetch([self._entries[item]], then_open=True)
        else:
            self._choose(SAMPLE + SAMPLES[item].name)

    def _fetch_set(self) -> None:
        self._fetch([e for e in self._entries if e not in self._here], then_open=False)

    def _fetch(self, entries: Sequence[Entry], *, then_open: bool) -> None:
        def done(paths: list[Path]) -> None:
            self._end(f"Downloaded {count(len(paths), 'file')}. Every checksum is right.")
            if then_open:
                self._choose(str(paths[0]))

        what = entries[0].name if then_open else count(len(entries), "file")
        self._tell(f"Downloading {what}\N{HORIZONTAL ELLIPSIS}")
        self.bar.setValue(0)
        self._slot.call(partial(_download, entries), done, self._fail, self.bar.show_share)
        self._refresh()

    def _end(self, note: str, role: str = "note") -> None:
        super()._end(note, role)
        self._look_in_cache()

    def _choose(self, source: str) -> None:
        self.chosen.emit(source)
        self.accept()

    def _dispose(self) -> None:
        self._survey.cancel()
        super()._dispose()


def _download(entries: Sequence[Entry], task: Task) -> list[Path]:
    def report(before: int, done: int, total: int) -> None:
        task.progressed.emit((before + (done / total if total else 0)) / len(entries))

    return [
        library.download(entry, partial(report, before), task.cancelled)
        for before, entry in enumerate(entries)
    ]

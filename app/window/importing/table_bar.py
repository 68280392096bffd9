"""The bar over the preview: which table is shown, and how its file is read."""

from PySide6.QtWidgets import QTabBar, QWidget

from routelab.app.window.importing.draft import SIDE_TABLES, Draft
from routelab.instances.io.tables import Kind
from routelab.instances.io.tables.columns.roles import FORMATS
from routelab.widgets.common.controls import STRETCH, row
from routelab.widgets.common.fields import Choice, Option
from routelab.widgets.common.text import tooltip
from routelab.widgets.common.theme import Theme

KINDS: tuple[Kind, ...] = ("stops", *SIDE_TABLES)
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp850": "Western, DOS",
    "mac_roman": "Western, Mac",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}


class TableBar(QWidget):
    """The tabs of the tables, and the lists of sheets and formats that offer a choice."""

    def __init__(self, draft: Draft, theme: Theme) -> None:
        super().__init__()
        self._draft = draft
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        for kind in KINDS:
            self.tabs.addTab(kind.capitalize())
        self.sheet = Choice()
        self.encoding = _list("Detected encoding", _CODE_PAGES)
        self.formats = {key: _list("", labels) for key, labels in FORMATS.items()}
        self.formats["decimal"].setItemText(0, "Numbers as found")
        self.formats["dates"].setItemText(0, "Dates as found")
        lists = {"Sheet": self.sheet, "Code page": self.encoding, **self.formats}
        layout = row(self.tabs, STRETCH, *lists.values(), spacing=6)
        for at, (name, choice) in enumerate(lists.items(), 2):
            choice.setAccessibleName(name.capitalize())
            choice.setMaximumWidth(theme.px(165))
            layout.setStretch(at, 100)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.sheet.activated.connect(self._reread)
        self.encoding.activated.connect(self._reread)
        for choice in self.formats.values():
            choice.activated.connect(self._set_formats)
        draft.attached.connect(self._show_new)
        self._sheets: tuple[str, ...] = ()

    @property
    def kind(self) -> Kind:
        """The table that is shown."""
        kind = KINDS[self.tabs.currentIndex()]
        return kind if kind in self._draft.tables else "stops"

    def show_kind(self, kind: Kind) -> None:
        self.tabs.setCurrentIndex(KINDS.index(kind))

    def refresh(self) -> None:
        draft, kind = self._draft, self.kind
        self.tabs.blockSignals(True)
        for at, each in enumerate(KINDS):
            table = draft.tables.get(each)
            rows = f" ({len(table.sheet.rows) - len(table.left_out):,})" if table else ""
            self.tabs.setTabText(at, each.capitalize() + rows)
            self.tabs.setTabVisible(at, at == 0 or table is not None)
        self.show_kind(kind)
        self.tabs.blockSignals(False)
        if draft.sheets != self._sheets:
            self._sheets = draft.sheets
            self.sheet.offer(Option(name, f"Sheet: {name}") for name in draft.sheets)
        table = draft.tables.get(kind)
        if table and kind == "stops" and not draft.busy:
            self.sheet.choose(table.sheet.name)
            self.sheet.setToolTip(tooltip(self.sheet.currentText()))
        guessed = bool(draft.encoding or (table and table.sheet.encoding))
        self.sheet.setVisible(kind == "stops" and len(draft.sheets) > 1)
        self.encoding.setVisible(kind == "stops" and guessed)
        for key, choice in self.formats.items():
            choice.setVisible(table is not None and (key == "decimal" or key in table.units))
            choice.choose(table.units.get(key, "") if table else "")

    def _show_new(self, kind: Kind) -> None:
        self.refresh()
        self.show_kind(kind)

    def _reread(self) -> None:
        sheet, encoding = self.sheet.currentData() or "", self.encoding.currentData()
        if (sheet, encoding) != (self._draft.tables["stops"].sheet.name, self._draft.encoding):
            self._draft.reread(sheet, encoding)

    def _set_formats(self) -> None:
        table = self._draft.tables[self.kind]
        for key, choice in self.formats.items():
            table = table.with_unit(key, choice.currentData())
        self._draft.change(table)


def _list(automatic: str, labels: dict[str, str]) -> Choice:
    options = (Option(value, text[:1].upper() + text[1:]) for value, text in labels.items())
    return Choice([Option("", automatic), *options])

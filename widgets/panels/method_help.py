"""The first steps, and each method's idea, steps, parameters, source and departures."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QTextCursor, QTextDocument, QTextDocumentFragment
from PySide6.QtWidgets import QDialog, QListWidgetItem, QTextBrowser, QWidget

from routelab.solvers import registry, scenarios
from routelab.solvers.explain import reference
from routelab.solvers.explain.reference import Row
from routelab.solvers.method import Method, Role
from routelab.solvers.recipes.method import Recipe
from routelab.solvers.scenarios.scenario import Scenario
from routelab.widgets.common.controls import row, text_list
from routelab.widgets.common.theme import RESOURCES, Theme
from routelab.widgets.common.windows import open_at

GUIDE = "first steps"
_MARKDOWN = QTextDocument.MarkdownFeature


def in_order(role: Role) -> list[Method]:
    """Return the default search, the other methods by name, and then the recipes."""
    return sorted(
        registry.methods(role),
        key=lambda m: (m.name != registry.DEFAULT_SEARCH, isinstance(m, Recipe), m.name),
    )


class MethodHelp(QDialog):
    """The help pages. The dialog is not modal, so it can stay open beside a run."""

    def __init__(self, parent: QWidget, theme: Theme) -> None:
        super().__init__(parent)
        self.setWindowTitle("Help")
        self.names, self.page = text_list("Pages", role="side"), QTextBrowser(openLinks=False)
        self._methods: dict[str, Method | Scenario[Any, Any, Any]] = {}
        self.setLayout(row(self.names, self.page, margin=10, spacing=8))
        open_at(self, theme.px(880), theme.px(640))
        self.names.currentRowChanged.connect(self._show_page)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.names.setFixedWidth(theme.px(160))
        if item := self.names.currentItem():
            self.show_method(item.text())

    def show_method(self, name: str) -> None:
        """List the registry as it is now, and turn to a method or to the `GUIDE`."""
        self.names.clear()
        guide = QListWidgetItem(GUIDE, self.names)
        if name == GUIDE:
            self.names.setCurrentItem(guide)
        sections: dict[str, Sequence[Method | Scenario[Any, Any, Any]]] = {
            "CONSTRUCTORS": in_order("constructor"),
            "SEARCHES": in_order("search"),
            "SCENARIOS": [scenarios.find(each) for each in scenarios.TITLES],
        }
        for heading, methods in sections.items():
            title = QListWidgetItem(heading, self.names)
            title.setFlags(Qt.ItemFlag.NoItemFlags)
            title.setFont(self._theme.font(0.9, bold=True))
            title.setForeground(QColor(self._theme.muted))
            for method in methods:
                self._methods[method.name] = method
                item = QListWidgetItem(method.name, self.names)
                if method.name == name:
                    self.names.setCurrentItem(item)

    def _show_page(self) -> None:
        item, theme = self.names.currentItem(), self._theme
        document = self.page.document()
        document.setDocumentMargin(theme.px(18))
        document.setIndentWidth(theme.px(24))
        if self.names.currentRow() == 0:
            self.page.setMarkdown((RESOURCES / "first-steps.md").read_text("utf-8"))
            return
        if item is None or (method := self._methods.get(item.text())) is None:
            return
        if isinstance(method, Scenario):
            source, text = f"Source: {method.paper}.", _markdown(method.about)
        else:
            source, text = reference.provenance(method), _description(method)
        groups, presets = reference.parameter_groups(method), isinstance(method, Method)
        self.page.setHtml(
            f"<h2>{escape(method.title)}</h2>"
            f"<p style='color:{theme.muted}'>{escape(source)}</p><p>.</p>"
            + "".join(_table(*group, theme, presets) for group in groups.items())
        )
        cursor = QTextCursor(document.findBlockByNumber(2))
        cursor.movePosition(cursor.MoveOperation.EndOfBlock, cursor.MoveMode.KeepAnchor)
        cursor.insertFragment(text)


def _markdown(text: str) -> QTextDocumentFragment:
    text = re.sub("^Departures:", "**Departures:**", text, flags=re.MULTILINE)
    features = _MARKDOWN.MarkdownDialectGitHub | _MARKDOWN.MarkdownNoHTML
    return QTextDocumentFragment.fromMarkdown(text, features)


def _description(method: Method) -> QTextDocumentFragment:
    text = reference.description(method)
    if not isinstance(method, Recipe):
        return _markdown(text)
    paragraphs = text.split("\n\n")
    if " ".join(paragraphs[0].split()).removesuffix(".") == method.title:
        del paragraphs[0]
    lines = (re.sub(r"\n(?=\s*(\d+\.|[-*]) )", "<br>", escape(each)) for each in paragraphs)
    return QTextDocumentFragment.fromHtml("".join(f"<p>{each}</p>" for each in lines))


def _table(group: str, rows: list[Row], theme: Theme, presets: bool) -> str:
    cell = f"<td style='border-bottom:1px solid {theme.border}; padding:4px 10px 4px 0'"
    muted = f"<span style='color:{theme.muted}'>"
    titles = {"Parameter": 24, "tuned": 12, "paper": 12, "Meaning": 52}
    titles = titles if presets else {"Parameter": 24, "Default": 12, "Meaning": 64}
    lines = [
        "".join(f"{cell} width='{share}%'>{muted}{t}</span></td>" for t, share in titles.items())
    ]
    for each in (Row(*map(escape, each)) for each in rows):
        values = "" if each.values == "true, false" else f" {muted}({each.values})</span>"
        name = f"{each.label}<br>{muted}{each.name}</span>"
        cells = (name, each.tuned, *([each.paper] if presets else []), each.help + values)
        lines.append("".join(f"{cell}>{text}</td>" for text in cells))
    return (
        f"<h3>{escape(group or 'Parameters')}</h3>"
        "<table width='100%' style='border-collapse:collapse'>"
        + "".join(f"<tr>{line}</tr>" for line in lines)
        + "</table>"
    )

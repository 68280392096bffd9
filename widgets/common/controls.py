"""Small parts that the panels share."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from PySide6.QtCore import QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QButtonGroup,
    QFormLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from routelab.widgets.common.theme import Theme

Do = Callable[[], object]
Item = QWidget | QLayout
Growth = Item | tuple[int, ...] | None
"""The one part of a layout that gets the spare room, or each part's share of it in order."""
STRETCH = None
"""As a part of a `row` or a `column`: empty space that takes the spare room."""
_BAR_STEPS = 1000


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Return a label that never reads its text as markup. The style sheet knows the roles."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    return made


def paragraph(text: str = "", role: str = "", *, selectable: bool = False) -> QLabel:
    """Return a wrapping label that does not widen its panel, however long its words are."""
    made = label(text, role, wrap=True)
    made.setMinimumWidth(1)
    if selectable:
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def placeholder(text: str = "") -> QLabel:
    """Return the words that stand in the middle of a view while it has nothing to show."""
    made = label(text, "note", wrap=True)
    made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return made


def button(text: str, do: Do | None = None, help: str = "", default: bool = False) -> QPushButton:
    """Return a button that calls `do`. Enter presses it only if it is the dialog's `default`."""
    made = QPushButton(text, autoDefault=default, default=default)
    made.setToolTip(help)
    if do:
        made.clicked.connect(do)
    return made


def slim_button(text: str, do: Do | None = None, help: str = "") -> QPushButton:
    """Return a low button for a crowded panel."""
    made = button(text, do, help)
    made.setObjectName("slim")
    return made


def text_list(name: str, items: Iterable[str] = (), role: str = "framed") -> QListWidget:
    """Return a list of words to choose from. Screen readers call it `name`."""
    made = QListWidget()
    made.setAccessibleName(name)
    made.setProperty("role", role)
    made.addItems(list(items))
    return made


def discard(*widgets: QWidget) -> None:
    """Hide widgets now, and delete them once no signal of theirs is being handled."""
    for widget in widgets:
        widget.hide()
        widget.deleteLater()


def timer(parent: QObject, do: Do, milliseconds: int = 0, *, repeat: bool = False) -> QTimer:
    """Return a timer that calls `do`. It is not started."""
    made = QTimer(parent, singleShot=not repeat, interval=milliseconds)
    made.timeout.connect(do)
    return made


def set_role(widget: QWidget, role: str) -> None:
    """Restyle a widget."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def column(
    *parts: Item | None, margin: int = 0, spacing: int = 0, grow: Growth = None
) -> QBoxLayout:
    """Return a layout with the parts one below the other."""
    return _fill(QVBoxLayout(), parts, margin, spacing, grow)


def row(*parts: Item | None, margin: int = 0, spacing: int = 0, grow: Growth = None) -> QBoxLayout:
    """Return a layout with the parts side by side."""
    return _fill(QHBoxLayout(), parts, margin, spacing, grow)


def _fill(
    layout: QBoxLayout, parts: Iterable[Item | None], margin: int, spacing: int, grow: Growth
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QWidget):
            layout.addWidget(part, int(part is grow))
        else:
            layout.addLayout(part, int(part is grow))
    for position, share in enumerate(grow if isinstance(grow, tuple) else ()):
        layout.setStretch(position, share)
    return layout


def holder(layout: QLayout, name: str = "") -> QWidget:
    """Return a plain widget around a layout. The style sheet may know its `name`."""
    made = QWidget()
    made.setObjectName(name)
    made.setLayout(layout)
    return made


def form_layout(lines: Mapping[str, Item] | None = None) -> QFormLayout:
    """Return fields beside their names. The fields take the spare width, on every platform."""
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in (lines or {}).items():
        form.addRow(name, field)
    return form


def grid(
    lines: Iterable[Sequence[Item]],
    grow: Sequence[int] = (),
    spacing: int = 4,
    *,
    figures: bool = False,
) -> QGridLayout:
    """Return lines of cells. With `figures`, all columns but the first are aligned right."""
    layout = QGridLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setHorizontalSpacing(6)
    layout.setVerticalSpacing(spacing)
    for down, cells in enumerate(lines):
        for across, cell in enumerate(cells):
            side = Qt.AlignmentFlag.AlignRight if figures and across else Qt.AlignmentFlag(0)
            if isinstance(cell, QWidget):
                layout.addWidget(cell, down, across, side)
            else:
                layout.addLayout(cell, down, across, side)
    for across, share in enumerate(grow):
        layout.setColumnStretch(across, share)
    return layout


def captioned(lines: Iterable[tuple[QLabel, QWidget]], shares: tuple[int, int]) -> QWidget:
    """Return fields beside their captions, in two columns with these shares of the width."""
    for caption, field in (lines := list(lines)):
        caption.setToolTip(field.toolTip())
        field.setAccessibleName(caption.text())
    return holder(grid(lines, shares))


def scroll_area(content: QWidget) -> QScrollArea:
    """Return an area that scrolls both ways, and leaves the focus to the fields in it."""
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


class FormArea(QScrollArea):
    """A form that scrolls up and down, and is never wider than the area."""

    def __init__(self, form: QLayout | None = None) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        if form is not None:
            self.set_form(form)

    def set_form(self, form: QLayout) -> None:
        self.setWidget(holder(form, "form"))


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__(textVisible=False, maximum=_BAR_STEPS)

    def show_share(self, share: float | None) -> None:
        """Show the share of the work that is done, or with None only that it goes on."""
        self.setMaximum(0 if share is None else _BAR_STEPS)
        self.setValue(round((share or 0) * _BAR_STEPS))


class IconButton(QToolButton):
    """A button with only an icon, in the theme's colour `ink`."""

    def __init__(self, icon: str, help: str, ink: str = "muted") -> None:
        super().__init__()
        self._icon, self._ink = icon, ink
        self.setObjectName(icon)
        self.setToolTip(help)

    def set_theme(self, theme: Theme) -> None:
        self.setIcon(theme.icon(self._icon, getattr(theme, self._ink)))
        self.setIconSize(QSize(theme.px(16), theme.px(16)))


class Line(QWidget):
    """One line of plain text that never widens its panel, so it is cheap to change in every frame.

    Text that is too long is cut short, or with `shrink` set in smaller type.
    """

    def __init__(self, role: str = "", *, shrink: bool = False) -> None:
        super().__init__()
        self._text, self._shrink = "", shrink
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, text = self.fontMetrics(), self._text
        with QPainter(self) as painter:
            if not self._shrink:
                text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, self.width())
            elif (needed := metrics.horizontalAdvance(text) + 6) > self.width():
                font = self.font()
                font.setPointSizeF(max(4, font.pointSizeF() * self.width() / needed))
                painter.setFont(font)
            painter.drawText(0, metrics.ascent(), text)


class Readout(QWidget):
    """A large figure over its name. A figure too long for its room gets smaller type."""

    def __init__(self) -> None:
        super().__init__()
        self.figure, self._name = Line("figure", shrink=True), Line("small")
        self.setLayout(column(self.figure, self._name))

    def show_figure(self, figure: str, name: str) -> None:
        self.figure.setText(figure)
        self._name.setText(name)


class Pill(QFrame):
    """A few small buttons in one frame."""

    def __init__(self, *buttons: QToolButton) -> None:
        super().__init__()
        self.setObjectName("pill")
        self.setLayout(row(*buttons, margin=1))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)


class Switch(Pill):
    """A choice of one among a few words. `options` maps each word to its tooltip."""

    chosen = Signal(str)

    def __init__(self, options: Mapping[str, str]) -> None:
        buttons = {word: QToolButton() for word in options}
        super().__init__(*buttons.values())
        self.buttons = buttons
        self._group = QButtonGroup(self)
        for word, button in buttons.items():
            button.setText(word)
            button.setToolTip(options[word])
            button.setCheckable(True)
            self._group.addButton(button)
        self._group.buttons()[0].setChecked(True)
        self._group.buttonClicked.connect(self._announce)

    @property
    def word(self) -> str:
        """The word that is chosen."""
        return next(word for word, button in self.buttons.items() if button.isChecked())

    def _announce(self) -> None:
        self.chosen.emit(self.word)


class Fold(QWidget):
    """A section that begins closed. Its heading is a button, with a few words on what it hides."""

    def __init__(self, title: str, body: QWidget) -> None:
        super().__init__()
        self.body, self.summary = body, label()
        self.button = QPushButton(title.replace("&", "&&"))
        self.button.setCheckable(True)
        self.button.setObjectName("fold")
        inside = row(STRETCH, self.summary)
        inside.setContentsMargins(0, 0, 8, 0)
        self.button.setLayout(inside)
        self.button.toggled.connect(body.setVisible)
        self.setLayout(column(self.button, body, spacing=4))
        body.hide()

    def sum_up(self, words: str, role: str) -> None:
        self.summary.setText(words)
        set_role(self.summary, role)


class _FewLines(FormArea):
    """As high as its wrapping label, up to three lines. The rest scrolls."""

    def __init__(self, words: QLabel) -> None:
        super().__init__(column(words))
        self._words = words
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def heightForWidth(self, width: int) -> int:
        return min(self._words.heightForWidth(width), 3 * self.fontMetrics().lineSpacing() + 2)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())


class Banner(QFrame):
    """One message across the top of the map. It blocks nothing and stays until it is dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._label = paragraph(selectable=True)
        self._label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._close = IconButton("close", "Dismiss this message", "text")
        self._close.clicked.connect(self.hide)
        self._area = _FewLines(self._label)
        self.setLayout(row(self._area, self._close, margin=6, spacing=8, grow=self._area))
        self._label.setIndent(8)
        self.hide()

    @property
    def message(self) -> str:
        """What it says, or nothing while it is hidden."""
        return "" if self.isHidden() else self._label.text()

    def tell(self, message: str, role: str = "alarm") -> None:
        """Replace the message."""
        self._label.setText(message)
        self._area.updateGeometry()
        set_role(self, role)
        self.show()

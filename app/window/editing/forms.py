"""The fields of a stop, a depot and a vehicle type. One that is not retyped keeps its value."""

from dataclasses import replace
from typing import Any, Generic, TypeVar, cast

from PySide6.QtWidgets import QFormLayout, QLineEdit, QScrollArea, QTabWidget, QWidget

from routelab.app.window.common.formats import NUMBER
from routelab.app.window.editing.fields import ENDS, LEFT_OUT, STARTS, Field, pages_of
from routelab.instances.errors import InputError
from routelab.instances.model import Break, Depot, Instance, Stop, VehicleType
from routelab.widgets.common.controls import (
    STRETCH,
    column,
    form_layout,
    holder,
    label,
    row,
    scroll_area,
    slim_button,
)
from routelab.widgets.common.text import shortened, title, tooltip

T = TypeVar("T", bound=Stop | Depot | VehicleType | Break)
_SPANS = {"opens": "closes", "shift_start": "shift_end"}
_NEEDS = {
    "late_cost": ("closes",),
    "job": ("job_end",),
    "job_end": ("job",),
    "max_ride": ("job",),
    "break_time": ("break_after", "break_after_driving"),
    "break_after": ("break_time",),
    "break_after_driving": ("break_time",),
    "overtime_cost": ("overtime_after",),
}
"""A field that is filled in needs one of these others."""
_IN_USE = " \N{BULLET}"


class Form(QWidget, Generic[T]):
    """The fields of one stop, depot, vehicle type or break. `lines` has each by its title.

    The tab of a further page is marked if one of its fields is filled in.
    """

    def __init__(self, instance: Instance, value: T) -> None:
        super().__init__()
        self.setObjectName("form")
        self._instance = instance
        self._value: T = value
        self._fields: list[tuple[Field, str, QLineEdit]] = []
        self.breaks: list[Form[Break]] = []
        pages = {name: self._page(own) for name, own in pages_of(instance, value).items()}
        self._first = next(iter(pages.values()))
        self.lines = {field.title: line for field, _, line in self._fields}
        if isinstance(value, VehicleType):
            self._link_depots(instance, value)
            self._list_breaks(pages["Trips and breaks"], value)
        elif isinstance(value, Stop) and value.excluded and value.place is None:
            self._link_place()
        first = self._first
        self._tabs = QTabWidget(self, tabBarAutoHide=True)
        if isinstance(value, Break):
            self._tabs.hide()
            self.setLayout(first)
            return
        for name, layout in pages.items():
            page = holder(column(layout, STRETCH), "form")
            page.setContentsMargins(0, 8, 4, 0)
            used = layout is not first and any(line.text() for line in page.findChildren(QLineEdit))
            self._tabs.addTab(scroll_area(page), name + _IN_USE * used)
        self.setLayout(column(self._tabs))

    @property
    def page(self) -> int:
        """The index of the page in view."""
        return self._tabs.currentIndex()

    @page.setter
    def page(self, index: int) -> None:
        self._tabs.setCurrentIndex(index)

    @property
    def height_wanted(self) -> int:
        """The height at which the first page need not scroll."""
        page = cast(QScrollArea, self._tabs.widget(0)).widget()
        assert page is not None
        page.ensurePolished()
        return page.sizeHint().height() + self._tabs.tabBar().sizeHint().height()

    def add_below(self, title: str, widget: QWidget) -> None:
        """Add a line below a field of the first page."""
        position, _ = cast(tuple[int, object], self._first.getWidgetPosition(self.lines[title]))
        self._first.insertRow(position + 1, "", widget)

    def _page(self, fields: list[Field]) -> QFormLayout:
        layout = form_layout()
        layout.setHorizontalSpacing(8)
        layout.setVerticalSpacing(4)
        for field in fields:
            text = _text(field, self._value)
            line = QLineEdit(text, placeholderText=field.hint)
            line.setAccessibleName(field.title)
            layout.addRow(label(shortened(field.title, 36)), line)
            self._fields.append((field, text, line))
        return layout

    def _list_breaks(self, page: QFormLayout, vehicle: VehicleType) -> None:
        def add(pause: Break) -> None:
            self.breaks.append(Form(self._instance, pause))
            heading = label(f"BREAK {len(self.breaks)} IN A WINDOW", "heading")
            heading.setContentsMargins(0, 8, 0, 0)
            for part in (heading, self.breaks[-1]):
                page.insertRow(page.rowCount() - 1, part)

        self.add_break = slim_button("Add a break in a window", lambda: add(Break(duration=0.0)))
        page.addRow(row(self.add_break, STRETCH))
        for pause in vehicle.breaks:
            add(pause)

    def _link_place(self) -> None:
        """A stop that was left out for want of a place is to be served once it is given one."""
        axes = [line for field, _, line in self._fields if field.name == "place"]
        reason = self.lines[LEFT_OUT]
        old = reason.text()

        def follow() -> None:
            if not reason.isModified():
                reason.setText("" if all(line.text().strip() for line in axes) else old)

        for line in axes:
            line.textChanged.connect(follow)

    def _link_depots(self, instance: Instance, vehicle: VehicleType) -> None:
        """List the depots. A round trip stays one unless its end is retyped."""
        start, end = self.lines[STARTS], self.lines[ENDS]
        ids = [depot.id for depot in instance.depots]
        for line in (start, end):
            line.setToolTip(tooltip(*(shortened(title(d), 60) for d in instance.depots[:20])))

        def follow(text: str) -> None:
            if not end.isModified():
                end.setText(text.strip() or ids[0])

        if vehicle.start == vehicle.end:
            start.textEdited.connect(follow)

    def value(self) -> T:
        """Return what the fields say, or raise InputError."""
        changes: dict[str, Any] = {}
        for field, text, line in self._fields:
            if line.text() == text or not field.name:
                continue
            value = _read(field, line)
            if field.part is not None:
                size = sum(other.name == field.name for other, _, _ in self._fields)
                old = changes.get(field.name) or getattr(self._value, field.name)
                parts = old or (field.empty,) * size
                value = (*parts[: field.part], value, *parts[field.part + 1 :])
            changes[field.name] = value
        if None in changes.get("place", ()):
            raise InputError("the place needs both of its coordinates")
        old_value: Any = self._value
        self._check_order(changes)
        if self.breaks:
            changes["breaks"] = self._typed_breaks()
        self._check_complete(changes)
        return cast(T, replace(old_value, **changes))

    def retyped(self, title: str) -> Any:
        """Return the value of a field, or None if it is as it was."""
        ((field, text, line),) = (each for each in self._fields if each[0].title == title)
        return None if line.text() == text else _read(field, line)

    def _typed_breaks(self) -> tuple[Break, ...]:
        """A break whose length was emptied is gone. Breaks are taken in the order of time."""
        assert isinstance(self._value, VehicleType)
        for form in self.breaks[len(self._value.breaks) :]:
            if not form.value().duration and any(line.text() for line in form.lines.values()):
                _point_at(form.lines["Length"])
                raise InputError("a break needs a length")
        old = self._value.breaks
        new = tuple(b for form in self.breaks if (b := form.value()).duration or b in old)
        return new if new == old else tuple(sorted(new, key=lambda pause: pause.windows[0][0]))

    def _check_complete(self, changes: dict[str, Any]) -> None:
        """Refuse a rule of which only a part is given, since it would do nothing."""
        fields = {field.name: (field, line) for field, _, line in self._fields}
        for name, needed in _NEEDS.items():
            if name in fields and changes.keys() & {name, *needed}:
                field, line = fields[name]
                if line.text().strip() and not any(fields[n][1].text().strip() for n in needed):
                    _point_at(fields[needed[0]][1])
                    others = " or ".join(repr(fields[n][0].title) for n in needed)
                    raise InputError(f"{field.title!r} also needs {others}")

    def _check_order(self, changes: dict[str, Any]) -> None:
        """Refuse hours that end before they begin, in the words of the fields."""
        fields = {field.name: (field, line) for field, _, line in self._fields}
        for names in _SPANS.items():
            if names[0] in fields:
                begins, ends = (changes.get(name, getattr(self._value, name)) for name in names)
                (_, early), (last, late) = (fields[name] for name in names)
                if ends < begins:
                    _point_at(late)
                    hint = "" if last.format is NUMBER else " For the next day, add +1."
                    raise InputError(
                        f"{last.title}: {late.text()} is earlier than {early.text() or 0}.{hint}"
                    )


def _text(field: Field, owner: object) -> str:
    value = getattr(owner, field.name) if field.name else field.given
    if field.part is not None:
        value = value[field.part] if value else field.empty
    return "" if value == field.empty else field.format.show(value)


def _read(field: Field, line: QLineEdit) -> Any:
    text = line.text().strip()
    try:
        return field.format.read(text) if text else field.empty
    except ValueError as error:
        _point_at(line)
        raise InputError(f"{field.title}: {shortened(text, 40)!r} {error}") from None


def _point_at(line: QLineEdit) -> None:
    """Turn to a field's page, and select its text."""
    page, outer = cast(QWidget, line), line.parentWidget()
    while outer is not None:
        if isinstance(outer, QScrollArea):
            outer.ensureWidgetVisible(line)
            page = outer
        elif isinstance(outer, QTabWidget):
            outer.setCurrentWidget(page)
        outer = outer.parentWidget()
    line.setFocus()
    line.selectAll()

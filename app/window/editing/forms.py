"""The fields of a stop, a depot and a vehicle type. One that is not retyped keeps its value."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from typing import Any, Generic, NamedTuple, TypeVar, cast

from PySide6.QtWidgets import QLineEdit, QWidget

from routelab.app.window.common.typed import Ambiguous, typed_number
from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.times import parse_duration, parse_time
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.widgets.common.controls import form_layout, label
from routelab.widgets.common.text import of_load, shortened, title, tooltip

T = TypeVar("T", bound=Stop | Depot | VehicleType)
_STARTS, _ENDS = "Starts at depot", "Ends at depot"
_LEFT_OUT = "Left out because"
_HOUR = 3600.0
_SPANS = {"opens": "closes", "shift_start": "shift_end"}


class Format(NamedTuple):
    """How a value is written and read. `read` raises ValueError with the end of a sentence."""

    show: Callable[[Any], str]
    read: Callable[[str], Any]


class Field(NamedTuple):
    """An attribute, or one `part` of a tuple. An empty field means `empty`, which `hint` says."""

    title: str
    name: str
    format: Format
    empty: Any
    hint: str = ""
    part: int | None = None


class Form(QWidget, Generic[T]):
    """The fields of one stop, depot or vehicle type. `lines` has each by its title."""

    def __init__(self, instance: Instance, value: T) -> None:
        super().__init__()
        self.setObjectName("form")
        self._value: T = value
        own = _of_vehicle(instance) if isinstance(value, VehicleType) else _of_node(instance, value)
        self._fields: list[tuple[Field, str, QLineEdit]] = [
            (field, _text(field, value), QLineEdit()) for field in own
        ]
        self.lines = {field.title: line for field, _, line in self._fields}
        self.setLayout(layout := form_layout())
        layout.setContentsMargins(0, 0, 4, 0)
        layout.setVerticalSpacing(4)
        for field, text, line in self._fields:
            line.setText(text)
            line.setPlaceholderText(field.hint)
            line.setAccessibleName(field.title)
            layout.addRow(label(shortened(field.title, 36)), line)
        if isinstance(value, VehicleType):
            self._link_depots(instance, value)
        elif isinstance(value, Stop) and value.excluded and value.place is None:
            self._link_place()

    def _link_place(self) -> None:
        """A stop that was left out for want of a place is to be served once it is given one."""
        axes = [line for field, _, line in self._fields if field.name == "place"]
        reason = self.lines[_LEFT_OUT]
        old = reason.text()

        def follow() -> None:
            if not reason.isModified():
                reason.setText("" if all(line.text().strip() for line in axes) else old)

        for line in axes:
            line.textChanged.connect(follow)

    def _link_depots(self, instance: Instance, vehicle: VehicleType) -> None:
        """List the depots. A round trip stays one unless its end is retyped."""
        start, end = self.lines[_STARTS], self.lines[_ENDS]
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
            if line.text() == text:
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
        return cast(T, replace(old_value, **changes))

    def _check_order(self, changes: dict[str, Any]) -> None:
        """Refuse hours that end before they begin, in the words of the fields."""
        fields = {field.name: (field, line) for field, _, line in self._fields}
        for names in _SPANS.items():
            if names[0] in fields:
                begins, ends = (changes.get(name, getattr(self._value, name)) for name in names)
                (_, early), (last, late) = (fields[name] for name in names)
                if ends < begins:
                    late.setFocus()
                    hint = "" if last.format is _NUMBER else " For the next day, add +1."
                    raise InputError(
                        f"{last.title}: {late.text()} is earlier than {early.text() or 0}.{hint}"
                    )


def _text(field: Field, owner: object) -> str:
    value = getattr(owner, field.name)
    if field.part is not None:
        value = value[field.part] if value else field.empty
    return "" if value == field.empty else field.format.show(value)


def _read(field: Field, line: QLineEdit) -> Any:
    text = line.text().strip()
    try:
        return field.format.read(text) if text else field.empty
    except ValueError as error:
        line.setFocus()
        line.selectAll()
        raise InputError(f"{field.title}: {shortened(text, 40)!r} {error}") from None


def _number(text: str) -> float:
    try:
        return typed_number(text)
    except Ambiguous as error:
        raise ValueError(f"can be read in two ways; {error}") from None
    except ValueError:
        raise ValueError("is not a number, such as 12.5") from None


def _scaled(factor: float) -> Format:
    """Return the format of a number that is kept as `factor` times what is written."""
    return Format(lambda value: f"{value / factor:.12g}", lambda text: _number(text) * factor)


def _whole(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10):
        raise ValueError("is not a whole number from 0, of at most nine digits")
    return int(text)


def _clock_time(text: str) -> float:
    """A bare number is an hour of the day."""
    if text.isdecimal() and len(text) < 3 and int(text) <= 24:
        return int(text) * _HOUR
    if (moment := parse_time(text)).bare or moment.day or moment.offset is not None:
        raise ValueError("is not a time, such as 8:00")
    return moment.value


def _minutes(text: str) -> float:
    """A bare number is in minutes."""
    return parse_duration(f"{text} min" if text.isdecimal() else text)


_TEXT, _WHOLE = Format(str, str), Format(str, _whole)
_NUMBER = _scaled(1)
_NAMES = Format(
    lambda names: ", ".join(sorted(names)),
    lambda text: frozenset(filter(None, map(str.strip, text.split(",")))),
)
_SKILLS = Field("Skills", "skills", _NAMES, frozenset(), "none; commas between them")


def _timing(instance: Instance) -> tuple[Format, Format]:
    """Return the formats of a point in time and of a duration."""
    units = instance.units
    if units.clock:
        return Format(units.time, _clock_time), Format(units.duration, parse_duration)
    return _NUMBER, _NUMBER


def _loads(instance: Instance, name: str, empty: float, hint: str) -> Iterator[Field]:
    for part, load in enumerate(instance.loads):
        yield Field(of_load(name.title(), load), name, _NUMBER, empty, hint, part)


def _of_node(instance: Instance, node: Stop | Depot) -> Iterator[Field]:
    time, duration = _timing(instance)
    yield Field("Id", "id", _TEXT, "")
    yield Field("Name", "name", _TEXT, "")
    axes = (("Latitude", 1), ("Longitude", 0)) if instance.geographic else (("x", 0), ("y", 1))
    for axis, part in axes:
        yield Field(axis, "place", _NUMBER, None, part=part)
    yield Field("Opens", "opens", time, 0.0, "any time")
    yield Field("Closes", "closes", time, inf, "never")
    if isinstance(node, Stop):
        service = Format(duration.show, _minutes) if instance.units.clock else duration
        yield Field("Service", "service", service, 0.0, "no time")
        yield from _loads(instance, "delivery", 0.0, "none")
        yield from _loads(instance, "pickup", 0.0, "none")
        yield _SKILLS
        yield Field("Priority", "priority", _WHOLE, 0, "0")
        yield Field(_LEFT_OUT, "excluded", _TEXT, "", "it is to be served")


def _of_vehicle(instance: Instance) -> Iterator[Field]:
    (time, duration), units = _timing(instance), instance.units
    ids = [depot.id for depot in instance.depots]

    def index(text: str) -> int:
        if text not in ids:
            raise ValueError(f"is no depot; use {shortened(', '.join(ids), 80)}")
        return ids.index(text)

    depot = Format(ids.__getitem__, index)
    yield Field("Name", "name", _TEXT, "")
    yield Field("How many", "count", _WHOLE, None, "as needed")
    yield from _loads(instance, "capacity", inf, "no limit")
    yield Field(_STARTS, "start", depot, 0, ids[0])
    yield Field(_ENDS, "end", depot, None, "none: at its last stop")
    yield Field("Shift starts", "shift_start", time, 0.0, "any time")
    yield Field("Shift ends", "shift_end", time, inf, "never")
    yield Field("Longest duration", "max_duration", duration, inf, "no limit")
    km, hour = (1000 if units.metres else 1), (_HOUR if units.clock else 1)
    longest = "Longest distance (km)" if units.metres else "Longest distance"
    yield Field(longest, "max_distance", _scaled(km), inf, "no limit")
    yield Field("Most stops", "max_stops", _WHOLE, None, "no limit")
    yield Field("Fixed cost", "fixed_cost", _NUMBER, 0.0, "0")
    length, span = "km" if units.metres else "distance", "hour" if units.clock else "time"
    yield Field(f"Cost per {length}", "distance_cost", _scaled(1 / km), 0.0, "0")
    yield Field(f"Cost per {span}", "time_cost", _scaled(1 / hour), 0.0, "0")
    yield _SKILLS

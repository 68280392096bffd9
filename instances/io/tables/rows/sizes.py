"""A vehicle's gross weight and outer size, which decide the roads that it may use."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from routelab.instances.io.sense import amounts
from routelab.instances.io.tables.cells import attempt, readable
from routelab.instances.io.tables.cells.numbers import LONGEST_CELL, parse_number
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.io.tables.columns.roles import KILOGRAMS, ROLES, SIZE_METRES, SIZE_ROLES
from routelab.instances.io.tables.columns.size_names import (
    SIZE_UNITS,
    is_of_the_whole,
    is_size,
    size_unit_in,
)
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.model import Place, VehicleType
from routelab.instances.wording import listed, quoted

_FEET = re.compile(
    r"(\d+) ?(?:['\u2032\u2019]|ft\.?|feet)[ -]?"
    r"(?:(\d+(?:\.\d+)?) ?(?:[\"\u2033\u201d]|''|in\w*)?)?"
)
_NUMBER_AND_UNIT = re.compile(r"(.*?) ?([^\W\d]*|\")\.?", re.DOTALL)
_FACTORS = KILOGRAMS | SIZE_METRES


def with_sizes(
    fleet: dict[int, VehicleType], reader: Reader, stops: Reader, place: Place | None
) -> dict[int, VehicleType]:
    """Return the vehicle type of each row with its weight and size. `place` is a depot's."""
    sized = dict(fleet)
    for role in filter(reader.column, SIZE_ROLES):
        parse = partial(_size, role=role, units=_bare_units(reader, role, place))
        for row in reader.rows:
            if size := reader.parsed(row, reader.column(role), parse):
                sized[row.number] = replace(sized[row.number], **{role: size})  # type: ignore[arg-type]
    if _is_the_bay(sized.values(), reader, stops):
        return {
            row: replace(kind, height=None, width=None, length=None) for row, kind in sized.items()
        }
    return sized


def _bare_units(reader: Reader, role: str, place: Place | None) -> list[str]:
    """Return the unit of a column's bare numbers, or several if it mixes 3.5 and 3500."""
    column = reader.column(role)
    stated = reader.table.units.get(role) or size_unit_in(column)
    if stated in ROLES["fleet"][role].units:
        return [stated]
    units = amounts.vehicle_size_units(role, place)
    bare = [cell for cell in reader.filled(column) if attempt(parse_number, cell)]
    readings: dict[tuple[float, ...], str] = {}
    for unit in units:
        if len(sizes := readable(_size, bare, role, [unit])) == len(bare):
            readings.setdefault(tuple(sizes), unit)  # 3.500 t and 3,500 kg are one reading
    if not (bare and readings):
        return units
    text = f"{quoted(column)} has numbers such as {bare[0]} without a unit."
    return [reader.unit(role, [*readings.values()], text)]


def _size(text: str, role: str, units: Sequence[str]) -> float:
    """Return kilograms or metres. Only one reading of 2,500 is a vehicle's; 0 is no size."""
    known, label = ROLES["fleet"][role].units, ROLES["fleet"][role].label.lower()
    text = text[:LONGEST_CELL]
    if "ft" in known and (feet := _FEET.fullmatch(text.lower())):
        numbers, units = {int(feet[1]) + float(feet[2] or 0) / 12}, ["ft"]
    else:
        number, word = _NUMBER_AND_UNIT.fullmatch(text).groups()  # type: ignore[union-attr]
        numbers = {parse_number(number, mark) for mark in ("point", "comma")}
        if word:
            units = ["in" if word == '"' else SIZE_UNITS.get(folded(word), "")]
        if units[0] not in known:
            raise ValueError(f"is in none of {listed(known)}")
    if not any(numbers):
        return 0.0
    least, most = amounts.VEHICLE_SIZES[role]
    sizes = {round(number * _FACTORS[unit], 4) for number in numbers for unit in units}
    sizes = {size for size in sizes if least <= size <= most}
    if len(sizes) != 1:
        unit = f" in {known[units[0]]}" if len(units) == 1 else "; write its unit"
        raise ValueError(f"is not the {label} of a vehicle{unit}")
    return sizes.pop()


def _is_the_bay(fleet: Iterable[VehicleType], reader: Reader, stops: Reader) -> bool:
    """Ask where the sizes may be the cargo bay's: they look so, or the orders have sizes too."""
    columns = [reader.column(role) for role in SIZE_ROLES[1:]]
    columns = [name for name in columns if reader.filled(name)]
    if not columns or any(is_of_the_whole(name) or name in reader.table.chosen for name in columns):
        return False
    if not (
        any(map(is_size, stops.table.unused))
        or any(folded(name).startswith("max") for name in columns)
        or any(amounts.is_like_a_bay(kind.height, kind.width, kind.length) for kind in fleet)
    ):
        return False
    text = f"What is measured in {listed(map(quoted, columns))}?"
    labels = {"vehicle": "the whole vehicle", "bay": "its cargo bay, which limits nothing"}
    return reader.settle("sizes", text, labels) == "bay"

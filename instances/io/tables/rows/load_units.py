"""The unit of each column of one load. A cell's own unit holds for that cell alone."""

from collections.abc import Sequence
from math import inf
from statistics import median_low

from routelab.instances.io.sense import amounts
from routelab.instances.io.tables.cells.measures import Scale, measure_of, ratio
from routelab.instances.io.tables.cells.words import folded, phrases
from routelab.instances.io.tables.columns.names import GOODS, UNITS
from routelab.instances.io.tables.columns.roles import LOAD_UNITS
from routelab.instances.io.tables.columns.vocabulary import unit_in
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.wording import figure, quoted

_PHYSICAL = {
    "weight": ("weight", "wt", "payload", "gewicht", "nutzlast", "zuladung", "poids", "peso"),
    "volume": ("volume", "volumen", "cube"),
}
_NEUTRAL = phrases(
    "demand, delivery, pickup, capacity, cap, max, load, quantity, qty, amount, vehicle, order, in,"
    "of, bedarf, menge, abholung, kapazität, capacité, capacidad, capacidade, demande, demanda, de"
)


def measure_in(reader: Reader | None, column: str) -> str:
    """Return what a column measures, such as `weight` or `pallets`, or else its name's words."""
    if measure := _named_measure(column):
        return measure
    if reader and (unit := reader.usual_unit(column)) in LOAD_UNITS:
        return measure_of(unit)
    return " ".join(word for word in folded(column).split() if word not in _NEUTRAL)


def _named_measure(column: str) -> str:
    if unit := _header_unit(column):
        return measure_of(unit)
    words = folded(column).split()
    physical = (m for m, ends in _PHYSICAL.items() for word in words if word.endswith(ends))
    return next(physical, "") or next((GOODS[word] for word in words if word in GOODS), "")


def _header_unit(column: str) -> str:
    words = [UNITS.get(word, "") for word in folded(column).split() if len(word) > 1]
    return next((unit for unit in (unit_in(column), *words) if unit in LOAD_UNITS), "")


def in_one_unit(
    stops: Reader, orders: Sequence[str], fleet: Reader | None, capacity: str, typed: float | None
) -> dict[str, Scale]:
    """Return a scale for each column of a load, and under "" one for a `typed` capacity.

    The fleet's column has the key `fleet.NAME`. The load is in the unit of its first column.
    """
    bare = {column: _bare_unit(stops, column) for column in orders}
    limit = _bare_unit(fleet, capacity) if fleet and capacity else ""
    unit = next(filter(None, bare.values()), "")
    usual = median_low(_in(stops, orders[0], bare[orders[0]], unit) or [0.0])
    if fleet and limit and not unit:
        unit, most = limit, max(_in(fleet, capacity, limit, limit), default=inf)
        text = f"{quoted(orders[0])} has numbers such as {figure(usual)}, beside a capacity of "
        text += f"{figure(most)} {limit}."
        plausible = amounts.order_units(usual, most, limit)
        unit = stops.unit(stops.table.unit_key(orders[0]), plausible, text)
    beside = f"has no unit, and {quoted(orders[0])} is in {unit}."
    if fleet and capacity and not limit and typed is None:
        most = max(_in(fleet, capacity, "", ""), default=0.0)
        text = f"The capacity {figure(most)} in {quoted(capacity)} {beside}"
        plausible = amounts.capacity_units(most, usual, unit) if most else [unit]
        limit = fleet.unit(fleet.table.unit_key(capacity), plausible, text)
    scales = {c: Scale(bare[c] or unit, unit, _strict_measure(c)) for c in orders}
    scales[f"fleet.{capacity}"] = Scale(limit, unit, _strict_measure(capacity))
    scales[""] = Scale()
    plausible = amounts.capacity_units(typed, usual, unit) if typed and typed < inf else []
    if typed and len(plausible) > 1:
        text, labels = f"The capacity {figure(typed)} {beside}", LOAD_UNITS
        chosen = stops.settle(measure_of(unit), text, {its: labels[its] for its in plausible})
        scales[""] = Scale(chosen, unit)
    if fleet and limit != unit and {limit, unit} <= LOAD_UNITS.keys():
        fleet.note(f"{quoted(capacity)} is converted from {limit} to {unit}.")
    return scales


def _strict_measure(column: str) -> str:
    """Return the measure that each cell of a column must have. "Parcels" may hold "3 pcs"."""
    measure = _named_measure(column)
    return measure if measure in (*_PHYSICAL, "pallets") else ""


def _in(reader: Reader, column: str, bare: str, target: str) -> list[float]:
    """Return a column's numbers above 0 in one unit, without those that measure something else."""
    return [
        value * ratio(unit or bare, target)
        for value, unit in reader.quantities(column)
        if not target or measure_of(unit or bare or target) == measure_of(target)
    ]


def _bare_unit(reader: Reader, column: str) -> str:
    """Return the unit of the cells that state none, or "" if nothing tells it."""
    key = reader.table.unit_key(column)
    if known := reader.table.units.get(key) or _header_unit(column):
        return known
    unit, measure = reader.usual_unit(column), _named_measure(column)
    if measure in GOODS.values():
        return unit if unit in GOODS.values() and measure != "pallets" else measure
    if measure and measure_of(unit) != measure:
        return ""
    bare = [value for value, its in reader.quantities(column) if not its]
    stated = [value for value, its in reader.quantities(column) if its == unit]
    if not (bare and stated and unit in LOAD_UNITS):
        return unit
    text = f"{quoted(column)} has {figure(stated[0])} {unit} beside numbers such as "
    text += f"{figure(median_low(bare))} that have no unit."
    plausible = amounts.units_among_stated(bare, stated, unit)
    return reader.unit(key, [its for its in plausible if measure_of(its) == measure_of(unit)], text)

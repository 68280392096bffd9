"""Which columns of deliveries, pickups and capacities measure the same thing."""

from collections.abc import Sequence
from dataclasses import dataclass

from routelab.instances._wording import quoted
from routelab.instances.errors import InputError
from routelab.instances.tables.names import UNITS
from routelab.instances.tables.reader import Reader
from routelab.instances.tables.vocabulary import unit_in
from routelab.instances.tables.words import folded, phrases
from routelab.instances.validation import MAX_LOADS

_MEASURES = {
    word: measure
    for measure, words in {
        "weight": "weight, wt, kg, kgs, lb, lbs, t, tonnes, payload, gewicht, nutzlast, poids,peso",
        "volume": "volume, m3, cbm, l, litres, liters, volumen",
        "pallets": "pallets, pallet, paletten, palettes, palés, palets, paletes",
        "parcels": "parcels, packages, pakete, colis, paquetes, bultos, pacotes",
    }.items()
    for word in phrases(words)
}
_NEUTRAL = phrases(
    "demand, delivery, pickup, capacity, cap, max, load, quantity, qty, amount, vehicle, order, in,"
    "of, bedarf, menge, abholung, kapazität, capacité, capacidad, capacidade, demande, demanda, de"
)
_SCALES = ({"kg": 1.0, "t": 1000.0, "lb": 0.45359237}, {"l": 1.0, "m3": 1000.0})


@dataclass(frozen=True)
class Load:
    """A load dimension, with the stop list's columns for it. One of the two may be ""."""

    delivery: str
    pickup: str
    unit: str

    @property
    def name(self) -> str:
        """The name of its first column."""
        return self.delivery or self.pickup


def find_loads(reader: Reader) -> list[Load]:
    """Return the load dimensions of a stop list."""
    deliveries, pickups = reader.columns("delivery"), reader.columns("pickup")
    partners = paired(reader, deliveries, pickups)
    columns = [(name, partners.get(name, "")) for name in deliveries]
    columns += [("", name) for name in pickups if name not in partners.values()]
    return [Load(out, back, unit_of(reader, out or back)) for out, back in columns]


def paired(reader: Reader, names: Sequence[str], others: Sequence[str]) -> dict[str, str]:
    """Find each name's partner among the reader's columns `others`: by meaning, then by order."""
    if (count := max(len(names), len(others))) > MAX_LOADS:
        cause = f"{count:,} columns of loads are over the limit of {MAX_LOADS} (--column)"
        raise InputError(cause, reader.table.sheet.label)
    partners: dict[str, str] = {}
    for name in names:
        same = [other for other in others if _measure(other) == _measure(name)]
        if free := [other for other in same if other not in partners.values()]:
            partners[name] = free[0]
    left = [name for name in names if name not in partners]
    for other in (other for other in others if other not in partners.values()):
        known = {*_MEASURES.values()}
        if fits := [name for name in left if not {_measure(name), _measure(other)} <= known]:
            partners[fits[0]] = other
            left.remove(fits[0])
            goods = "pickup" in folded(other).split() and _measure(other) and _measure(fits[0])
            if goods or len(names) > 1 or len(others) > 1:
                reader.note(f"{quoted(other)} is taken to measure the same as {quoted(fits[0])}.")
    return partners


def unit_of(reader: Reader, column: str) -> str:
    """Return the unit in a column's cells or name, or ""."""
    return UNITS.get(folded(reader.unit_of_cells(column))) or unit_in(column)


def factor(reader: Reader, column: str, load: Load) -> float:
    """Return what turns a column's numbers into the unit of a load."""
    unit = unit_of(reader, column) if column else ""
    for scale in _SCALES:
        if unit != load.unit and {unit, load.unit} <= scale.keys():
            reader.note(f"{quoted(column)} is converted from {unit} to {load.unit}.")
            return scale[unit] / scale[load.unit]
    return 1.0


def _measure(name: str) -> str:
    words = [word for word in folded(name).split() if word not in _NEUTRAL]
    return next((_MEASURES[word] for word in words if word in _MEASURES), " ".join(words))

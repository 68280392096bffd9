"""Places and amounts as a sheet writes them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from routelab.instances.io.exports.text import one_line
from routelab.instances.io.tables.cells.words import folded, phrases
from routelab.instances.io.tables.columns.names import GOODS, UNITS
from routelab.instances.io.tables.columns.roles import LOAD_UNITS
from routelab.instances.io.tables.columns.vocabulary import unit_in
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.wording import figure

_SAYS_NOTHING = phrases(
    "demand, delivery, pickup, load, quantity, qty, amount, total, order, no, number, of, in, de,"
    "bedarf, menge, anzahl, demande, quantité, demanda, cantidad, quantidade"
)
_SAID_BY_A_UNIT = phrases("weight, wt, gewicht, poids, peso, volume, volumen")


def name_of(place: Depot | Stop) -> str:
    """Return a place's name, or else its id, which as a bare number becomes "Stop 7"."""
    if name := one_line(place.name):
        return name
    name = one_line(place.id)
    return f"{'Depot' if isinstance(place, Depot) else 'Stop'} {name}" if name.isdigit() else name


def has_own_name(stop: Stop) -> bool:
    """Return whether `name_of` hides a stop's id."""
    return bool(one_line(stop.name)) and stop.name != stop.id


def amounts_in_words(instance: Instance, amounts: Iterable[float]) -> str:
    """Return the amounts that are not 0, such as "2 pallets, 350 kg"."""
    texts = (with_unit(instance, k, figure(a, 3)) for k, a in enumerate(amounts) if round(a, 3))
    return ", ".join(texts) or "0"


def with_unit(instance: Instance, load: int, number: str) -> str:
    """Return a number with the unit of one of the loads."""
    name = instance.loads[load]
    unit = _unit(name, instance.load_units.get(name, ""), len(instance.loads) == 1)
    if number == "1" and unit in GOODS.values():
        unit = "box" if unit == "boxes" else unit.removesuffix("s")
    return f"{number} {unit}".rstrip()


@lru_cache(256)
def _unit(name: str, read_in: str, is_alone: bool) -> str:
    """Return "kg" for "Weight (kg)", "kg frozen" for "Frozen kg", and "crates" for "Crates"."""
    unit = next((each for each in (read_in, unit_in(name)) if each in LOAD_UNITS), "")
    idle = _SAYS_NOTHING | (_SAID_BY_A_UNIT | UNITS.keys() if unit else set())
    words = re.split(r"[\s_,()\[\]]+", one_line(name).lower())
    own = [word for word in words if word and folded(word).replace(" ", "") not in idle]
    text = " ".join([unit.replace("3", "³"), *own]).strip()
    if any(char.isalpha() for char in text):
        return text
    return read_in if is_alone else f"({one_line(name)})"

"""Travel in straight lines, which a stop list has until roads or a matrix replace it."""

from collections.abc import Sequence
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.sense.amounts import plane_units
from routelab.instances.io.tables.cells.numbers import is_number, parse_number
from routelab.instances.io.tables.choices import DEFAULT_DETOUR, DEFAULT_SPEED, Choices
from routelab.instances.io.tables.columns.roles import METRES
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.model import Place
from routelab.instances.travel import Travel
from routelab.instances.wording import figure


def plane_metres(reader: Reader, *, clock: bool) -> float | None:
    """Return the length of a unit of X and Y. Only times on the clock make it matter."""
    if (chosen := reader.table.units.get("x", "")) in METRES or not clock:
        return METRES.get(chosen)
    axes = (filter(is_number, reader.filled(reader.column(role))) for role in ("x", "y"))
    extent = max(np.ptp([*map(parse_number, cells)] or [0]) for cells in axes)
    units = plane_units(extent)
    if len(units) > 1:
        text = "Times are on the clock, but X and Y have no unit."
        reader.ask(text, *(reader.table.setting("x", unit) for unit in units))
    reader.note(f"X and Y are read as {reader.table.unit_labels('x')[units[0]]} (--unit x=UNIT).")
    return METRES[units[0]]


def straight_travel(
    places: Sequence[Place | None], choices: Choices, *, geographic: bool, metres: float | None
) -> Travel:
    """A node without a place is put at the first that has one. `metres` is a unit's length."""
    speed = choices.speed if choices.speed is not None else DEFAULT_SPEED if metres else 1.0
    detour = choices.detour if choices.detour is not None else DEFAULT_DETOUR if geographic else 1.0
    if not 0 < speed < inf:
        raise InputError(f"the speed must be above 0, not {speed:g}")
    home = next(filter(None, places), None)
    words = ["Straight lines"]
    if metres or speed != 1:
        words.append(f"{figure(speed)} km/h" if metres else f"speed {figure(speed)}")
    if geographic or detour != 1:
        words.append(f"detour {figure(detour)}")
    return Travel(
        metric="sphere" if geographic else "euclidean",
        points=np.array([place or home or (0.0, 0.0) for place in places]),
        speed=speed / 3.6 / metres if metres else speed,
        detour=detour,
        source=", ".join(words) if home else "No distances yet",
    )

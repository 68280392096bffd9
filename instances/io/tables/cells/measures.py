"""Units of weight, volume and length, and goods that are counted."""

from dataclasses import dataclass

from routelab.instances.io.tables.columns.roles import KILOGRAMS, LITRES, METRES

_SIZES = {"weight": KILOGRAMS, "volume": LITRES, "length": METRES}


def measure_of(unit: str) -> str:
    """Return `weight` for `kg`. Counted goods, such as `pallets`, are their own measure."""
    return next((measure for measure, sizes in _SIZES.items() if unit in sizes), unit)


def ratio(unit: str, target: str) -> float:
    """Return how many of `target` one `unit` is. ValueError says if they measure other things."""
    if unit == target or not (unit and target):
        return 1.0
    sizes = _SIZES.get(measure_of(target), {})
    if unit not in sizes:
        raise ValueError(f"is in {unit}, but the column is in {target}")
    return sizes[unit] / sizes[target]


@dataclass(frozen=True)
class Scale:
    """Converts a column's cells to `target`. A cell without a unit of its own is in `bare`.

    `measure` is what the column's name says that it holds, if it says.
    """

    bare: str = ""
    target: str = ""
    measure: str = ""

    def __call__(self, value: float, unit: str) -> float:
        if unit and self.measure and measure_of(unit) != self.measure:
            raise ValueError(f"is in {unit}, but the column holds {self.measure}")
        if unit and self.bare:
            ratio(unit, self.bare)
        if self.target not in {**KILOGRAMS, **LITRES, **METRES}:
            return value
        # Rounded, so that 0.8 t are 800 kg exactly and a full vehicle is not a hair too heavy.
        factor = ratio(unit or self.bare, self.target)
        return value if factor == 1 else float(f"{value * factor:.12g}")

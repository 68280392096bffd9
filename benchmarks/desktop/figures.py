"""A measured figure with its name and unit."""

from typing import NamedTuple


class Figure(NamedTuple):
    """A row of a table. `digits` are the decimals that are shown."""

    name: str
    value: float
    unit: str = ""
    digits: int = 0

    @property
    def cells(self) -> tuple[str, str]:
        return self.name, f"{self.value:,.{self.digits}f} {self.unit}".strip()

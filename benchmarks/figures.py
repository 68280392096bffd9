"""A measured figure beside its target."""

from typing import NamedTuple

import pages


class Result(NamedTuple):
    """A figure, and the most that it may be, or with `at_least` the least."""

    name: str
    value: float
    unit: str
    target: float | None = None
    at_least: bool = False
    digits: int = 0

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.value >= self.target if self.at_least else self.value <= self.target

    @property
    def cells(self) -> tuple[str, str, str]:
        target = ""
        if self.target is not None:
            target = f"at {'least' if self.at_least else 'most'} {self.target:g} {self.unit}"
        verdict = "" if self.met else f": {pages.met(False)}"
        return self.name, f"{self.value:,.{self.digits}f} {self.unit}", target.strip() + verdict

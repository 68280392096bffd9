"""A value and the limit that it passes, written precisely enough to tell them apart."""

from collections.abc import Callable
from math import ceil, floor, isfinite
from typing import Literal

from routelab.instances.model.units import Units
from routelab.instances.wording import apart, figure

Quantity = Literal["amount", "time", "duration", "length"]


def wording(units: Units, quantity: Quantity) -> Callable[[float], str]:
    """Return the function that writes a quantity."""
    writers: dict[Quantity, Callable[[float], str]] = {
        "amount": figure,
        "time": units.moment,
        "duration": units.duration,
        "length": units.length,
    }
    return writers[quantity]


def against(units: Units, quantity: Quantity, value: float, limit: float) -> tuple[str, str]:
    """Return a value and a lower limit, down to the second or the metre where it takes that."""
    say = wording(units, quantity)
    if say(value) != say(limit):
        return say(value), say(limit)
    if not (_has_unit(units, quantity) and isfinite(value)):
        return apart(value, limit)
    return _finely(units, quantity, ceil(value)), _finely(units, quantity, floor(limit))


def step(units: Units, quantity: Quantity) -> float:
    """Return the least difference that is written: a minute, 100 m, or else a hundredth."""
    if not _has_unit(units, quantity):
        return 0.01
    return 100.0 if quantity == "length" else 60.0


def _has_unit(units: Units, quantity: Quantity) -> bool:
    return units.metres if quantity == "length" else units.clock and quantity != "amount"


def _finely(units: Units, quantity: Quantity, whole: int) -> str:
    if quantity == "length":
        return f"{whole:,} m"
    if quantity == "time":
        return units.moment(whole, seconds=True)
    minutes, seconds = divmod(whole, 60)
    hours = f"{minutes // 60} h " if minutes >= 60 else ""
    return f"{hours}{minutes % 60} min {seconds} s"

"""What decides which roads a vehicle may use, and how fast it is on them."""

from dataclasses import dataclass
from datetime import date
from math import inf
from typing import Literal

Profile = Literal["van", "truck", "bike", "foot"]


@dataclass(frozen=True, kw_only=True)
class RoadVehicle:
    """The gross `weight` is in kilograms, and the sizes are in metres.

    It may be on the road during its `hours`, in seconds from the midnight that begins its `day`.
    """

    profile: Profile = "van"
    weight: float = 3_500.0
    height: float = 2.5
    width: float = 2.0
    length: float = 6.0
    hours: tuple[float, float] = (0.0, inf)
    day: date | None = None

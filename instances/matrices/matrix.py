"""What a matrix file holds, before it is matched with any stops."""

from dataclasses import dataclass, field
from typing import NamedTuple

from routelab.instances.travel import Floats


class Measure(NamedTuple):
    """A square of legs in the file's order, and the `unit` that the file states, if it does."""

    values: Floats
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Matrix:
    """`measures` has the keys `distance` and `time`, or "" where the file leaves that to the user.

    `caption` is the text around a nameless measure, which may hint at its kind and unit. Rows and
    columns have the same `labels`, or none. `places` are (longitude, latitude), `snaps` their
    metres from a road, and `service` is what sent a saved reply.
    """

    measures: dict[str, Measure]
    labels: tuple[str, ...] = ()
    caption: str = ""
    places: Floats | None = None
    snaps: Floats | None = None
    service: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(next(iter(self.measures.values())).values)

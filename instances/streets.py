"""What maps and exports need of a road network, wherever it comes from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

OSM_CREDIT = "\N{COPYRIGHT SIGN} OpenStreetMap contributors"
Leg = tuple[int, int]
"""The nodes at its start and end."""
Watch = Callable[[str, float], None]
"""Is told what slow work is doing, and the share of it that is done. It raises to cancel."""


def unwatched(doing: str, share: float) -> None:
    """The `Watch` for when nobody is watching."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Towns:
    """Named places, as (longitude, latitude). `rank` is 0 for a hamlet or a part of a town, 1 for
    a village, 2 for a town and 3 for a city."""

    names: tuple[str, ...] = ()
    places: NDArray[np.float64] = field(default_factory=lambda: np.zeros((0, 2)))
    rank: NDArray[np.int8] = field(default_factory=lambda: np.zeros(0, np.int8))


@dataclass(frozen=True, kw_only=True)
class MapChoice:
    """How legs were found on a map, so that it can be done again for another fleet.

    `name` is that of its file, and `key` that of its content in the cache. `speeds` and `far` are
    the user's speeds by road class, and the most metres from a stop to its road.
    """

    name: str
    key: str
    speeds: Mapping[str, float]
    far: float


class Lines(NamedTuple):
    """Street k runs through `points[bounds[k]:bounds[k + 1]]`, as (longitude, latitude).

    `rank` is 0 for the smallest streets, 1 for through roads and 2 for main roads. Where names are
    known, street k is called `names[name_of[k]]`, which may be empty.
    """

    points: NDArray[np.float64]
    bounds: NDArray[np.int64]
    rank: NDArray[np.int8]
    names: tuple[str, ...] = ()
    name_of: NDArray[np.int64] | None = None
    towns: Towns = Towns()


class Streets(Protocol):
    """The roads under an instance's nodes. Any thread may use it."""

    @property
    def credit(self) -> str:
        """What a map that shows these roads must say."""

    @property
    def lines(self) -> Lines | None:
        """The streets to draw, if they are known."""

    def paths(self, legs: Sequence[Leg], watch: Watch = unwatched) -> list[NDArray[np.float64]]:
        """Return the (longitude, latitude) points that each leg drives through, on the roads.

        A forbidden leg has none. Legs are remembered, but new ones are slow: keep this off the
        window's thread.
        """

"""What a map says about addresses, as it is tagged."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.streets import Lines
from routelab.instances.travel import Floats


class Interpolation(NamedTuple):
    """A line along which numbers run from one house to another, which are rows of the directory.

    `step` is the value of `addr:interpolation`, such as "odd", "all" or "alphabetic".
    """

    first: int
    last: int
    step: str
    points: Floats


class Area(NamedTuple):
    """A municipality, a part of one or a postcode's district. `shape` is a (multi)polygon in WKB.

    `level` is its `admin_level`, or 0.
    """

    name: str
    postcode: str
    level: int
    shape: bytes


@dataclass(frozen=True, kw_only=True, eq=False)
class Directory:
    """House k is at `places[k]`, as (longitude, latitude): a node, or the middle of a building.

    Its `number`, `street` (or `addr:place`), `postcode`, `town` and `suburb` index `texts`, whose
    first is empty. `lines` has the named streets and the towns. `other_names` pairs the name of a
    street or a town with another of its names, such as that in a second language.
    """

    places: Floats
    number: NDArray[np.int32]
    street: NDArray[np.int32]
    postcode: NDArray[np.int32]
    town: NDArray[np.int32]
    suburb: NDArray[np.int32]
    texts: tuple[str, ...]
    lines: Lines
    interpolations: tuple[Interpolation, ...] = ()
    areas: tuple[Area, ...] = ()
    other_names: tuple[tuple[str, str], ...] = field(default=())

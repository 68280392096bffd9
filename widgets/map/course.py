"""The lines that a plan's legs are drawn as: straight, or along the streets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from routelab.instances.mercator import project
from routelab.instances.streets import Leg, Streets, Watch, unwatched
from routelab.instances.travel import Floats
from routelab.widgets.common.scene import Ints, Mask
from routelab.widgets.map.geometry import Camera, Legs

_GRAIN = 2.0  # pixels; a path keeps one point for each square of this size that it goes through
_ARROW_PITCH = 120.0  # pixels along a path
_NOWHERE = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Paths:
    """The places that legs drive through, as far as they are known. Never written to.

    It is `stalled` if the last attempt to learn more has failed.
    """

    known: Mapping[Leg, Floats] = field(default_factory=dict)
    stalled: bool = False

    def missing(self, legs: Legs) -> list[Leg]:
        """Return the legs that are not known, in the order of driving."""
        return [leg for leg in legs.pairs() if leg not in self.known]

    def extended(self, streets: Streets, legs: Sequence[Leg], watch: Watch = unwatched) -> "Paths":
        """Return these paths and those of some more legs. That is slow."""
        found = zip(legs, map(project, streets.paths(legs, watch)), strict=True)
        return Paths({**self.known, **dict(found)})


class Course(NamedTuple):
    """Rows of (x1, y1, x2, y2) in pixels, in the order of driving, and the leg of each.

    A line is `off_road` between a stop and the street that serves it.
    """

    lines: Floats
    legs: Ints
    off_road: Mask

    @classmethod
    def straight(cls, legs: Legs, pixels: Floats) -> "Course":
        """Return one line for each leg."""
        count = len(legs.routes)
        return cls(legs.lines(pixels), np.arange(count), np.zeros(count, np.bool_))

    @classmethod
    def along(cls, paths: Paths, legs: Legs, pixels: Floats, camera: Camera) -> "Course":
        """Return the lines of each leg's path, or a straight one for a leg that has none."""
        parts = [paths.known.get(leg, _NOWHERE) for leg in legs.pairs()]
        sizes = np.array([len(part) for part in parts], np.int64)
        last = np.cumsum(sizes + 2) - 1
        first = last - sizes - 1
        owners = np.repeat(np.arange(len(parts)), sizes + 2)
        points, on_road = np.empty((len(owners), 2)), np.ones(len(owners), np.bool_)
        on_road[first] = on_road[last] = False
        points[first], points[last] = pixels[legs.origins], pixels[legs.targets]
        points[on_road] = camera.pixels(np.concatenate([_NOWHERE, *parts]))

        cells, kept = np.floor(points / _GRAIN), ~on_road
        kept[1:] |= (cells[1:, 0] != cells[:-1, 0]) | (cells[1:, 1] != cells[:-1, 1])
        kept[first + 1] = kept[last - 1] = True
        points, owners, on_road = points[kept], owners[kept], on_road[kept]
        starts = np.flatnonzero(owners[1:] == owners[:-1])
        off_road = ~(on_road[starts] & on_road[starts + 1]) & (sizes[owners[starts]] > 0)
        return cls(np.hstack([points[starts], points[starts + 1]]), owners[starts], off_road)

    def arrow_lines(self, *, straight: bool) -> tuple[Ints, Floats]:
        """Return the lines that can take an arrow, and the length of each one's leg.

        They are the line at the middle of each leg, or several at even distances along a long one.
        """
        lengths = np.hypot(*(self.lines[:, 2:] - self.lines[:, :2]).T) * ~self.off_road
        if straight:
            return self.legs, lengths
        totals = np.bincount(self.legs, lengths)
        ends = np.cumsum(lengths) - (np.cumsum(totals) - totals)[self.legs]
        pitch = np.maximum(totals / np.maximum(totals // _ARROW_PITCH, 1), 1)[self.legs]
        found = np.flatnonzero(np.round(ends / pitch) > np.round((ends - lengths) / pitch))
        return found, np.asarray(totals[self.legs[found]], np.float64)

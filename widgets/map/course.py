"""The lines that a plan's legs are drawn as: straight, or along the streets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from routelab.instances.cartography.lanes import lanes_of, side_by_side
from routelab.instances.cartography.pieces import coarse, pieces_of
from routelab.instances.mercator import project
from routelab.instances.streets import Streets, Watch, unwatched
from routelab.instances.travel import Floats
from routelab.widgets.common.scene import Ints, Mask
from routelab.widgets.map.geometry import Camera, Drive, Legs

_GRAIN = 2.0  # pixels; a path keeps one point for each square of this size that it goes through
_ARROW_PITCH = 120.0  # pixels along a path
_MOST_HURRIED = 12_000  # points of a new plan that get lanes while plans keep coming
_PLANS_KEPT = 4
_NOWHERE = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Paths:
    """The places that legs drive through, as far as they are known. Never written to.

    It is `stalled` if the last attempt to learn more has failed.
    """

    known: Mapping[Drive, Floats] = field(default_factory=dict)
    stalled: bool = False
    _lanes: dict[bytes, Floats] = field(default_factory=dict, init=False)

    def missing(self, legs: Legs) -> list[Drive]:
        """Return the legs that are not known, in the order of driving."""
        return [drive for drive in legs.drives() if drive not in self.known]

    def extended(
        self, roads: Sequence[Streets | None], drives: Sequence[Drive], watch: Watch = unwatched
    ) -> "Paths":
        """Return these paths and those of some more legs, on a scene's `roads`. That is slow."""
        known = dict(self.known)
        for number, streets in enumerate(roads):
            if legs := [(a, b) for a, b, own in drives if own == number]:
                paths = streets.paths(legs, watch) if streets else [_NOWHERE] * len(legs)
                known |= {(*leg, number): project(p) for leg, p in zip(legs, paths, strict=True)}
        return Paths(known)

    def of(self, legs: Legs) -> list[Floats]:
        """Return each leg's path, which is empty if it has none."""
        return [self.known.get(drive, _NOWHERE) for drive in legs.drives()]

    def lanes(self, legs: Legs, *, hurried: bool) -> Floats | None:
        """Return the lane at each point of the legs' paths, unless that takes too long."""
        if (lanes := self._lanes.get(key := np.concatenate(legs).tobytes())) is None:
            parts = self.of(legs)
            if hurried and sum(map(len, parts)) > _MOST_HURRIED:
                return None
            if len(self._lanes) >= _PLANS_KEPT:
                self._lanes.clear()
            lanes = self._lanes[key] = lanes_of(parts, legs.routes)
        return lanes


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
    def along(
        cls,
        paths: Paths,
        legs: Legs,
        pixels: Floats,
        camera: Camera,
        lane: float = 0.0,
        *,
        hurried: bool = False,
    ) -> "Course":
        """Return the lines of each leg's path, or a straight one for a leg that has none.

        Given the width of a `lane`, routes lie side by side on the roads that they share.
        """
        parts = paths.of(legs)
        sizes = np.array([len(part) for part in parts], np.int64)
        last = np.cumsum(sizes + 2) - 1
        first = last - sizes - 1
        owners = np.repeat(np.arange(len(parts)), sizes + 2)
        points, on_road = np.empty((len(owners), 2)), np.ones(len(owners), np.bool_)
        on_road[first] = on_road[last] = False
        points[first], points[last] = pixels[legs.origins], pixels[legs.targets]
        points[on_road] = camera.pixels(np.concatenate([_NOWHERE, *parts]))
        aside = np.zeros(len(owners))
        if lane and (lanes := paths.lanes(legs, hurried=hurried)) is not None:
            aside[on_road] = lane * lanes

        kept = ~on_road | coarse(points, _GRAIN)
        kept[first + 1] = kept[last - 1] = True
        owners, on_road = owners[kept], on_road[kept]
        lines, ends = pieces_of(points[kept], owners)
        off_road = ~(on_road[ends - 1] & on_road[ends]) & (sizes[owners[ends]] > 0)
        course = cls(lines, owners[ends], off_road)
        return course._moved(aside[kept][ends], legs, camera) if aside.any() else course

    def _moved(self, aside: Floats, legs: Legs, camera: Camera) -> "Course":
        """Return the course with the lines in view moved into their lanes."""
        moves = (aside > 0) & camera.meets(self.lines, 2 * aside.max(initial=0))
        moved, stay = np.flatnonzero(moves), np.flatnonzero(~moves)
        lines, source = side_by_side(self.lines[moved], legs.routes[self.legs[moved]], aside[moved])
        source = np.concatenate([moved[source], stay])
        order = np.argsort(source, kind="stable")
        lines, source = np.vstack([lines, self.lines[stay]])[order], source[order]
        return Course(lines, self.legs[source], self.off_road[source])

    def only(self, wanted: Mask) -> "Course":
        """Return some of the lines."""
        return Course(self.lines[wanted], self.legs[wanted], self.off_road[wanted])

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

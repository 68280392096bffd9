"""Numbered markers that do not hide each other, and arrows along a line."""

from collections import defaultdict
from math import cos, hypot, pi, sin

import numpy as np

from routelab.instances.io.exports.printed.shapes import (
    INK,
    PAPER,
    Box,
    Label,
    Shape,
    Strokes,
    ink_on,
)
from routelab.instances.travel import Floats

_HEIGHT = 13.0
_CELL = 40.0  # no marker is wider
_OFFSETS = [(0.0, 0.0)] + [
    (15 * ring * cos(turn), 15 * ring * sin(turn))
    for ring in (1, 2, 3)
    for turn in (2 * pi * step / (8 * ring) - pi / 4 for step in range(8 * ring))
]
_ARROW_GAP = 46.0


class Markers:
    """A marker whose place is taken moves aside on a thin line, or with no room becomes a dot."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._taken: defaultdict[tuple[int, int], list[Box]] = defaultdict(list)
        self._under: list[Shape] = []
        self._over: list[Shape] = []

    @property
    def shapes(self) -> list[Shape]:
        """Everything that was added."""
        return self._under + self._over

    @property
    def boxes(self) -> Floats:
        """The left, top, right and bottom of every marker and dot."""
        boxes = np.array([box[:4] for box in self.shapes if isinstance(box, Box)]).reshape(-1, 4)
        return np.hstack([boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, :2] + boxes[:, 2:] / 2])

    def dot(self, x: float, y: float, colour: str, size: float = 4.0) -> None:
        """Mark a place without a number."""
        self._under.append(Box(x, y, size, size, size / 2, colour))

    def add(self, x: float, y: float, text: str, colour: str, *, square: bool = False) -> None:
        """Mark a place with a few characters."""
        width = max(_HEIGHT, 4.8 * len(text) + 4)
        for right, down in _OFFSETS:
            box = Box(x + right, y + down, width, _HEIGHT, 2 if square else _HEIGHT / 2, colour)
            if self._is_free(box):
                break
        else:
            self.dot(x, y, colour)
            return
        if right or down:
            self._under.append(Strokes([np.array([(x, y), (box.x, box.y)])], INK, 0.5))
            self.dot(x, y, INK, 2.6)
        self._taken[int(box.x // _CELL), int(box.y // _CELL)].append(box)
        rim = Box(box.x, box.y, width + 1.6, _HEIGHT + 1.6, box.radius + 0.8, PAPER)
        self._over += [
            rim,
            box,
            Label(box.x, box.y + 2.7, text, 7.5, ink_on(colour), 0.5, bold=True),
        ]

    def _is_free(self, box: Box) -> bool:
        if not (box.width / 2 < box.x < self._width - box.width / 2):
            return False
        if not _HEIGHT / 2 < box.y < self._height - _HEIGHT / 2:
            return False
        column, row = int(box.x // _CELL), int(box.y // _CELL)
        cells = [(column + right, row + down) for right in (-1, 0, 1) for down in (-1, 0, 1)]
        for other in (other for cell in cells for other in self._taken.get(cell, ())):
            straight = (box.width + other.width) / 2 - _HEIGHT
            if hypot(max(abs(box.x - other.x) - straight, 0), box.y - other.y) < _HEIGHT + 0.5:
                return False
        return True


def arrowheads(line: Floats, size: float) -> list[Floats]:
    """Return open arrowheads, evenly spread along a line that has room for any."""
    steps = np.diff(line, axis=0)
    lengths = np.hypot(*steps.T)
    ends = lengths.cumsum()
    if not len(ends) or ends[-1] < _ARROW_GAP / 2:
        return []
    count = max(1, int(ends[-1] // _ARROW_GAP))
    # Off the middle, so that the way there and the way back do not cross their arrows.
    at = (np.arange(count) + 0.62) * ends[-1] / count
    step = np.searchsorted(ends, at)
    along = steps[step] / lengths[step, None]
    tips = line[step + 1] - along * (ends[step] - at)[:, None]
    back, aside = tips - along * size, along[:, ::-1] * (0.75 * size, -0.75 * size)
    return list(np.stack([back + aside, tips, back - aside], axis=1))

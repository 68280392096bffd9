"""What lies under the plan: a server's tiles, and the streets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from routelab.instances.cartography.street_map import PATH, Sight, StreetMap
from routelab.instances.travel import Floats
from routelab.widgets.common.strokes import draw_lines, pen
from routelab.widgets.common.theme import Theme, blend
from routelab.widgets.map.geometry import Camera
from routelab.widgets.map.tiling import Tile, tiles_over

# By rank: the strength of the grey, and the width.
_STYLES = {PATH: (0.38, 0.8), 0: (0.62, 1.0), 1: (0.7, 1.6), 2: (0.85, 2.4)}
_MOST_STREETS = 80_000
_MOST_WIDE = 12_000  # lines of one rank; more are hairlines
_STAND_INS = 5  # zoom levels to go up for a tile that is not here yet
_VEIL = 0.4


@dataclass(frozen=True, eq=False)
class Tiles:
    """The tiles that have been fetched, and the credit that the map must show."""

    images: Mapping[Tile, QImage]
    credit: str


class Land(Protocol):
    """A `Scene`, or the like for a dialog's map: its streets, and the places marked on it."""

    @property
    def street_map(self) -> StreetMap | None: ...

    @property
    def places(self) -> Floats: ...


class Ground(NamedTuple):
    """One view of the ground. It is slow to paint, so the screen shows a `Backdrop` of it."""

    scene: Land
    tiles: Tiles | None
    camera: Camera
    theme: Theme

    @property
    def bare(self) -> bool:
        """Whether there is nothing to paint."""
        return self.tiles is None and self.scene.street_map is None

    def paint(self, painter: QPainter) -> Sight | None:
        """Fill the camera's view, and return what there is to name. Tiles have their own names."""
        view = QRectF(0, 0, self.camera.width, self.camera.height)
        surface = QColor(self.theme.surface)
        painter.fillRect(view, surface)
        if self.tiles:
            self._paint_tiles(painter, self.tiles.images)
            surface.setAlphaF(_VEIL)
            painter.fillRect(view, surface)
        if self.scene.street_map is None:
            return None
        sight = self.scene.street_map.sight(self.camera.frame(), _MOST_STREETS)
        _paint_streets(painter, sight, self.theme)
        return None if self.tiles and self.tiles.images else sight

    def backdrop(self, pixel_ratio: float) -> "Backdrop":
        """Paint it into an image. Any thread may."""
        width, height = (round(pixel_ratio * n) for n in (self.camera.width, self.camera.height))
        image = QImage(width, height, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(pixel_ratio)
        with QPainter(image) as painter:
            sight = self.paint(painter)
        return Backdrop(self, image, sight)

    def _paint_tiles(self, painter: QPainter, images: Mapping[Tile, QImage]) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        dark = QColor(self.theme.surface).lightness() < 128
        for tile in tiles_in_view(self.camera):
            if (image := _image_of(tile, images)) is None:
                continue
            if dark:
                image = image.convertToFormat(QImage.Format.Format_Grayscale8)
                image.invertPixels()
            # Whole pixels leave no seam between neighbours.
            painter.drawImage(_box(self.camera.pixels(tile.corners()).round()), image)


def _paint_streets(painter: QPainter, sight: Sight, theme: Theme) -> None:
    """Paint the streets in view, the largest on top."""
    pieces = sight.pieces
    # A line within one pixel adds nothing to its neighbours.
    visible = (np.floor(pieces[:, :2]) != np.floor(pieces[:, 2:])).any(axis=1)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for rank, (strength, width) in _STYLES.items():
        lines = pieces[visible & (sight.rank == rank)]
        colour = blend(theme.handle, theme.surface, strength)
        stroke = pen(colour, width if len(lines) <= _MOST_WIDE else 0, rounded=True)
        draw_lines(painter, lines, stroke)


class Backdrop(NamedTuple):
    """The ground as it was last painted. `sight` is what there is to name on it."""

    ground: Ground
    image: QImage
    sight: Sight | None

    def paint(self, painter: QPainter, camera: Camera) -> None:
        """Paint it, moved and stretched to where a camera sees it."""
        if camera == self.ground.camera:
            painter.drawImage(0, 0, self.image)
        else:
            painter.drawImage(_box(camera.pixels(self.ground.camera.corners())), self.image)


def tiles_in_view(camera: Camera) -> list[Tile]:
    """Return the tiles that a camera sees, the middle ones first."""
    corners, middle = camera.corners(), (camera.x, camera.y)
    tiles = tiles_over(corners.min(axis=0), corners.max(axis=0), camera.scale)
    return sorted(tiles, key=lambda tile: np.hypot(*(tile.corners().mean(axis=0) - middle)))


def _image_of(tile: Tile, images: Mapping[Tile, QImage]) -> QImage | None:
    """Return a tile's picture, or else its part of a coarser tile's."""
    for up in range(_STAND_INS + 1):
        if (image := images.get(Tile(tile.zoom - up, tile.x >> up, tile.y >> up))) is not None:
            side, parts = max(1, image.width() >> up), 1 << up
            return image.copy(tile.x % parts * side, tile.y % parts * side, side, side)
    return None


def _box(corners: Floats) -> QRectF:
    return QRectF(*(QPointF(x, y) for x, y in corners.tolist()))

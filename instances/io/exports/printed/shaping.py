"""Text in any script as glyphs. python-bidi orders it, and HarfBuzz joins and places its letters.

Glyphs are drawn as outlines, so every kind of OpenType font will do.
"""

import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import uharfbuzz
from bidi import algorithm
from fontTools.pens.basePen import BasePen

JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"
EM = 1000
"""The size of the font in which glyphs are measured."""


class Glyph(NamedTuple):
    """Glyph `number` of a font, at (x, y) from the start of its run."""

    number: int
    x: float
    y: float


class Shaped(NamedTuple):
    """A run of `text` in one font file and one direction."""

    text: str
    file: Path
    glyphs: list[Glyph]
    width: float


def is_attached(char: str) -> bool:
    """Whether a character belongs to the letter before it, as a vowel sign does."""
    return unicodedata.category(char)[0] == "M" or char in JOINERS


def in_visual_order(text: str) -> Iterator[tuple[int, bool]]:
    """Yield the index of each character from left to right, and whether it reads leftwards."""
    if not any(unicodedata.bidirectional(char) in ("R", "AL") for char in text):
        yield from ((at, False) for at in range(len(text)))
        return
    # `get_display` gives no indexes. The algorithm drops joiners, so marks stand in for them.
    text = "".join(char if unicodedata.bidirectional(char) else "a" for char in text)
    text = text.translate(dict.fromkeys(map(ord, JOINERS), "\N{COMBINING GRAPHEME JOINER}"))
    state = algorithm.get_empty_storage()
    level = algorithm.get_base_level(text)
    state.update(base_level=level, base_dir="LR"[level])
    algorithm.get_embedding_levels(text, state)
    for at, char in enumerate(state["chars"]):
        char["at"] = at
    algorithm.explicit_embed_and_overrides(state, False)
    algorithm.resolve_weak_types(state, False)
    algorithm.resolve_neutral_types(state, False)
    algorithm.resolve_implicit_levels(state, False)
    algorithm.reorder_resolved_levels(state, False)
    yield from ((char["at"], char["level"] % 2 == 1) for char in state["chars"])


def shaped(text: str, file: Path, *, leftwards: bool) -> Shaped:
    """Return the glyphs of a text, which is in the order of reading."""
    buffer = uharfbuzz.Buffer()
    buffer.add_str(text)
    buffer.direction = "rtl" if leftwards else "ltr"
    buffer.guess_segment_properties()
    uharfbuzz.shape(_font(file), buffer)
    x, glyphs = 0.0, []
    for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        glyphs.append(Glyph(glyph.codepoint, x + place.x_offset, place.y_offset))
        x += place.x_advance
    return Shaped(text, file, glyphs, x)


def can_draw(file: Path, char: str) -> bool:
    """Whether a font has a character. One that is a picture, as emoji often are, has no outline."""
    number = _font(file).get_nominal_glyph(ord(char))
    return bool(number and outline(file, number))


@cache
def outline(file: Path, number: int) -> str:
    """Return the outline of a glyph as a path of PDF operators."""
    pen = _Pen()
    _font(file).draw_glyph_with_pen(number, pen)
    return "\n".join(pen.steps)


@cache
def _font(file: Path) -> Any:
    """A file that cannot be read, or is no font, gives a font without characters."""
    try:
        blob = uharfbuzz.Blob.from_file_path(file)
    except uharfbuzz.HarfBuzzError:
        blob = uharfbuzz.Blob(b"")
    font = uharfbuzz.Font(uharfbuzz.Face(blob))
    font.scale = EM, EM
    return font


class _Pen(BasePen):  # type: ignore[misc]
    """Its base class turns TrueType's quadratic curves into cubic ones."""

    def __init__(self) -> None:
        super().__init__()
        self.steps: list[str] = []

    def _moveTo(self, point: tuple[float, float]) -> None:
        self._add("m", point)

    def _lineTo(self, point: tuple[float, float]) -> None:
        self._add("l", point)

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        self._add("c", *points)

    def _closePath(self) -> None:
        self._add("h")

    def _add(self, operator: str, *points: tuple[float, float]) -> None:
        self.steps.append(" ".join([*(f"{x:.0f} {y:.0f}" for x, y in points), operator]))

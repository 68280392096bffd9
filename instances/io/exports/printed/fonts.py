"""Fonts for the PDF: each character is set in the first of the system's fonts that has it.

python-bidi orders right-to-left text, and HarfBuzz, through reportlab, joins its letters.
"""

import os
import re
import unicodedata
from collections.abc import Container, Iterator
from functools import cache
from itertools import groupby
from math import inf
from pathlib import Path

from bidi import get_display
from matplotlib.font_manager import findSystemFonts
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import ShapedStr, TTFont, shapeStr

from routelab.instances.errors import InputError

# Files with a regular and a bold face. All have Greek, Cyrillic and extended Latin.
_FAMILIES = (
    ("arial.ttf", "arialbd.ttf"),
    ("arial.ttf", "arial bold.ttf"),
    ("liberationsans-regular.ttf", "liberationsans-bold.ttf"),
    ("notosans-regular.ttf", "notosans-bold.ttf"),
    ("dejavusanscondensed.ttf", "dejavusanscondensed-bold.ttf"),
    ("dejavusans.ttf", "dejavusans-bold.ttf"),
    ("freesans.ttf", "freesansbold.ttf"),
)
# The names of fonts with many scripts, which are tried before the rest.
_WIDE = re.compile(r"unicode|fallback|dejavusans\.|segoeui\.|msyh\.|msgothic|malgun\.|wqy|nanum")
_MOST_FILES = 40
_BUILT_IN = frozenset(map(ord, bytes(range(32, 256)).decode("cp1252", "ignore")))
_STROKED = str.maketrans("ŁłĐđĦħ\N{LATIN SMALL LETTER DOTLESS I}", "LlDdHhi")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff]")  # without the digits


class Fonts:
    """A character that no font has loses its accent, or becomes a question mark."""

    def __init__(self) -> None:
        files = {path.name.lower(): path for path in _font_files()}
        pairs = [(files[a], files[b]) for a, b in _FAMILIES if a in files and b in files]
        if chosen := os.environ.get("ROUTELAB_FONT"):
            if _face(Path(chosen)) is None:
                raise InputError("ROUTELAB_FONT must name a TrueType font to embed", chosen)
            pairs.insert(0, (Path(chosen), Path(chosen)))
        names = sorted(
            files, key=lambda name: (not _WIDE.search(name), "regular" not in name, name)
        )
        self._families = pairs
        self._others = [files[name] for name in names[:_MOST_FILES]]
        self._glyph, self._char_width = cache(self._find), cache(_unit_width)

    def runs(self, text: str, bold: bool) -> list[tuple[str, str]]:
        """Return a line of text in pieces from left to right, each with the name of its font."""
        text = unicodedata.normalize("NFC", text)
        if _RIGHT_TO_LEFT.search(text):  # part by part, or numbers after a name would turn round
            text = " · ".join(str(get_display(part, base_dir="L")) for part in text.split(" · "))
        glyphs = (self._glyph(char, bold) for char in text)
        runs = []
        for (font, rtl), run in groupby(glyphs, lambda g: (g[0], bool(_RIGHT_TO_LEFT.match(g[1])))):
            shown = "".join(char for _, char in run)
            runs.append((font, _shaped(shown, font) if rtl else shown))
        return runs

    def width(self, text: str, size: float, bold: bool = False) -> float:
        """Return the width of a line of text."""
        return size * sum(_unit_width(font, run) for font, run in self.runs(text, bold))

    def whole_width(self, text: str, size: float, bold: bool) -> float:
        """Return the width of a line of text, or infinity if no font has one of its letters."""
        lacking = any(self._glyph(char, bold)[1] == "?" != char for char in text)
        return inf if lacking else self.width(text, size, bold)

    def wrapped(
        self, text: str, size: float, room: float, most: int, bold: bool = False
    ) -> list[str]:
        """Return text in at `most` lines that fit the room. The last ends in … if some is cut."""
        lines: list[str] = []
        while text and len(lines) < most:
            fits = self._fitting(text, size, room, bold)
            if fits < len(text) and len(lines) == most - 1:
                return [*lines, text[: max(fits - 2, 1)].rstrip() + "…"]
            if fits < len(text) and (space := text.rfind(" ", 0, fits + 1)) > 0:
                fits = space
            lines.append(text[:fits])
            text = text[fits:].lstrip()
        return lines

    def _fitting(self, text: str, size: float, room: float, bold: bool) -> int:
        """Return how many characters fit, and at least one."""
        for count, char in enumerate(text):
            if (room := room - self._char_width(*self._glyph(char, bold)) * size) < -0.01:
                return max(count, 1)
        return len(text)

    def _find(self, char: str, bold: bool) -> tuple[str, str]:
        """Return a font and what it shows for a character."""
        if unicodedata.category(char) == "Cf" or "\ufe00" <= char <= "\ufe0f":
            return self._glyph(" ", bold)[0], ""
        bare = unicodedata.normalize("NFKD", char.translate(_STROKED))[0]
        # reportlab cannot map the characters beyond the basic plane back to text.
        for shown in (shown for shown in (char, bare) if shown <= "\uffff"):
            for font, codes in self._faces(bold):
                if ord(shown) in codes:
                    return font, shown
        return self._glyph("?", bold)

    def _faces(self, bold: bool) -> Iterator[tuple[str, Container[int]]]:
        yield from filter(None, (_face(pair[bold]) for pair in self._families))
        yield "Helvetica-Bold" if bold else "Helvetica", _BUILT_IN
        yield from filter(None, map(_face, self._others))


def _shaped(shown: str, font: str) -> str:
    """Join right-to-left letters. HarfBuzz takes them in reading order, each with its marks."""
    in_reading_order = "".join(reversed(re.findall(r".\W*", shown)))
    shaped: str = shapeStr(in_reading_order, font, 10, force=True)
    return shaped


def _font_files() -> list[Path]:
    paths = map(Path, sorted(findSystemFonts()))
    return [path for path in paths if path.suffix.lower() in (".ttf", ".ttc")]


@cache
def _face(path: Path) -> tuple[str, Container[int]] | None:
    """Return a font's name and characters, or None if it cannot be embedded."""
    try:
        font = TTFont(f"routelab-{os.urandom(6).hex()}", str(path))
        font.face.makeSubset([32])
    except Exception:  # a damaged, bitmap or PostScript font fails in reportlab in many ways
        return None
    registerFont(font)
    return font.fontName, {code for code, glyph in font.face.charToGlyph.items() if glyph}


def _unit_width(font: str, text: str) -> float:
    if isinstance(text, ShapedStr):
        return float(sum(glyph.x_advance for glyph in text.__shapeData__) / 1000)
    return float(stringWidth(text, font, 1))

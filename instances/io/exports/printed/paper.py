"""Pages of shapes as a PDF file. Text is set as it is: nothing here reads markup."""

import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from reportlab import rl_config
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from routelab.instances.io.exports.printed.fonts import Fonts, Plain
from routelab.instances.io.exports.printed.qr import bars
from routelab.instances.io.exports.printed.shapes import (
    GROUND,
    HALO,
    RULE,
    Box,
    Code,
    Label,
    Lettered,
    Shape,
    Strokes,
)
from routelab.instances.io.exports.printed.shaping import EM, Shaped, outline

WIDTH: float = A4[0]
HEIGHT: float = A4[1]
_FILLED, _OUTLINED, _UNSEEN = 0, 1, 3  # how text is painted
_Forms = dict[tuple[Path, int, int], str]  # the names of glyphs, by font, number and painting
rl_config.useA85 = 0  # pages as plain bytes: its encoding is slow, and makes them larger


class Inset(NamedTuple):
    """Shapes in a frame, which clips them and from whose top left corner they count."""

    left: float
    top: float
    width: float
    height: float
    shapes: list[Shape]


class Page(NamedTuple):
    """A page with a `bookmark` is listed in the reader's outline."""

    shapes: list[Shape | Inset]
    bookmark: str = ""


def as_pdf(title: str, pages: Iterable[Page], fonts: Fonts) -> bytes:
    """Return the file. The same pages give the same bytes."""
    out = io.BytesIO()
    canvas = Canvas(out, pagesize=A4, pageCompression=True, invariant=True)
    canvas.setTitle(title)
    canvas.setCreator("Routelab")
    canvas.setAuthor("")
    canvas.setSubject("")
    forms: _Forms = {}
    for number, page in enumerate(pages):
        if page.bookmark:
            canvas.bookmarkPage(str(number))
            canvas.addOutlineEntry(page.bookmark, str(number))
        canvas.setLineCap(1)
        canvas.setLineJoin(1)
        canvas.translate(0, HEIGHT)
        for shape in page.shapes:
            _draw(canvas, shape, fonts, forms)
        canvas.showPage()
    for (file, number, painting), name in forms.items():
        canvas.beginForm(name, -4 * EM, -2 * EM, 12 * EM, 3 * EM)
        canvas.addLiteral(f"{outline(file, number)} {'S' if painting == _OUTLINED else 'f'}")
        canvas.endForm()
    canvas.save()
    return out.getvalue()


def _draw(canvas: Canvas, shape: Shape | Inset, fonts: Fonts, forms: _Forms) -> None:
    """Draw a shape. A PDF's y runs up, so each changes its sign."""
    match shape:
        case Inset(left, top, width, height, shapes):
            canvas.saveState()
            canvas.translate(left, -top)
            frame = canvas.beginPath()
            frame.rect(0, -height, width, height)
            canvas.clipPath(frame, stroke=0)
            for inner in shapes:
                _draw(canvas, inner, fonts, forms)
            canvas.setStrokeColor(RULE)
            canvas.setLineWidth(1)
            canvas.drawPath(frame)
            canvas.restoreState()
        case Strokes(lines, colour, width) if lines:
            canvas.setStrokeColor(colour)
            canvas.setLineWidth(width)
            # reportlab's own paths take ten times as long over a town's streets.
            steps = (
                f"{x:.1f} {-y:.1f} {'l' if at else 'm'}"
                for line in lines
                for at, (x, y) in enumerate(line.tolist())
            )
            canvas.addLiteral("\n".join(steps) + " S")
        case Box(x, y, width, height, radius, colour):
            canvas.addLiteral(_filling(colour))
            canvas.roundRect(
                x - width / 2, -y - height / 2, width, height, radius, stroke=0, fill=1
            )
        case Lettered(x, y, text, size, colour, angle, bold):
            label = Label(0, 0.35 * size, text, size, colour, 0.5, bold)
            canvas.saveState()
            canvas.translate(x, -y)
            canvas.rotate(-angle)
            canvas.setStrokeColor(GROUND)
            canvas.setLineWidth(HALO)
            for painting in (_OUTLINED, _FILLED):
                canvas.addLiteral(f"{painting} Tr")
                _write(canvas, label, fonts, forms, painting)
            canvas.restoreState()
        case Code(x, y, side, text):
            count, dark = bars(text)
            squares = "%d %d %d 1 re\n" * len(dark) % tuple(dark.ravel().tolist())
            step = f"{side / count:.4f}"
            canvas.addLiteral(f"q 0 g {step} 0 0 -{step} {x:.2f} {-y:.2f} cm\n{squares}f Q")
        case Label():
            _write(canvas, shape, fonts, forms, _FILLED)


def _write(canvas: Canvas, label: Label, fonts: Fonts, forms: _Forms, painting: int) -> None:
    runs, scale = fonts.runs(label.text, label.bold), label.size / EM
    x = label.x - label.anchor * scale * sum(run.width for run in runs)
    canvas.addLiteral(_filling(label.colour))
    for run in runs:
        if isinstance(run, Plain):
            line = canvas.beginText(x, -label.y)
            line.setFont(run.font, label.size)
            line.textOut(run.text)
            canvas.drawText(line)
        else:
            canvas.addLiteral(f"q {scale:.5f} 0 0 {scale:.5f} {x:.2f} {-label.y:.2f} cm")
            canvas.addLiteral(f"{HALO / scale:.0f} w")
            _glyphs(canvas, run, forms, painting)
            canvas.addLiteral("Q")
        x += scale * run.width


def _glyphs(canvas: Canvas, run: Shaped, forms: _Forms, painting: int) -> None:
    """Draw a run's outlines. An unseen space as wide as they are stands for them in a search."""
    for number, x, y in run.glyphs:
        if outline(run.file, number):
            canvas.addLiteral(f"q 1 0 0 1 {x:.0f} {y:.0f} cm")
            canvas.doForm(forms.setdefault((run.file, number, painting), f"glyph{len(forms)}"))
            canvas.addLiteral("Q")
    if painting == _FILLED:
        space = canvas.beginText(0, 0)
        space.setFont("Courier", EM)
        space.setTextRenderMode(_UNSEEN)
        space.setHorizScale(100 * run.width / canvas.stringWidth(" ", "Courier", EM))
        space.textOut(" ")
        canvas.addLiteral(f"/Span <</ActualText <FEFF{run.text.encode('utf-16-be').hex()}>>> BDC")
        canvas.drawText(space)
        canvas.addLiteral("EMC")


@cache
def _filling(colour: str) -> str:
    """Return the operator that sets a colour, which reportlab would work out anew each time."""
    return " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:])) + " rg"

"""Pages of shapes as a PDF file. Text is set as it is: nothing here reads markup."""

import io
from collections.abc import Iterable
from typing import NamedTuple

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from routelab.instances.io.exports.printed.fonts import Fonts
from routelab.instances.io.exports.printed.shapes import (
    GROUND,
    HALO,
    RULE,
    Box,
    Label,
    Lettered,
    Shape,
    Strokes,
)

WIDTH: float = A4[0]
HEIGHT: float = A4[1]
_OUTLINED, _FILLED = "1 Tr", "0 Tr"  # the operators for how text is painted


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
    for number, page in enumerate(pages):
        if page.bookmark:
            canvas.bookmarkPage(str(number))
            canvas.addOutlineEntry(page.bookmark, str(number))
        canvas.setLineCap(1)
        canvas.setLineJoin(1)
        canvas.translate(0, HEIGHT)
        for shape in page.shapes:
            _draw(canvas, shape, fonts)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def _draw(canvas: Canvas, shape: Shape | Inset, fonts: Fonts) -> None:
    """Draw a shape. A PDF's y runs up, so each changes its sign."""
    match shape:
        case Inset(left, top, width, height, shapes):
            canvas.saveState()
            canvas.translate(left, -top)
            frame = canvas.beginPath()
            frame.rect(0, -height, width, height)
            canvas.clipPath(frame, stroke=0)
            for inner in shapes:
                _draw(canvas, inner, fonts)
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
            canvas.setFillColor(colour)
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
            for mode in (_OUTLINED, _FILLED):
                canvas.addLiteral(mode)
                _draw(canvas, label, fonts)
            canvas.restoreState()
        case Label(x, y, text, size, colour, anchor, bold):
            canvas.setFillColor(colour)
            line = canvas.beginText(x - anchor * fonts.width(text, size, bold) if anchor else x, -y)
            for font, run in fonts.runs(text, bold):
                line.setFont(font, size)
                line.textOut(run)
            canvas.drawText(line)

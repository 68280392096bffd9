"""A sheet's table of calls in the PDF, with the boxes to sign in and the codes to scan."""

from itertools import takewhile

import numpy as np

from routelab.instances.io.exports.printed.blocks import (
    LEFT,
    PITCH,
    RIGHT,
    SMALL,
    TEXT,
    Block,
    Writer,
    frame,
    number,
    rule,
)
from routelab.instances.io.exports.printed.shapes import (
    ALARM,
    INK,
    MUTED,
    RULE,
    SHADE,
    Box,
    Code,
    Label,
    Shape,
)
from routelab.instances.io.exports.sheets import Sheet
from routelab.instances.io.exports.sheets.calls import Call

_NAME = LEFT + 32  # where names begin
_TICK, _SIGNATURE, _SIGNED_ROW = 16.0, 88.0, 29.0
_CODE, _CLEAR = 56.0, 7.0  # a code's side, and the white that a camera needs around it
_CODE_HEIGHT = _CODE + 2 * _CLEAR + 7
_WIDEST_FIGURE, _LEAST_NAME, _LEAST_TYPE = 90.0, 95.0, 5.5


class CallTable:
    """A code stands beside the rows that it leads to."""

    def __init__(self, sheet: Sheet, colour: str, write: Writer, *, signatures: bool) -> None:
        self._sheet, self._colour, self._write = sheet, colour, write
        self._signed = signatures and bool(sheet.number)
        self._coded = any(call.link for call in sheet.calls)
        self._right = RIGHT - (_CODE + _CLEAR + 1) * self._coded
        self._text_ends = self._right - (_SIGNATURE if self._signed else _TICK)
        columns = zip(sheet.headings, *(call.figures for call in sheet.calls), strict=True)
        widths = np.array([self._width(heading, cells) for heading, *cells in columns])
        room = self._text_ends - _NAME
        # Figures that lack room get smaller type, so that no time is broken over two lines.
        share = min(1.0, (room - _LEAST_NAME) / float(widths.sum() or 1))
        self._widths, self._size = (widths * share).tolist(), max(TEXT * share, _LEAST_TYPE)
        self._name_room = room - sum(self._widths)
        self._edges = (_NAME + self._name_room + np.cumsum(self._widths)).tolist()

    def header(self) -> Block:
        """Return the columns' headings."""
        places = [("Stop", _NAME, 0.0)]
        places += [(h, x, 1) for h, x in zip(self._sheet.headings, self._edges, strict=True)]
        places += [("Signature", self._text_ends + 8, 0)] * self._signed
        places += [("Navigate", RIGHT - _CODE / 2, 0.5)] * self._coded
        size = min(SMALL, self._size)
        labels = [Label(x, 11, text, size, MUTED, anchor, True) for text, x, anchor in places]
        return Block(15, [*labels, rule(15, INK)])

    def rows(self) -> list[Block]:
        """Return a block for each call. The last under a code makes room for the rest of it."""
        rows, calls, owed = [], self._sheet.calls, 0.0
        for at, call in enumerate(calls):
            owed = _CODE_HEIGHT if call.link else owed
            is_last = at + 1 == len(calls) or calls[at + 1].link
            row = self._row(call, owed if is_last else 0)
            owed -= row.height
            if call.link:
                row.shapes.append(Code(RIGHT - _CODE, _CLEAR, _CODE, call.link.address))
                place = RIGHT - _CODE / 2, _CODE + 2 * _CLEAR + 4
                row.shapes.append(Label(*place, call.link.marks, 6, INK, 0.5, bold=True))
            rows.append(row._replace(below=max(owed, 0) if call.link else 0))
        return rows

    def _width(self, heading: str, cells: list[str]) -> float:
        lines = {line for cell in cells for line in _lines(cell)}
        widths = (self._write.width(line, TEXT, heading == "Arrive") for line in lines)
        return min(max([self._write.width(heading, SMALL, True), *widths]), _WIDEST_FIGURE) + 9

    def _row(self, call: Call, least: float) -> Block:
        write, room = self._write, self._text_ends - _NAME
        cells = [self._figure(call, at) for at in range(len(call.figures))]
        # The address runs on beneath the figures that have only one line.
        free = len([*takewhile(lambda cell: len(cell) < 2, cells)])
        cells.insert(0, self._name(call, self._name_room + sum(self._widths[:free])))
        shapes: list[Shape] = [label for cell in cells for label in cell]
        y = max((label.y for cell in cells for label in cell), default=12)
        more = write.labelled(call.tags, call.fields, _NAME, room, 16)
        shapes += more.at(y + 0.5)
        y += more.height
        warning = MUTED if self._sheet.by_choice else ALARM
        for text, colour in ((call.reason, warning), (" · ".join(call.remarks), INK)):
            shapes += (lines := write.lines(text, _NAME, y + PITCH, room, 8, colour=colour))
            y += PITCH * len(lines)
        is_visit = call.activity == "stop" and bool(call.mark)
        y = max(y + 5, _SIGNED_ROW * (is_visit and self._signed))
        if is_visit:
            shapes[:0] = number(call.mark, LEFT + 12, 10, self._colour)
            box = (self._text_ends + 8, 3, _SIGNATURE - 8, min(y - 6, 34))
            shapes.append(frame(*box) if self._signed else frame(self._right - 9, 4.5, 8, 8))
        elif call.activity != "stop":
            shapes.insert(0, Label(LEFT + 13, 12, call.mark, SMALL, INK, 0.5, bold=True))
        if call.activity in ("break", "reload"):
            shapes.insert(0, Box((LEFT + self._right) / 2, y / 2, self._right - LEFT, y, 0, SHADE))
        return Block(max(y, least), [*shapes, rule(y, RULE, right=self._right)])

    def _name(self, call: Call, wide: float) -> list[Label]:
        """Return the name, with the id beside it if there is room, and the address below."""
        write, room = self._write, self._name_room
        lines = write.lines(call.name, _NAME, 12, room, 4, size=9.5, bold=True)
        y = lines[-1].y if lines else 12
        taken = write.width(lines[-1].text, 9.5, True) + 6 if lines else 0
        if call.id and taken + write.width(call.id, SMALL) > room:
            y, taken = y + PITCH - 1, 0
        lines += write.lines(call.id, _NAME + taken, y, room - taken, 1, size=SMALL, colour=MUTED)
        return lines + write.lines(call.address, _NAME, y + PITCH, wide, 6)

    def _figure(self, call: Call, at: int) -> list[Label]:
        heading, lines = self._sheet.headings[at], list[Label]()
        colour = ALARM if call.late and heading in ("Arrive", "Window") else INK
        for text in _lines(call.figures[at]):
            if len(lines) >= 12:
                return [*lines, lines[-1]._replace(y=lines[-1].y + PITCH, text="…")]
            place = self._edges[at], 12 + PITCH * len(lines), self._widths[at] - 5, 12 - len(lines)
            lines += self._write.lines(
                text, *place, size=self._size, colour=colour, anchor=1, bold=heading == "Arrive"
            )
        return lines


def _lines(cell: str) -> list[str]:
    """Several windows or amounts take a line each."""
    return cell.replace(", ", ",\n").split("\n")

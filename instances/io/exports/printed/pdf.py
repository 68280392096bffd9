"""A printable sheet for each driver: the route's figures, its map, its stops and its loads."""

from collections.abc import Collection, Iterator
from threading import Lock
from typing import NamedTuple

import numpy as np

from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.printed.fonts import Fonts
from routelab.instances.io.exports.printed.paper import HEIGHT, WIDTH, Inset, Page, as_pdf
from routelab.instances.io.exports.printed.route_map import MOST_MARKERS, PlanMaps
from routelab.instances.io.exports.printed.shapes import (
    ALARM,
    INK,
    MUTED,
    PAPER,
    RULE,
    SHADE,
    Box,
    Label,
    Shape,
    Strokes,
    route_colour,
)
from routelab.instances.io.exports.sheets import Sheet, footnote, left_out_sheets, route_sheets
from routelab.instances.io.exports.sheets.calls import Call
from routelab.instances.io.exports.sheets.loading import Item, Trip
from routelab.instances.io.exports.text import let_go_line, one_line
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

_LEFT, _RIGHT, _TOP, _BOTTOM = 40.0, WIDTH - 40, 40.0, HEIGHT - 54
_ROOM = _RIGHT - _LEFT
_NAME, _TICK = _LEFT + 30, 20.0  # where names begin, and the room for a box to tick
_TEXT, _SMALL, _PITCH, _SMALL_PITCH = 9.0, 7.5, 11.0, 9.5
_MAP, _LEAST_MAP, _LARGEST_MAP = 300.0, 230.0, 400.0
_MOST_ROWS = 60  # more than a page holds
_TALLEST_GAP = 60.0  # what is allowed for the row that no longer fits a page
_MOST_WARNINGS = 5
_ONE_AT_A_TIME = Lock()  # reportlab's fonts are shared between documents


class _Block(NamedTuple):
    """Shapes whose y counts from the block's top."""

    height: float
    shapes: list[Shape]


def render(
    instance: Instance, plan: Plan, evaluation: Evaluation, routes: Collection[int] | None = None
) -> bytes:
    """Return a PDF file. The stops left out come last, on pages for the planner."""
    left_out = left_out_sheets(instance, evaluation)
    sheets = route_sheets(instance, evaluation, routes)
    sheets += [sheet for sheet in left_out if sheet.calls and routes is None]
    sheets = sheets or [left_out[0]]
    maps = PlanMaps(instance, evaluation)
    with _ONE_AT_A_TIME:
        fonts = Fonts()
        pages = (page for sheet in sheets for page in _Layout(instance, sheet, fonts).pages(maps))
        return as_pdf(one_line(instance.name), pages, fonts)


class _Layout:
    """The pages of one sheet."""

    def __init__(self, instance: Instance, sheet: Sheet, fonts: Fonts) -> None:
        self._instance, self._sheet, self._fonts = instance, sheet, fonts
        self._warning = MUTED if sheet.by_choice else ALARM
        self._colour = route_colour(sheet.number) if sheet.number else self._warning
        widths = np.array(
            [
                min(max(fonts.width(line, _TEXT, True) for line in _lines(heading, *column)), 90)
                + 10
                for heading, *column in zip(
                    sheet.headings, *(call.figures for call in sheet.calls), strict=True
                )
            ]
        )
        self._widths = widths * min(1, 350 / (widths.sum() or 1))
        self._name_room = _RIGHT - _TICK - _NAME - self._widths.sum()
        self._edges = _NAME + self._name_room + self._widths.cumsum()

    def pages(self, maps: PlanMaps) -> Iterator[Page]:
        sheet, header = self._sheet, self._header()
        rows, long = [self._row(call) for call in sheet.calls], len(sheet.calls) > MOST_MARKERS
        further = _BOTTOM - _TOP - self._title().height - header.height
        pages: list[Page] = []
        done = 0
        while done < len(rows) or not pages:
            head = self._title() if pages else self._summary()
            room = _BOTTOM - _TOP - head.height - header.height
            heights = np.cumsum([0, *(row.height for row in rows[done : done + _MOST_ROWS])])
            tall = 0.0
            if sheet.number and (long or not pages):
                # The map takes the room that is left on the last page.
                spare = room - heights[-1] - 1
                spare += further - _TALLEST_GAP if spare < _LEAST_MAP and not long else 0
                tall = min(spare, _LARGEST_MAP) if spare >= _LEAST_MAP else _MAP
            tall = tall if heights[:2].sum() < room - tall or not pages else 0.0
            upto = done + max(int(np.searchsorted(heights, room - tall)) - 1, 0 if tall else 1)
            shapes: list[Shape | Inset] = [*_lowered(head, _TOP)]
            y = _TOP + head.height
            if tall:
                part = sheet.on_map(slice(done, upto)) if long and upto > done else slice(None)
                picture = maps.route(sheet.number, _ROOM, tall - 6, part, self._fonts.whole_width)
                shapes.append(Inset(_LEFT, y, _ROOM, tall - 6, picture))
            y += tall
            for block in [header, *rows[done:upto]] if rows[done:upto] else []:
                shapes += _lowered(block, y)
                y += block.height
            pages.append(Page(shapes, "" if pages else sheet.title))
            done = upto
        pages += self._loading_pages()
        for number, page in enumerate(pages, 1):
            page.shapes.extend(self._foot(f"Page {number} of {len(pages)}"))
            yield page

    def _loading_pages(self) -> list[Page]:
        """Return the loading lists, on pages of their own, which the warehouse can take away."""
        pages: list[Page] = []
        y, title = _BOTTOM, self._title()
        for trip in self._sheet.loading:
            heading, rows = self._loading_heading(trip), list(map(self._item, trip.items))
            whole = heading.height + sum(row.height for row in rows)
            if y + whole > _BOTTOM and whole < _BOTTOM - _TOP - title.height:
                y = _BOTTOM  # a list that fits on one page is not divided
            for at, row in enumerate(rows):
                turns = y + row.height + (0 if at else heading.height) > _BOTTOM
                if turns:
                    pages.append(Page([*_lowered(title, _TOP)]))
                    y = _TOP + title.height
                for block in [heading, row] if turns or not at else [row]:
                    pages[-1].shapes.extend(_lowered(block, y))
                    y += block.height
        return pages

    def _loading_heading(self, trip: Trip) -> _Block:
        about = f"{trip.about} Load in this order."
        shapes: list[Shape] = [Label(_LEFT, 20, trip.title, 11, INK, bold=True), _rule(37, INK)]
        return _Block(37, [*shapes, *self._text(about, _LEFT, 32, _ROOM, 1, colour=MUTED)])

    def _item(self, item: Item) -> _Block:
        name = self._text(item.name, _NAME, 12, _RIGHT - _TICK - _NAME - 160, 1)
        amounts = self._text(item.amounts, _RIGHT - _TICK, 12, 150, 1, anchor=1, bold=True)
        return _Block(17, [*name, *amounts, *self._number_and_tick(item.mark), _rule(17, RULE)])

    def _title(self) -> _Block:
        plan = " · ".join(filter(None, [one_line(self._instance.name), self._sheet.date]))
        shapes: list[Shape] = [Box(_LEFT + 2.5, 10, 5, 20, 1, self._colour)]
        shapes += self._text(self._sheet.title, _LEFT + 12, 16, 300, 1, size=17, bold=True)
        shapes += self._text(plan, _RIGHT, 14, 195, 2, colour=MUTED, anchor=1)
        return _Block(30, shapes)

    def _summary(self) -> _Block:
        """Return the title, the figures under it, and the rules that are let go or broken."""
        y, shapes = self._title()
        x, lines = _LEFT, 1
        for label, value in self._sheet.facts:
            width = max(self._fonts.width(value, 11, True), self._fonts.width(label, _SMALL))
            if x > _LEFT and x + width > _RIGHT:
                x, y = _LEFT, y + 28
            values = self._text(value, x, y + 20, _ROOM, 3, size=11, bold=True)
            shapes += [Label(x, y + 7, label, _SMALL, MUTED), *values]
            x, lines = x + width + 26, len(values)
        y += 17 + 13 * lines
        warnings = list(self._sheet.warnings)
        if len(warnings) > _MOST_WARNINGS + 1:
            more = len(warnings) - _MOST_WARNINGS
            warnings[_MOST_WARNINGS:] = [f"It breaks {more:,} more rules."]
        let_go = [(let_go_line(self._instance.let_go), 12)] if self._instance.let_go else []
        for warning, most in [*let_go, *((warning, 2) for warning in warnings)]:
            labels = self._text(warning, _LEFT, y + 6, _ROOM, most, colour=ALARM, bold=True)
            shapes += labels
            y += _PITCH * len(labels) + 2
        return _Block(y, shapes)

    def _header(self) -> _Block:
        shapes: list[Shape] = [Label(_NAME, 13, "Stop", _SMALL, MUTED, bold=True)]
        for heading, edge in zip(self._sheet.headings, self._edges, strict=True):
            shapes.append(Label(edge, 13, heading, _SMALL, MUTED, 1, bold=True))
        return _Block(18, [*shapes, _rule(18, INK)])

    def _row(self, call: Call) -> _Block:
        cells = [self._text(call.name, _NAME, 12, self._name_room, 4, bold=True)]
        for at, heading in enumerate(self._sheet.headings):
            arrival = heading == "Arrive"
            colour = ALARM if call.late and heading in ("Arrive", "Window") else INK
            place = self._edges[at], 12, self._widths[at] - 6, 12
            cells.append(
                self._text(call.figures[at], *place, colour=colour, anchor=1, bold=arrival)
            )
        shapes: list[Shape] = [label for cell in cells for label in cell]
        y, room = 1 + _PITCH * max(1, *map(len, cells)), _RIGHT - _TICK - _NAME
        reason = self._text(call.reason, _NAME, y + _PITCH, room, 10, colour=self._warning)
        y += _PITCH * len(reason)
        remarks = self._text(" · ".join(call.remarks), _NAME, y + _PITCH, room, 6)
        y += _PITCH * len(remarks)
        details = " · ".join(call.details)
        small = self._text(details, _NAME, y + _SMALL_PITCH, room, 40, size=_SMALL, colour=MUTED)
        y += _SMALL_PITCH * len(small) + 5
        shapes += [*reason, *remarks, *small, _rule(y, RULE)]
        if call.activity in ("break", "reload"):
            shapes.insert(0, Box(WIDTH / 2, y / 2, _ROOM + 10, y - 0.5, 0, SHADE))
        if call.activity != "stop":
            shapes.append(Label(_LEFT + 12, 12, call.mark, _SMALL, MUTED, 0.5, bold=True))
        elif call.mark:
            shapes += self._number_and_tick(call.mark)
        return _Block(y, shapes)

    def _number_and_tick(self, mark: str) -> list[Shape]:
        tick = np.array([(0, 0), (8, 0), (8, 8), (0, 8), (0, 0)]) + np.array([_RIGHT - 9, 4.5])
        return [
            Box(_LEFT + 12, 9, max(13, 4.8 * len(mark) + 4), 13, 6.5, self._colour),
            Label(_LEFT + 12, 11.7, mark, _SMALL, PAPER, 0.5, bold=True),
            Strokes([tick], MUTED, 0.6),
        ]

    def _foot(self, page: str) -> list[Label]:
        notes = footnote(self._instance, self._sheet.travel)
        labels = self._text(notes, _LEFT, _BOTTOM + 16, _ROOM - 70, 2, size=_SMALL, colour=MUTED)
        return [*labels, Label(_RIGHT, _BOTTOM + 16, page, _SMALL, MUTED, 1)]

    def _text(
        self,
        text: str,
        x: float,
        y: float,
        room: float,
        most: int,
        *,
        size: float = _TEXT,
        colour: str = INK,
        anchor: float = 0,
        bold: bool = False,
    ) -> list[Label]:
        """Return at `most` lines of text, the first on the baseline y."""
        lines = self._fonts.wrapped(text, size, room, most, bold)
        return [
            Label(x, y + at * (size + 2), line, size, colour, anchor, bold)
            for at, line in enumerate(lines)
        ]


def _lines(*cells: str) -> set[str]:
    """Return the lines of some cells, where several windows take one line each."""
    return {line for cell in cells for line in cell.replace(", ", ",\n").split("\n")}


def _rule(y: float, colour: str) -> Strokes:
    return Strokes([np.array([(_LEFT, y), (_RIGHT, y)])], colour, 0.5)


def _lowered(block: _Block, down: float) -> Iterator[Shape]:
    for shape in block.shapes:
        if isinstance(shape, Strokes):
            yield shape._replace(lines=[line + np.array([0, down]) for line in shape.lines])
        else:
            yield shape._replace(y=shape.y + down)

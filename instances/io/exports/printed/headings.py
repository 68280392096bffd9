"""What stands above a sheet's rows in the PDF, and at the foot of each page."""

from routelab.instances.io.exports.printed.blocks import (
    BOTTOM,
    LEFT,
    PITCH,
    RIGHT,
    ROOM,
    SMALL,
    Block,
    Writer,
    stacked,
)
from routelab.instances.io.exports.printed.shapes import ALARM, INK, MUTED, PAPER, Box, Label, Shape
from routelab.instances.io.exports.sheets import Sheet, footnote
from routelab.instances.io.exports.sheets.drivers import who_and_when
from routelab.instances.io.exports.text import let_go_line, one_line
from routelab.instances.model import Instance

_MOST_WARNINGS = 5
_DATE = 165.0  # the room on the right


def heading(instance: Instance, sheet: Sheet, colour: str, write: Writer) -> Block:
    """Return the top of every page: route, vehicle, driver and date, and the notices."""
    driver, day = who_and_when(instance, sheet)
    room, plan = ROOM - _DATE - 20, one_line(instance.name)
    size = max(11, min(17, 17 * room / write.width(sheet.title[:200], 17, True) - 0.1))
    shapes: list[Shape] = [
        Box(LEFT + 3, 17, 6, 32, 1, colour),
        *write.lines(sheet.title, LEFT + 13, 15, room, 1, size=size, bold=True),
        *write.lines(driver, LEFT + 13, 31, room, 1, size=12, bold=True),
        *write.lines(day, RIGHT, 15, _DATE, 1, size=12, anchor=1, bold=True),
        *write.lines(plan, RIGHT, 30, _DATE, 1, colour=MUTED, anchor=1),
    ]
    y = 39.0
    for notice in sheet.notices:
        lines = write.lines(
            notice, LEFT + 6, y + 12.5, ROOM - 12, 2, size=10, colour=PAPER, bold=True
        )
        height = 6 + 12 * len(lines)
        shapes += [Box(LEFT + ROOM / 2, y + height / 2, ROOM, height, 2, INK), *lines]
        y += height + 3
    return Block(y, shapes)


def summary(instance: Instance, sheet: Sheet, write: Writer) -> Block:
    """Return the sheet's figures, the rules that are let go or broken, and the news."""
    x, y, lines, shapes = LEFT, 2.0, 1, list[Shape]()
    for label, value in sheet.facts:
        width = max(write.width(value, 10, True), write.width(label, SMALL))
        if x > LEFT and x + width > RIGHT:
            x, y = LEFT, y + 26
        values = write.lines(value, x, y + 19, ROOM, 3, size=10, bold=True)
        shapes += [Label(x, y + 7, label, SMALL, MUTED), *values]
        x, lines = x + width + 20, len(values)
    y += 14 + 12 * lines
    warnings = list(sheet.warnings)
    if len(warnings) > _MOST_WARNINGS + 1:
        more = len(warnings) - _MOST_WARNINGS
        warnings[_MOST_WARNINGS:] = [f"It breaks {more:,} more rules."]
    let_go = [(let_go_line(instance.let_go), 12)] if instance.let_go else []
    for warning, most in [*let_go, *((warning, 2) for warning in warnings)]:
        labels = write.lines(warning, LEFT, y + 6, ROOM, most, colour=ALARM, bold=True)
        shapes += labels
        y += PITCH * len(labels) + 2
    news = [write.labelled((), [item], LEFT, ROOM, 16) for item in sheet.news]
    return stacked([Block(y - 3 * bool(news), shapes), *news, Block(9 * bool(news), [])])


def foot(instance: Instance, sheet: Sheet, page: str, write: Writer) -> list[Label]:
    """Return the notes on travel, and the page's number."""
    notes = footnote(instance, sheet.travel)
    labels = write.lines(notes, LEFT, BOTTOM + 14, ROOM - 70, 2, size=SMALL, colour=MUTED)
    return [*labels, Label(RIGHT, BOTTOM + 14, page, SMALL, MUTED, 1)]

"""The whole plan as one page, which needs no script and asks for nothing."""

from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from math import ceil

import numpy as np

from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.courses import credit
from routelab.instances.io.exports.printed.route_map import MOST_MARKERS, Atlas
from routelab.instances.io.exports.printed.shapes import (
    ALARM,
    Box,
    Label,
    Shape,
    Strokes,
    route_colour,
)
from routelab.instances.io.exports.sheets import (
    Call,
    Facts,
    Sheet,
    load_key,
    plan_facts,
    route_sheets,
    unserved_sheet,
)
from routelab.instances.io.exports.text import let_go_line, one_line
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

# A route's map is narrow, so that its numbers can be read on a phone.
_OVERVIEW, _ROUTE_MAP = (520, 400), (380, 330)
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return an HTML file."""
    atlas, sheets = Atlas(instance, evaluation), route_sheets(instance, evaluation)
    style = (files("routelab.resources") / "plan.css").read_text(encoding="utf-8")
    source = instance.travel.source
    about = filter(None, [source and f"Travel: {source}", load_key(instance)])
    let_go = list(filter(None, [let_go_line(instance.let_go)]))
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<link rel="icon" href="data:,">',
        f"<title>{_text(instance.name)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        f'<header id="plan">\n<h1>{_text(instance.name)}</h1>',
        _facts(plan_facts(instance, evaluation)),
        f'<p class="about">{_text(" · ".join(about))}</p>',
        _list("alarm", [*let_go, *evaluation.violations]),
        '<div class="spread overview">',
        _svg(atlas.overview(*_OVERVIEW), _OVERVIEW, "Map of all routes"),
        _contents(sheets, len(evaluation.unserved)),
        "</div>",
        _list("notes", instance.notes),
        "</header>",
    ]
    if evaluation.unserved:
        parts += _section(unserved_sheet(instance, evaluation)._replace(facts=[]), atlas)
    for sheet in sheets:
        parts += _section(sheet._replace(warnings=(*let_go, *sheet.warnings)), atlas)
    foot = " · ".join(filter(None, ["Planned with Routelab", credit(instance)]))
    parts.append(f"<footer>{_text(foot)}</footer>\n</body>\n</html>\n")
    return "\n".join(filter(None, parts)).encode()


def _text(text: str) -> str:
    return escape(one_line(text))


def _facts(facts: Facts) -> str:
    items = (f"<div><dt>{label}</dt><dd>{_text(value)}</dd></div>" for label, value in facts)
    return f"<dl>{''.join(items)}</dl>" if facts else ""


def _list(kind: str, texts: Iterable[str]) -> str:
    items = "".join(f"<li>{_text(text)}</li>" for text in texts)
    return items and f'<ul class="{kind}">{items}</ul>'


def _contents(sheets: list[Sheet], unserved: int) -> str:
    labels: tuple[str, ...] = ("Stops", "Start", "Finish", "Distance")
    if len({sheet.date for sheet in sheets}) > 1:
        labels = ("Day", *labels)

    def row(number: int, colour: str, title: str, facts: dict[str, str]) -> str:
        link = f'<a href="#route-{number}" style="--route:{colour}">{_text(title)}</a>'
        cells = "".join(f"<td>{_text(facts.get(label, ''))}</td>" for label in labels)
        return f"<tr><th>{link}</th>{cells}</tr>"

    rows = [row(s.number, route_colour(s.number), s.title, dict(s.facts)) for s in sheets]
    if unserved:
        rows.append(row(0, ALARM, "Not served", {"Stops": f"{unserved:,}"}))
    return _table("contents", ("Route", *labels), rows)


def _table(kind: str, headings: Iterable[str], rows: Iterable[str]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    return "\n".join([f'<table class="{kind}"><thead><tr>{head}</tr></thead>', *rows, "</table>"])


def _section(sheet: Sheet, atlas: Atlas) -> Iterator[str]:
    kind, colour = ("route", route_colour(sheet.number)) if sheet.number else ("left", ALARM)
    yield f'<section id="route-{sheet.number}" class="{kind}" style="--route:{colour}">'
    yield f'<h2>{_text(sheet.title)}</h2><a class="up" href="#plan">All routes</a>'
    yield _facts(sheet.facts)
    yield _list("alarm", sheet.warnings)
    count = len(sheet.calls)
    size = ceil(count / ceil(count / MOST_MARKERS)) if sheet.number else count
    for part in (slice(start, start + size) for start in range(0, count, size)):
        yield '<div class="spread">' if sheet.number else "<div>"
        if sheet.number:
            shapes = atlas.route(sheet.number, *_ROUTE_MAP, part)
            yield _svg(shapes, _ROUTE_MAP, f"Map of route {sheet.number}")
        rows = (_call(sheet, call) for call in sheet.calls[part])
        yield _table("calls", ("Stop", *sheet.headings), rows) + "</div>"
    yield "</section>"


def _call(sheet: Sheet, call: Call) -> str:
    mark = f'<span class="{"end" if call.depot else "mark"}">{call.mark or "!"}</span>'
    cells = "".join(
        f'<td data-label="{heading}">{_text(text)}</td>'
        for heading, text in zip(sheet.headings, call.figures, strict=True)
    )
    below = f"<strong>{_text(call.reason)}</strong>" if call.reason else ""
    below += " · ".join(f"<bdi>{_text(detail)}</bdi>" for detail in call.details)
    below = below and f'<tr class="more"><td colspan="{len(call.figures) + 1}">{below}</td></tr>'
    opening = '<tbody class="late">' if call.late else "<tbody>"
    return f"{opening}<tr><th>{mark}<bdi>{_text(call.name)}</bdi></th>{cells}</tr>{below}</tbody>"


def _svg(shapes: list[Shape], size: tuple[int, int], label: str) -> str:
    opening = f'<svg viewBox="0 0 {size[0]} {size[1]}" role="img" aria-label="{label}">'
    return "\n".join([opening, *filter(None, map(_element, shapes)), "</svg>"])


def _element(shape: Shape) -> str:
    match shape:
        case Strokes(lines, colour, width):
            path = "".join(_steps(np.rint(line * 10).astype(int).tolist()) for line in lines)
            return path and f'<path stroke="{colour}" stroke-width="{width:.2f}" d="{path}"/>'
        case Box(x, y, width, height, radius, colour):
            return (
                f'<rect x="{x - width / 2:.1f}" y="{y - height / 2:.1f}" width="{width:.1f}" '
                f'height="{height:.1f}" rx="{radius:.1f}" fill="{colour}"/>'
            )
        case Label(x, y, text, size, colour, anchor, bold):
            side = ("start", "middle", "end")[round(2 * anchor)]
            return (
                f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size}" fill="{colour}" '
                f'text-anchor="{side}" font-weight="{700 if bold else 400}">{_text(text)}</text>'
            )


def _steps(tenths: list[list[int]]) -> str:
    """Return a line as its start and the steps from there, which are shorter to write."""
    pairs = zip(tenths[1:], tenths, strict=False)
    steps = " ".join(f"{(x - a) / 10:g} {(y - b) / 10:g}" for (x, y), (a, b) in pairs)
    return f"M{tenths[0][0] / 10:g} {tenths[0][1] / 10:g}l{steps or '0 0'}"

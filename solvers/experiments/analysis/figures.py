"""The report's plots, as SVG."""

from collections.abc import Sequence
from html import escape
from itertools import groupby
from math import ceil, log10

import numpy as np

from routelab.instances.palette import ROUTES
from routelab.instances.wording import figure
from routelab.solvers.experiments.analysis.charts import Box, HeatMap, Line, caption, ticks

_WIDTH, _HEIGHT, _LEFT, _FOOT = 760, 300, 56, 42
_PITCH = 24
_GRID = 'stroke="#e6e9ed"'


class _Axis:
    """Maps values to the pixels from `start` to `end`."""

    def __init__(self, values: Sequence[float], start: float, end: float, log: bool = False):
        self._log, self._start, self._end = log, start, end
        self.middle = (start + end) / 2
        low, high = (log10(v) if log else v for v in (min(values), max(values)))
        spare = (high - low) * 0.03 if high - low > 1e-5 else 0.5
        self._low, self._high = low - spare, high + spare

    def __call__(self, value: float) -> float:
        share = ((log10(value) if self._log else value) - self._low) / (self._high - self._low)
        return round(self._start + share * (self._end - self._start), 1)

    def ticks(self) -> list[float]:
        low, high = (10**end if self._log else end for end in (self._low, self._high))
        return ticks(low, high, self._log)


def box_plot(boxes: Sequence[Box]) -> str:
    """Return a row for each method, with its outliers as dots."""
    left = 24 + 6.5 * max(len(caption(box.method)) for box in boxes)
    bottom = _PITCH * len(boxes) + 8
    ends = [float(end) for box in boxes for end in (box.excess.min(), box.excess.max())]
    x, colour = _Axis(ends, left, _WIDTH - 12), ROUTES[0]
    parts = _across(x, bottom, "Excess, %")
    for row, box in enumerate(boxes):
        y, (least, low, middle, high, most) = 16 + _PITCH * row, map(x, box.marks)
        outliers = {x(v) for v in box.excess.tolist() if not box.marks[0] <= v <= box.marks[-1]}
        parts += [
            _text(left - 8, y + 4, box.method, "end"),
            f'<path d="M{least} {y}H{most}" stroke="{colour}"/>',
            f'<path d="M{low} {y - 8}H{high}v16H{low}z" fill="#cfe5f2" stroke="{colour}"/>',
            f'<path d="M{middle} {y - 8}v16" stroke="{colour}" stroke-width="2.5"/>',
            *(f'<circle cx="{at}" cy="{y}" r="2" fill="{colour}"/>' for at in sorted(outliers)),
        ]
    return _svg(parts, bottom + _FOOT, "Box plots of the excess")


def line_plot(lines: Sequence[Line], measure: str) -> str:
    """Return lines over a logarithmic axis of seconds, above their legend."""
    bottom = _HEIGHT - _FOOT
    x = _Axis([float(s) for line in lines for s in line.seconds[[0, -1]]], _LEFT, _WIDTH - 12, True)
    series = [s for line in lines for s in (line.values, line.low, line.high) if s is not None]
    y = _Axis([float(end) for each in series for end in (each.min(), each.max())], bottom, 22)
    parts = [*_across(x, bottom, "Seconds"), _text(4, 12, measure, "start")]
    for tick in y.ticks():
        parts.append(f'<path d="M{_LEFT} {y(tick)}H{_WIDTH - 12}" {_GRID}/>')
        parts.append(_text(_LEFT - 6, y(tick) + 4, figure(tick, 6), "end"))

    def points(seconds: Sequence[float], values: Sequence[float]) -> str:
        places = (f"{x(s)},{y(v)}" for s, v in zip(seconds, values, strict=True))
        return " ".join(place for place, _ in groupby(places))

    for k, (line, colour) in enumerate(zip(lines, ROUTES, strict=False)):
        seconds, at = line.seconds.tolist(), (12 + k % 2 * 374, _HEIGHT + 8 + k // 2 * 18)
        stroke = f'stroke="{colour}" stroke-width="2"' + ' stroke-dasharray="6 3"' * (k > 3)
        if line.low is not None and line.high is not None:
            band = points(seconds + seconds[::-1], [*line.low.tolist(), *line.high[::-1].tolist()])
            parts.append(f'<polygon points="{band}" fill="{colour}" opacity=".15"/>')
        parts.append(
            f'<polyline points="{points(seconds, line.values.tolist())}" fill="none" {stroke}/>'
        )
        end = f'cx="{x(seconds[-1])}" cy="{y(float(line.values[-1]))}"'
        parts.append(f'<circle {end} r="3" fill="{colour}"/>')
        parts.append(f'<path d="M{at[0]} {at[1]}h22" {stroke}/>')
        parts.append(_text(at[0] + 28, at[1] + 4, line.method, "start"))
    return _svg(parts, _HEIGHT + 4 + 18 * ceil(len(lines) / 2), f"{measure} over time")


def heat_map(heat: HeatMap) -> str:
    """Return a grid that is darker where the mean excess is lower."""
    left, width = 150, max(48, min(90, (_WIDTH - 160) / len(heat.columns)))
    low, high = float(np.nanmin(heat.excess)), float(np.nanmax(heat.excess))
    parts = [
        _text(left + width * len(heat.columns) / 2, 14, heat.across),
        _text(left - 8, 36, caption(heat.down, 22), "end"),
    ]
    names = [caption(str(value), 14) for value in heat.columns]
    parts += [_text(left + width * (k + 0.5), 36, name) for k, name in enumerate(names)]
    parts += [
        _text(left - 8, 63 + 30 * k, caption(str(v), 22), "end") for k, v in enumerate(heat.rows)
    ]
    for row, column in heat.best:
        value, x, y = float(heat.excess[row, column]), left + width * column, 44 + 30 * row
        dark = 0.08 + 0.92 * (high - value) / (high - low or 1)
        size = f'x="{x:.1f}" y="{y}" width="{width - 1:.1f}" height="29"'
        parts.append(f'<rect {size} fill="{ROUTES[0]}" opacity="{dark:.2f}"/>')
        ink = "#fff" if dark > 0.65 else "#1b2430"
        parts.append(f'<g fill="{ink}">{_text(x + width / 2, y + 19, f"{value:z.2f}")}</g>')
    wide = max(_WIDTH, left + width * len(heat.columns) + 10)
    return _svg(parts, 50 + 30 * len(heat.rows), "Mean excess by two parameters", wide)


def _across(x: _Axis, bottom: float, title: str) -> list[str]:
    parts = [_text(x.middle, bottom + 34, title)]
    for tick in x.ticks():
        parts.append(f'<path d="M{x(tick)} 4V{bottom}" {_GRID}/>')
        parts.append(_text(x(tick), bottom + 16, figure(tick, 6)))
    return parts


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(caption(words))}</text>'


def _svg(parts: Sequence[str], height: float, label: str, width: float = _WIDTH) -> str:
    head = f'<svg viewBox="0 0 {width} {height}" font-size="12" role="img"'
    return "\n".join([f'{head} aria-label="{escape(label)}">', *parts, "</svg>"])

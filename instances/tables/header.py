"""Finds the table in a grid: under its titles, and without totals and footers."""

import re
from collections import Counter
from collections.abc import Sequence
from math import isclose

from routelab.instances.tables.grid import Grid
from routelab.instances.tables.names import UNITS
from routelab.instances.tables.numbers import is_number, parse_number
from routelab.instances.tables.places import looks_like_degrees, parse_pair
from routelab.instances.tables.sheet import Row, Sheet, rows_named
from routelab.instances.tables.vocabulary import is_known, matches
from routelab.instances.tables.words import folded

TOTAL = re.compile(
    r"(grand |sub ?|sous )?(totals?|totaux|totale?s|totais|sum|summe|gesamt|gesamtsumme|insgesamt"
    r"|zwischensumme|somme|suma|soma)\b"
)
_TITLE_ROWS = 40


def find_sheet(grid: Grid, header: str = "") -> Sheet:
    """Return the header and the rows. Without a header, the columns are named by letter.

    `header` is the user's answer: the number of the header's row, or "none".
    """
    rows = [Row(n, tuple(cells)) for n, cells in enumerate(grid.cells, grid.first) if any(cells)]
    if not rows:
        return Sheet(file=grid.file, name=grid.name, header=(), rows=())
    at, headed = (0, True) if grid.first == 0 else _start(rows[:_TITLE_ROWS])
    names = rows[at].cells if headed else ()
    above = [row.number for row in rows[:at] if sum(map(is_number, row.cells)) > 1]
    body = [row for row in rows[at + headed :] if row.cells != names]
    if headed and body and _is_units(body[0].cells):
        units = _padded(body.pop(0), len(names)).cells
        pairs = zip(names, units, strict=False)
        names = tuple(
            f"{name} ({unit.strip('()[]')})" if folded(unit) else name for name, unit in pairs
        )
    width = max([len(names), *(len(row.cells) for row in body)])
    body = [_padded(row, width) for row in body]
    distinct = _distinct([*names, *[""] * (width - len(names))])
    remarks = _remarks(body) if grid.first and width > 2 else set()
    body = [row for row in body if row.number not in remarks]
    totals = _totals(body, distinct)
    body = [row for row in body if row.number not in totals]
    kept = [k for k in range(width) if any(names[k : k + 1]) or any(row.cells[k] for row in body)]
    if len(kept) < width:
        body = [Row(row.number, tuple(row.cells[k] for k in kept)) for row in body]
    passed = (("above the header", above), ("as a total", totals), ("as a remark", remarks))
    notes = [f"Passed over {why}: {rows_named(sorted(its))}." for why, its in passed if its]
    return Sheet(
        file=grid.file,
        name=grid.name,
        header=tuple(distinct[k] for k in kept),
        rows=tuple(body),
        headed=headed,
        beyond=tuple(distinct[k] for k in kept if headed and grid.delimited and k >= len(names)),
        decimal=grid.decimal,
        encoding=grid.encoding,
        notes=(*grid.notes, *notes),
    )


def _start(rows: Sequence[Row]) -> tuple[int, bool]:
    """Return which row starts the table, and whether it is a header."""
    known = [0 if _has_data(row) else sum(map(is_known, row.cells[:200])) for row in rows]
    if max(known) > 1:
        return known.index(max(known)), True
    filled = [sum(map(bool, row.cells)) for row in rows]
    usual = Counter(filled).most_common(1)[0][0]
    at = next(k for k, count in enumerate(filled) if count >= min(usual, 2))
    return at, not any(map(is_number, rows[at].cells)) and not _has_data(rows[at])


def _has_data(row: Row) -> bool:
    return any(looks_like_degrees(cell) or parse_pair(cell) for cell in row.cells[:200])


def _is_units(cells: Sequence[str]) -> bool:
    words = [folded(cell) for cell in cells if cell]
    return all(word in UNITS or word in ("", "hh mm", "deg") for word in words)


def _padded(row: Row, width: int) -> Row:
    return Row(row.number, row.cells + ("",) * (width - len(row.cells)))


def _distinct(names: Sequence[str]) -> list[str]:
    header: dict[str, None] = {}
    for at, given in enumerate(names):
        name = stem = " ".join(given.split()) or f"Column {_letters(at)}"
        count = 1
        while name in header:
            count += 1
            name = f"{stem} ({count})"
        header[name] = None
    return list(header)


def _letters(at: int) -> str:
    return (_letters(at // 26 - 1) if at >= 26 else "") + chr(ord("A") + at % 26)


def _remarks(body: Sequence[Row]) -> set[int]:
    """Return the comments, the rules, and the lone cells that stand apart under the table."""
    remarks = {
        row.number
        for row in body
        if (row.cells[0].startswith(("# ", "//")) and not any(map(is_number, row.cells)))
        or re.fullmatch(r"[-=_:+ ]{3,}", "".join(row.cells))
    }
    end = len(body)
    while end > 1 and sum(map(bool, body[end - 1].cells)) == 1:
        end -= 1
    apart = False
    for before, row in zip(body[end - 1 :], body[end:], strict=False):
        text = "".join(row.cells)
        apart = apart or row.number > before.number + 1
        if not is_number(text) and (apart or (row.cells[0] and len(text.split()) > 3)):
            remarks.add(row.number)
    return remarks


def _totals(body: Sequence[Row], header: Sequence[str]) -> set[int]:
    """A customer may be called Total, so the row must also lack a place or add up."""
    roles = [{match.role for match in matches(name, "stops")[:1]} for name in header]
    places = [k for k, role in enumerate(roles) if role & {"lat", "lon", "x", "y", "place"}]
    totals: set[int] = set()
    above = _Sums(len(header))
    for at, row in enumerate(body):
        label = next((cell for cell in row.cells if cell and not is_number(cell)), "")
        placed = any(row.cells[k] for k in places)
        if TOTAL.match(folded(label)):
            if placed or (not places and _has_data(row)):
                is_total = at - len(totals) > 1 and above.are_in(row, places)
            else:
                alone = TOTAL.fullmatch(folded(label)) or row.cells[0] == label
                is_total = bool(alone and (places or not all(row.cells)))
                is_total = is_total or above.are_in(row, range(len(header)))
        else:
            nameless = at == len(body) - 1 > 1 and not (label or placed or row.cells[0])
            is_total = nameless and above.are_in(row, range(len(header)))
        if is_total:
            totals.add(row.number)
        else:
            above.waiting.append(row)
    return totals


class _Sums:
    """The sum of each column. Rows are `waiting` until one is needed, which is seldom."""

    def __init__(self, width: int) -> None:
        self.waiting: list[Row] = []
        self._sums = [0.0] * width

    def are_in(self, row: Row, columns: Sequence[int]) -> bool:
        while self.waiting:
            for k, cell in enumerate(self.waiting.pop().cells):
                self._sums[k] += _amount(cell)
        amounts = ((_amount(row.cells[k]), self._sums[k]) for k in columns)
        return any(own and isclose(own, total, rel_tol=1e-4) for own, total in amounts)


def _amount(cell: str) -> float:
    return parse_number(cell) if is_number(cell) else 0.0

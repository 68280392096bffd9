"""The names of a table's columns, from a header of one row or of two, and a row of units."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from routelab.instances.io.sense.header import Content, Outline
from routelab.instances.io.tables.cells.places import looks_like_degrees, parse_pair
from routelab.instances.io.tables.cells.words import NO, folded, is_blank, phrases
from routelab.instances.io.tables.columns.names import UNITS
from routelab.instances.io.tables.columns.vocabulary import SURE, Match, is_known, matches, row_kind
from routelab.instances.io.tables.sheets.sheet import Row, is_failure
from routelab.instances.io.tables.sheets.sheet_reader.layout import Merge

_VALUE = re.compile(
    r"[-+\u2212(€$£]?\s?\.?\d[^a-z]*([a-z]{1,7}\d?\.?)?([^a-z]+[ap]m)?", re.IGNORECASE
)
_WIDEST = 200  # cells of a row that are looked at
_PARTNERS = [{"opens", "closes"}, {"lat", "lon"}, {"x", "y"}]
_PLAIN_ROLES = ("id", "name", "lat", "lon", "x", "y")
_LABEL_WORDS = 5
_WIDEST_GROUP = 4
_TIME_ROLES = ("opens", "closes", "window", "service")
_SETS_APART = phrases(
    "pickup, origin, destination, dropoff, from, to, start, end, return, ziel, ende, abholung, fin,"
    "break, lunch, closed, pause, mittagspause, pausa, soft, second, actual, last, previous, gross"
)
"""In a label, they make a name mean something else: another place, or other hours."""
_HEADINGS = phrases(
    "data, details, info, information, general, other, order, orders, order data, order details,"
    "customer, customer data, customer details, stop, stops, stop details, vehicle, constraints,"
    "requirements, auftrag, kunde, daten, commande, client, pedido, cliente"
)
"""Labels that only tidy a header, and say nothing about the columns under them."""


class Header(NamedTuple):
    """`first` is the index of its first row, and `end` that of the row after its last."""

    names: tuple[str, ...]
    first: int
    end: int


def outline(row: Row) -> Outline:
    """Return a row with the content of each cell."""
    cells = row.cells[:_WIDEST]
    return Outline(row.number, cells, [content(cell) for cell in cells])


def content(cell: str) -> Content:
    """Return what a cell holds. A value is a number, with a unit or not, a time or a date."""
    if is_blank(cell):
        return Content.BLANK
    if looks_like_degrees(cell) or (re.search(r"[.,°]", cell) and parse_pair(cell)):
        return Content.PLACE
    if is_failure(cell) or (len(cell) < 60 and _VALUE.fullmatch(cell)):
        return Content.VALUE
    if not is_known(cell) or folded(cell) in NO | {"a"}:  # more often an answer or an id
        return Content.DEPOT if row_kind(cell) == "depot" else Content.TEXT
    is_depot = row_kind(cell) == "depot" and _role(cell) != "opens"  # "Start" is a time's name
    return Content.DEPOT if is_depot else Content.NAME


def read_header(rows: Sequence[Row], at: int, merges: Sequence[Merge]) -> Header:
    """Return the header of which `rows[at]` is a part. A merged value is in its first cell only."""
    header = Header(rows[at].cells, at, at + 1)
    for first in (at, at - 1):
        if 0 <= first < len(rows) - 2 and rows[first].number + 1 == rows[first + 1].number:
            levels = _TwoRowHeader(rows[first], rows[first + 1], merges)
            if levels.has_subheads() if first == at else levels.has_groups():
                header = Header(levels.names(), first, first + 2)
                break
    if header.end < len(rows) and _is_units(units := rows[header.end].cells):
        pairs = zip(header.names, (*units, *[""] * len(header.names)), strict=False)
        names = (f"{name} ({unit.strip('()[]')})" if folded(unit) else name for name, unit in pairs)
        return Header(tuple(names), header.first, header.end + 1)
    return header


def distinct(names: Sequence[str]) -> list[str]:
    """Return names that all differ. A column without one is named by its letter."""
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


def _is_units(cells: Sequence[str]) -> bool:
    words = [folded(cell) for cell in cells if cell]
    return all(word in UNITS or word in ("", "hh mm", "deg") for word in words)


def _role(name: str) -> str:
    return next((match.role for match in matches(name, "stops")), "")


class _TwoRowHeader:
    """Two rows that may be one header, with labels such as "Time window" over "From" and "To"."""

    def __init__(self, upper: Row, lower: Row, merges: Sequence[Merge]) -> None:
        width = max(len(upper.cells), len(lower.cells))
        # pandas writes "Unnamed: 0_level_1" for an empty name.
        self.upper, self.lower = (
            ["" if cell.startswith("Unnamed: ") else cell for cell in row.padded(width).cells]
            for row in (upper, lower)
        )
        own = [merge for merge in merges if merge[0] == upper.number - 1]
        self.spans = {left: right for _, left, _, right in own if right > left}
        self.is_merged_down = any(bottom > top for top, _, bottom, _ in own)
        self.counts = Counter(map(folded, self.lower))
        self.labelled = [k for k, cell in enumerate(self.upper) if cell]
        self.named = [k for k, cell in enumerate(self.lower) if cell]

    def has_subheads(self) -> bool:
        """Whether the row under a header divides some of its names."""
        if self._has_data(self.lower) or (_is_units(self.lower) and not self._divides()):
            return False
        usual = [k for k in self.named if content(self.lower[k]) == Content.NAME]
        usual += [k for k in self.named if _is_units([self.lower[k]])]
        return self.is_merged_down or (self._divides() and bool(usual or self.spans))

    def has_groups(self) -> bool:
        """Whether the row above a header labels some of its columns, and is no title."""
        labels = [self.upper[k] for k in self.labelled]
        if self._has_data(labels) or any(label.endswith(":") for label in labels):
            return False
        if self.is_merged_down and len(labels) > 1:
            return True
        if any(len(label.split()) > _LABEL_WORDS for label in labels) or not self.named:
            return False
        first, last = self.labelled[0], self.labelled[-1]
        # A title starts at the left, and its few cells have no gaps, as in: Driver, Bob.
        if first <= self.named[0] and last - first + 1 == len(labels) and last < self.named[-1]:
            return len(labels) > 1 and self._continues(last, last + 1)
        if len(labels) == 1 and self.spans.get(first, first) - first > 3:
            return False
        return any(self._labels_a_column(k) for k in self.labelled)

    def names(self) -> tuple[str, ...]:
        """Return a name for each column."""
        labels = list(self.upper)
        for k in self.labelled:
            end = self._end_of_group(k)
            labels[k:end] = [self.upper[k]] * (end - k)
            if end - k > _WIDEST_GROUP and not _SETS_APART & {*folded(self.upper[k]).split()}:
                # So wide a label only tidies the header, unless it tells two columns apart.
                for at in range(k, end):
                    if self.lower[at] and self.counts[folded(self.lower[at])] == 1:
                        labels[at] = ""
        return tuple(map(self._joined, labels, self.lower))

    def _has_data(self, cells: Sequence[str]) -> bool:
        return any(content(cell) in (Content.VALUE, Content.PLACE) for cell in cells[:_WIDEST])

    def _divides(self) -> bool:
        """Whether two neighbours in the lower row share one name in the upper."""
        return any(
            self.upper[k - 1] and self.lower[k - 1] and self.upper[k] in ("", self.upper[k - 1])
            for k in self.named
            if k
        )

    def _labels_a_column(self, k: int) -> bool:
        if not self.lower[k]:
            return is_known(self.upper[k])
        return k in self.spans or is_known(self.upper[k]) or self._continues(k, k + 1)

    def _end_of_group(self, k: int) -> int:
        """Return where a label's columns end. A CSV file has no merges, so the names decide."""
        if self.spans:
            return self.spans.get(k, k) + 1
        # If the upper row names the single columns too, a gap in it can only be a group.
        is_whole = any(not self.lower[at] for at in self.labelled)
        end = k + 1
        while end < len(self.lower) and self.lower[end - 1] and self.lower[end]:
            if self.upper[end] or not (is_whole or self._continues(k, end)):
                break
            end += 1
        return end

    def _continues(self, first: int, k: int) -> bool:
        """Whether column k needs the label of the group that starts in column `first`."""
        if k >= len(self.lower) or not self.lower[k]:
            return False
        roles = {_role(self.lower[k - 1]), _role(self.lower[k])}
        is_repeated = all(self.counts[folded(self.lower[at])] > 1 for at in (first, k))
        return is_repeated or (k == first + 1 and roles in _PARTNERS) or roles == {"delivery"}

    def _joined(self, label: str, name: str) -> str:
        if not (label and name) or label == name:
            return label or name
        is_repeated = self.counts[folded(name)] > 1
        return name if not is_repeated and _stands_alone(name, label) else f"{label} {name}"


def _stands_alone(name: str, label: str) -> bool:
    """Whether a label adds nothing to a usual name, as Position to Lat, or would only hide it."""
    if folded(label) in _HEADINGS and not is_known(name):
        return True
    if not is_known(name) or _SETS_APART & {*folded(label).split()}:
        return False
    is_sure = any(match.tier == SURE for match in _matches(name))
    if folded(label) in _HEADINGS or (is_sure and _role(name) in _PLAIN_ROLES):
        return True
    is_clear = is_sure or _role(name) in (*_TIME_ROLES, _role(label))
    return is_clear and not _matches(f"{label} {name}")


def _matches(name: str) -> tuple[Match, ...]:
    return (*matches(name, "stops"), *matches(name, "fleet"))

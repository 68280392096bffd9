"""Whether 1,250 is a little over one or over a thousand."""

from collections.abc import Sequence

from routelab.instances.io.sense.amounts import suggests_thousands
from routelab.instances.io.tables.cells.numbers import (
    decimal_shown,
    is_number,
    mark_of,
    parse_number,
    reads_two_ways,
)

_OTHER = {"point": "comma", "comma": "point"}


def plausible_marks(cells: Sequence[str], proven: str, hints: set[str]) -> list[str]:
    """List the decimal marks that a column with a number such as 1,250 may have.

    `proven` is the mark of the table's other amounts, or "". `hints` are weaker: the marks of its
    coordinates, which are often pasted from elsewhere, and the one that its separator suggests.
    """
    if shown := decimal_shown(cells) or proven:
        return [shown]
    written = mark_of(next(filter(reads_two_ways, cells)))
    others = [abs(parse_number(c)) for c in cells if is_number(c) and not reads_two_ways(c)]
    thousands = suggests_thousands([value for value in others if value])
    likeliest = _OTHER[written] if thousands else written
    if hints == {likeliest}:
        return [likeliest]
    if thousands is None and len(hints) == 1:
        likeliest = next(iter(hints))
    return [likeliest, _OTHER[likeliest]]

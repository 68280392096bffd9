"""Stops with several windows, of which a plan can keep only one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.sheets.sheet import rows_named
from routelab.instances.model import Stop

Span = tuple[float, float]


def joined(spans: Sequence[Span]) -> list[Span]:
    """Return windows in order, and as one where they touch."""
    whole: list[Span] = []
    for opens, closes in sorted(spans):
        if whole and opens <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(whole[-1][1], closes)
        else:
            whole.append((opens, closes))
    return whole


def choose_windows(
    stops: dict[int, Stop],
    several: Mapping[int, Sequence[Span]],
    shifts: Sequence[Span],
    main: Reader,
) -> None:
    """Give each stop its window with the most time within a shift.

    That loses nothing where only one of them lies within a shift. Otherwise it is an unmet rule.
    """
    shifts, lost = [*{*shifts}], []
    for number in sorted(several.keys() & stops.keys()):
        shared = {
            span: max(min(span[1], end) - max(span[0], start) for start, end in shifts)
            for span in several[number]
        }
        opens, closes = max(shared, key=shared.__getitem__)
        stops[number] = replace(stops[number], opens=opens, closes=closes)
        if sum(time >= 0 for time in shared.values()) > 1:
            lost.append(number)
    report_several(main, lost)


def report_several(reader: Reader, rows: Collection[int]) -> None:
    """Record the unmet rule for the rows that lose a window."""
    if rows:
        reader.cannot_honour("second-window", "a second time window", rows_named(sorted(rows)))

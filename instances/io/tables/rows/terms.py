"""The terms on which a stop is served: its release, set-up, lateness, prize and alternatives."""

from dataclasses import replace

from routelab.instances.io.tables.cells.words import NO, folded, is_blank
from routelab.instances.io.tables.rows.skills import says_yes
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Stop
from routelab.instances.wording import quoted

TERMS = ("release", "setup", "late_cost", "prize", "required", "group", "max_ride")


def with_terms(stop: Stop, source: Source, row: Row) -> Stop:
    """Return a stop with what its row has in the columns of the `TERMS`."""
    return replace(
        stop,
        release=source.timer.release(row, stop.opens),
        setup=source.durations.read(row, "setup") or 0.0,
        late_cost=_late_cost(source, row),
        prize=_prize(source, row),
        group=_group(source, row),
        max_ride=source.durations.limit(row, "max_ride"),
    )


def _group(source: Source, row: Row) -> str:
    reader, text = source.reader, source.reader.text(row, "group")
    if text in ("0", "0.0"):
        labels = {"none": "those stops have no alternative", "group": "they are a group too"}
        question = f"{quoted(reader.column('group'))} has cells of 0."
        return "" if reader.settle("zero-group", question, labels) == "none" else text
    return "" if is_blank(text) or (len(text) > 1 and folded(text) in NO) else text


def _late_cost(source: Source, row: Row) -> float | None:
    reader = source.reader
    if (cost := source.durations.hourly(row, "late_cost")) != 0:
        return cost
    text = f"{quoted(reader.column('late_cost'))} has cells of 0."
    labels = {"never": "those stops must not be late", "free": "they may be late at no cost"}
    return None if reader.settle("zero-late-cost", text, labels) == "never" else 0.0


def _prize(source: Source, row: Row) -> float | None:
    """Under a name such as "Penalty", 0 may as well stand for no such terms."""
    reader, column = source.reader, source.reader.column("prize")
    prize, switch = reader.amount(row, column), reader.column("required")
    if (answer := reader.parsed(row, switch, says_yes)) is not None:
        if answer != ("optional" in folded(switch)):
            return None
        if prize is None:
            reader.fault(row, switch, "makes the stop optional, so it needs a prize")
        return prize
    if prize != 0 or "prize" in folded(column):
        return prize
    labels = {"required": "those stops must be served", "free": "they may be left out at no cost"}
    text = f"{quoted(column)} has cells of 0."
    return None if reader.settle("zero-prize", text, labels) == "required" else 0.0

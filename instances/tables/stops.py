"""The stops in the rows of a stop list."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from routelab.instances._wording import listed, quoted
from routelab.instances.model import Depot, Stop
from routelab.instances.tables.loads import Load, factor
from routelab.instances.tables.rows import Source
from routelab.instances.tables.sheet import Row
from routelab.instances.tables.vocabulary import row_kind
from routelab.instances.tables.words import NO, YES, folded, is_blank, phrases

Node = TypeVar("Node", Stop, Depot)

_LEVELS = {
    word: level
    for level, words in enumerate(
        (
            "low, niedrig, gering, basse, faible, baja, baixa",
            "normal, medium, standard, mittel, normale, moyenne, media",
            "high, hoch, haute, élevée, alta",
            "urgent, critical, dringend, urgente",
        )
    )
    for word in phrases(words)
}


def read_rows(
    source: Source, rows: Sequence[Row], loads: Sequence[Load], *, need_places: bool
) -> dict[int, Stop]:
    """Return the stop in each row, by the row's number."""
    reader = source.reader
    scales = [factor(reader, load.pickup, load) for load in loads]
    priorities = _priorities(source, rows)
    carried = reader.table.unused
    ids = source.ids(rows)
    stops = {}
    for row in rows:
        place, (opens, closes) = source.place(row), source.timer.hours(row)
        amounts = [_amounts(source, row, *its) for its in zip(loads, scales, strict=True)]
        delivery, pickup = zip(*amounts, strict=True) if amounts else ((), ())
        excluded = "" if place or not need_places else "It has no coordinates."
        extra = {column: reader.at(row, column) for column in carried}
        if (kind := reader.text(row, "kind")) and not row_kind(kind) and folded(kind) not in NO:
            extra[reader.column("kind")] = kind
        if not place and (address := reader.text(row, "place")):
            extra[reader.column("place")] = address
        if excluded:
            reader.remark(row, "Without coordinates, and so listed as unserved")
        if loads and all(
            is_blank(reader.at(row, c)) for k in loads for c in (k.delivery, k.pickup)
        ):
            reader.remark(row, "Without a load, which counts as 0")
        stops[row.number] = Stop(
            id=ids[row.number],
            name=reader.text(row, "name"),
            place=place,
            delivery=delivery,
            pickup=pickup if any(pickup) else (),
            opens=opens,
            closes=closes,
            service=source.timer.duration(row, "service") or 0.0,
            skills=reader.skills(row),
            priority=priorities[row.number],
            extra=extra,
            excluded=excluded,
            _row=row.number,
        )
    return stops


def _amounts(source: Source, row: Row, load: Load, scale: float) -> tuple[float, float]:
    """Return a row's delivery and pickup of one load."""
    reader = source.reader
    if load.pickup:
        delivery, pickup = (reader.amount(row, c) or 0.0 for c in (load.delivery, load.pickup))
        return delivery, pickup * scale
    amount = reader.parsed(row, load.delivery, lambda text: reader.number(text, load.delivery))
    if row_kind(reader.text(row, "kind")) == "pickup":
        return 0.0, abs(amount or 0.0)
    if amount and amount < 0:
        reader.remark(row, f"A negative {quoted(load.delivery)} is read as a pickup")
        return 0.0, -amount
    return amount or 0.0, 0.0


def _priorities(source: Source, rows: Sequence[Row]) -> dict[int, int]:
    reader = source.reader
    column = reader.column("priority")
    levels, numbered = {}, {}
    for row in rows:
        word = folded(reader.at(row, column))
        if word in _LEVELS or (word in YES | NO and not word[0].isdigit()):
            levels[row.number] = _LEVELS.get(word, int(word in YES))
        else:
            levels[row.number] = numbered[row.number] = int(
                reader.amount(row, column, whole=True) or 0
            )
    ranks = {level for level in numbered.values() if level}
    if len(ranks) > 1:
        text = f"In {quoted(column)}, is {min(ranks)} or {max(ranks)} the most urgent?"
        if reader.ask("priority", text, "high") == "low":
            levels |= {row: max(ranks) + 1 - level for row, level in numbered.items() if level}
    return levels


def told_apart(nodes: Sequence[Node]) -> list[Node]:
    """Give the second node with the id A the id A-2, and so on."""
    taken, last = {node.id for node in nodes}, Counter[str]()
    apart = []
    for node in nodes:
        last[node.id] += 1
        if last[node.id] > 1:
            while (new := f"{node.id}-{last[node.id]}") in taken:
                last[node.id] += 1
            taken.add(new)
            node = replace(node, id=new)
        apart.append(node)
    return apart


def repeats(stops: dict[int, Stop]) -> list[str]:
    """Return the notes on ids that several rows have."""
    rows: dict[str, list[int]] = {}
    for number, stop in stops.items():
        rows.setdefault(stop.id, []).append(number)
    repeated = {name: its for name, its in rows.items() if len(its) > 1}
    notes = []
    if repeated:
        named = (f"{quoted(name)} (rows {listed(map(str, its))})" for name, its in repeated.items())
        notes.append(
            f"Rows that repeat an id are separate visits, numbered -2, -3: {listed(named)}."
        )
    if pairs := [
        quoted(name)
        for name, its in repeated.items()
        if any(stops[n].pickup for n in its) and any(any(stops[n].delivery) for n in its)
    ]:
        notes.append(
            "Carrying goods from one stop to another cannot be honoured yet. The pickup and the "
            f"delivery of {listed(pairs)} may fall to different vehicles, in any order."
        )
    return notes

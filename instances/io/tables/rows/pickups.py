"""A job in one row, whose pickup has columns of its own. It becomes two stops."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.words import is_blank
from routelab.instances.io.tables.columns.roles import (
    ADDRESS_ROLES,
    AT_PICKUP,
    PICKUP_HOURS,
    PLACE_ROLES,
)
from routelab.instances.io.tables.columns.two_places import is_for_delivery, is_for_pickup
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.rows.stops import goods_of, with_unique_ids
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Stop
from routelab.instances.model.windows import Hours, open_during, within
from routelab.instances.wording import quoted

_ALWAYS = open_during([(0.0, inf)])
_WHOSE = {"pickup": "the pickup", "delivery": "the delivery", "both": "both"}


def with_pickups(
    source: Source, rows: Sequence[Row], stops: dict[int, Stop], *, need_places: bool
) -> dict[int, Stop]:
    """Return the stops with each job's pickup before it, under the negative of its row's number.

    A row that says nothing of a pickup is an ordinary order.
    """
    reader = source.reader
    columns = [column for role in AT_PICKUP.values() if (column := reader.column(role))]
    if not columns:
        return stops
    where = [reader.column(AT_PICKUP[role]) for role in (*PLACE_ROLES, *ADDRESS_ROLES, "name")]
    if not any(where):
        cause = f"{quoted(columns[0])} is about a pickup, but no column says where that is"
        raise InputError(cause, reader.table.sheet.label, hint="--column pickup_lat=NAME")
    columns += filter(is_for_pickup, reader.table.unused)  # such as its contact
    jobs = [row for row in rows if not all(is_blank(reader.at(row, name)) for name in columns)]
    source.look_up(jobs, is_pickup=True)
    with_job = {row.number for row in jobs}
    both: dict[int, Stop] = {}
    for row, stop in zip(rows, with_unique_ids([*stops.values()]), strict=True):
        if row.number not in with_job:
            reader.remark(row, "Without a place of pickup, and so loaded at the depot")
            both[row.number] = stop
        else:
            both[-row.number], both[row.number] = _ends(source, row, stop, need_places=need_places)
    return both


def _ends(source: Source, row: Row, order: Stop, *, need_places: bool) -> tuple[Stop, Stop]:
    reader = source.reader
    where = source.whereabouts(row, need_places=need_places, is_pickup=True)
    if (goods := goods_of(order)) is None:
        reader.fault(row, reader.column("pickup"), "is not the amount that the job delivers")
    first, second = _hours(source, row, order)
    service = source.durations.read(row, "pickup_service")
    shared = not (reader.column("pickup_service") or is_for_delivery(reader.column("service")))
    order = replace(order, job=order.id, delivery=(), pickup=())
    pickup = replace(
        order,
        id=f"{order.id} pickup",
        name=reader.text(row, "pickup_name") or order.name * (not reader.column("pickup_name")),
        **where,
        pickup=goods or (),
        job_end="pickup",
        **first,
        service=order.service if shared else service or 0.0,
        late_cost=None,
        release=0.0,
    )
    if order.release:  # the goods wait at the pickup, and not at the depot
        pickup = _released(source, row, pickup, order.release)
    delivery = replace(order, id=f"{order.id} delivery", delivery=goods or (), job_end="delivery")
    return pickup, replace(delivery, **second, priority=0, prize=None, release=0.0)


def _hours(source: Source, row: Row, order: Stop) -> tuple[Hours, Hours]:
    """Return the hours of both ends. A deadline alone is always the delivery's."""
    reader, own = source.reader, open_during(order.windows)
    if any(map(reader.column, PICKUP_HOURS)):
        spans = source.windows.spans(row, PICKUP_HOURS, key=-row.number)
        return open_during(spans) if spans else _ALWAYS, own
    column = reader.column("opens") or reader.column("window")
    if not (order.opens or order.gaps) or is_for_delivery(column):
        return _ALWAYS, own
    whose = reader.settle("job-hours", f"Which end of a job is {quoted(column)} for?", _WHOSE)
    if row.number in source.timer.dated:
        source.timer.dated.add(-row.number)
    deadline = open_during([(0.0, order.closes)]) if reader.column("closes") else _ALWAYS
    return _ALWAYS if whose == "delivery" else own, deadline if whose == "pickup" else own


def _released(source: Source, row: Row, pickup: Stop, release: float) -> Stop:
    if release > pickup.closes:
        source.reader.fault(row, source.reader.column("release"), "is after the pickup closes")
        return pickup
    if row.number in source.timer.dated_releases and pickup.closes == inf:
        source.timer.dated.add(-row.number)
    return replace(pickup, **open_during(within(pickup.windows, release, inf)))

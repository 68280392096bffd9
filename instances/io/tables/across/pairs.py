"""Rows of a stop list that are the two ends of one job."""

from collections.abc import Mapping

from routelab.instances.io.tables.cells.words import folded, is_blank, phrases
from routelab.instances.io.tables.columns.rule_names import PAIRS
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.model import Stop
from routelab.instances.wording import listed, quoted

_JOB = phrases(
    "job, shipment, order, request, consignment, booking, pair, transport, task, ref, reference,"
    "waybill, tracking, trip, ride, passenger, load, auftrag, auftragsnummer, auftragsnr, sendung,"
    "commande, envoi, pedido, envío"
)


def report_pairs(stops: Mapping[int, Stop], reader: Reader) -> None:
    """Record the unmet rule if one job is picked up at one place and delivered at another."""
    rows = [row for row in reader.rows if row.number in stops]
    collects = {
        row.number
        for row in rows
        if reader.kind(row) == "pickup"
        or (any(stops[row.number].pickup) and not any(stops[row.number].delivery))
    }
    named = [name for name in reader.table.sheet.header if _JOB & {*folded(name).split()}]
    named = [name for name in named if reader.table.roles.get(name, "name") == "name"]
    for column in dict.fromkeys([*reader.columns("id"), *named]) if collects else ():
        jobs: dict[str, list[int]] = {}
        for row in rows:
            if not is_blank(job := reader.at(row, column)):
                jobs.setdefault(job, []).append(row.number)
        pairs = [
            quoted(job)
            for job, numbers in jobs.items()
            if 0 < len(collects.intersection(numbers)) < len(numbers)
            and len({stops[n].place or n for n in numbers}) > 1
        ]
        if pairs and (len(jobs) > 1 or len(jobs[next(iter(jobs))]) == 2):
            source = f"column {quoted(column)}, {listed(pairs)}"
            reader.cannot_honour("pairs", PAIRS, source)
            return

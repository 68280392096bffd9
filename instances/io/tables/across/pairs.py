"""Rows of a stop list that are the two ends of one job."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from routelab.instances.io.tables.cells.words import folded, is_blank, phrases
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.stops import goods_of
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Stop
from routelab.instances.wording import counted, listed, quoted

HALF_A_JOB = "The other end of its job cannot be served."
_JOB = phrases(
    "job, shipment, order, request, consignment, booking, pair, transport, task, ref, reference,"
    "waybill, tracking, trip, ride, passenger, load, auftrag, auftragsnummer, auftragsnr, sendung,"
    "commande, envoi, pedido, envío"
)
_Jobs = dict[str, list[Row]]


def pair_rows(stops: dict[int, Stop], reader: Reader) -> None:
    """Make a pair of the two rows of each job. The stops are given by their rows' numbers."""
    if any(stop.job for stop in stops.values()):  # each row has both ends
        return
    is_given = bool(reader.filled(reader.column("job")))
    column = reader.column("job") if is_given else _column_of_jobs(stops, reader)
    if not column:
        return
    pairing, odd, lone = _Pairing(stops, reader), [], []
    gone = _gone(reader, column)
    for job, rows in _jobs(reader, column, (r for r in reader.rows if r.number in stops)).items():
        if len(rows) == 1:
            if job in gone:
                why = "The other end of its job is left out."
                stops[rows[0].number] = replace(stops[rows[0].number], excluded=why)
            else:
                lone += rows
        elif not (is_given or pairing.moves_goods(rows)):
            continue
        elif len(rows) == 2 and len(pairing.pickups(rows)) < 2:
            pairing.join(job, rows)
        elif pairing.moves_goods(rows):
            odd.append(quoted(job))
    pairing.settle_lone_rows(lone, column)
    if odd:
        source = f"column {quoted(column)}, {listed(odd)}"
        reader.cannot_honour("pairs", "a job of more than one pickup and one delivery", source)
    if count := sum(stop.job_end == "pickup" for stop in stops.values()):
        reader.also_read.add(column)
        jobs = counted(count, "job")
        reader.note(f"{quoted(column)} pairs a pickup with a delivery for {jobs}.")


def without_halves(stops: Mapping[int, Stop]) -> dict[int, Stop]:
    """Exclude the end of a job whose other end is excluded, or was in a bad row."""
    live = {(stop.job, stop.job_end) for stop in stops.values() if stop.job and not stop.excluded}
    halves = {job for job, _ in live if not {(job, "pickup"), (job, "delivery")} <= live}
    return {
        number: replace(stop, excluded=stop.excluded or HALF_A_JOB) if stop.job in halves else stop
        for number, stop in stops.items()
    }


def _column_of_jobs(stops: dict[int, Stop], reader: Reader) -> str:
    """Return the column by which one row collects what another, elsewhere, delivers."""
    rows, pairing = [row for row in reader.rows if row.number in stops], _Pairing(stops, reader)
    if not pairing.pickups(rows):
        return ""
    table = reader.table
    named = [name for name in table.sheet.header if _JOB & {*folded(name).split()}]
    named = [name for name in named if table.roles.get(name, "name") == "name"]
    for column in dict.fromkeys([*reader.columns("id"), *named]):
        jobs = _jobs(reader, column, rows)
        is_constant = len(jobs) == 1 and len(next(iter(jobs.values()))) != 2
        if not is_constant and any(map(pairing.moves_goods, jobs.values())):
            return column
    return ""


def _jobs(reader: Reader, column: str, rows: Iterable[Row]) -> _Jobs:
    jobs: _Jobs = {}
    for row in rows:
        if not is_blank(job := reader.at(row, column)):
            jobs.setdefault(job, []).append(row)
    return jobs


def _gone(reader: Reader, column: str) -> _Jobs:
    """Return the jobs with a row that is left out: hidden, cancelled, or of another day."""
    kept = {row.cells for row in reader.rows}
    return _jobs(reader, column, (row for row in reader.table.sheet.rows if row.cells not in kept))


class _Pairing:
    def __init__(self, stops: dict[int, Stop], reader: Reader) -> None:
        self.stops, self.reader = stops, reader

    def pickups(self, rows: list[Row]) -> list[Row]:
        """Return the rows that collect: by their kind, or else by their amounts."""
        amounts = ((row, self.stops[row.number]) for row in rows)
        return [row for row in rows if self.reader.kind(row) == "pickup"] or [
            row for row, stop in amounts if any(stop.pickup) and not any(stop.delivery)
        ]

    def moves_goods(self, rows: list[Row]) -> bool:
        """Whether some of the rows collect and others do not, at different places."""
        places = {self.stops[row.number].place or row.number for row in rows}
        return 0 < len(self.pickups(rows)) < len(rows) and len(places) > 1

    def join(self, job: str, rows: list[Row]) -> None:
        """Make a pair of two rows, unless the user says that they are none."""
        if not (ordered := self._in_order(job, rows)):
            return
        reader, (first, second) = self.reader, ordered
        pickup, delivery = ends = self.stops[first.number], self.stops[second.number]
        amounts = {goods for stop in ends if (goods := goods_of(stop)) is None or any(goods)}
        if len(amounts) > 1 or None in amounts:
            columns = (*reader.columns("delivery"), *reader.columns("pickup"))
            filled = [name for name in columns if not is_blank(reader.at(second, name))]
            differ = (name for name in filled if reader.at(first, name) != reader.at(second, name))
            cause = f"is not the amount that job {quoted(job)} picks up in row {first.number}"
            reader.fault(second, next(differ, (filled or columns)[0]), cause)
        goods = next(filter(None, amounts), ())
        if pickup.id == delivery.id or not (reader.column("id") or pickup.id == pickup.name):
            stem = pickup.id if reader.column("id") else job
            pickup = replace(pickup, id=f"{stem} pickup")
            delivery = replace(delivery, id=f"{stem} delivery")
        if pickup.prize == delivery.prize:  # the job's prize stands in both rows
            delivery = replace(delivery, prize=None)
        self.stops[first.number] = replace(
            pickup,
            job=job,
            job_end="pickup",
            delivery=(),
            pickup=goods,
            priority=max(pickup.priority, delivery.priority),
        )
        self.stops[second.number] = replace(
            delivery, job=job, job_end="delivery", delivery=goods, pickup=(), priority=0
        )

    def settle_lone_rows(self, rows: list[Row], column: str) -> None:
        """Take jobs of one row for ordinary orders, but ask where two look like a mistyped pair."""
        stops, reader, pickups = self.stops, self.reader, self.pickups(rows)
        collecting = {row.number for row in pickups}
        given = {goods_of(stops[row.number]): row for row in rows if row.number not in collecting}
        halves = [
            (row, given[its]) for row in pickups if (its := goods_of(stops[row.number])) in given
        ]
        if halves and any(stop.job for stop in stops.values()):
            pickup, delivery = halves[0]
            text = (
                f"row {pickup.number} picks up what row {delivery.number} delivers, but "
                f"{quoted(column)} does not pair them. If they are one job, give both its id."
            )
            reader.settle("lone-jobs", text, {"depot": "they are orders from and to the depot"})
        for row in pickups:
            reader.remark(row, "A pickup without a delivery is taken to the depot")

    def _in_order(self, job: str, rows: list[Row]) -> list[Row]:
        """Return the pickup and then the delivery. A sign alone is used in both ways."""
        reader, found = self.reader, self.pickups(rows)
        is_said = any(reader.kind(row) for row in rows) or reader.column("pickup")
        if found == rows[:1] or (found and is_said):
            return rows if found == rows[:1] else rows[::-1]
        labels = {"first": "the first row of each job is its pickup"}
        if found:
            labels["negative"] = "the row with the negative amount is the pickup"
        unmet = "pairs", "a job of which no row is called the pickup", f"job {quoted(job)}"
        orders = {"first": rows, "negative": rows[::-1]}
        return orders.get(reader.complete("job-rows", labels, unmet), [])

"""One table with its readers of places, times and ids."""

from collections.abc import Sequence

from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.outcome import Marker
from routelab.instances.io.tables.rows.durations import DurationReader
from routelab.instances.io.tables.rows.locating import Locator, are_degrees, has_places
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.timing import TimeReader
from routelab.instances.io.tables.rows.windows import WindowReader
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Place


class Source:
    """`geographic` says whether X and Y are degrees. With None, the table's cells decide.

    `markers` has each place that was read, by row. That of a job's pickup is under the negative
    of the row's number.
    """

    def __init__(
        self, table: Table, choices: Choices, *, geographic: bool | None, swap: bool = False
    ) -> None:
        self.reader = Reader(table, choices)
        self.timer = TimeReader(self.reader)
        self.windows = WindowReader(self.timer)
        self.durations = DurationReader(self.timer)
        self.located = has_places(self.reader)
        if geographic is None:
            geographic = self.located and are_degrees(self.reader)
        self.locator = Locator(self.reader, geographic=geographic, swap=swap)
        self.pickup_locator = Locator(
            self.reader, geographic=geographic, swap=swap, prefix="pickup_"
        )
        self.markers: dict[int, Marker] = {}

    def label(self, row: Row) -> str:
        """Return what to call a row."""
        return self.reader.text(row, "name") or self.reader.text(row, "id") or f"row {row.number}"

    def place(self, row: Row, *, is_depot: bool = False) -> Place | None:
        """Read a row's place, and mark it for the preview."""
        return self._marked(row.number, row, self.locator, is_depot=is_depot)

    def pickup_place(self, row: Row) -> Place | None:
        """Do the same for the pickup of a row that has both ends of a job."""
        return self._marked(-row.number, row, self.pickup_locator, is_depot=False)

    def _marked(self, key: int, row: Row, locator: Locator, *, is_depot: bool) -> Place | None:
        if place := locator.place(row):
            self.markers[key] = Marker(
                kind=self.reader.table.kind,
                row=row.number,
                label=self.label(row),
                place=place,
                is_depot=is_depot,
                column=locator.column,
            )
        return place

    def ids(self, rows: Sequence[Row], stem: str = "") -> dict[int, str]:
        """Return each row's id. Without such a column it is its name, or else a count from 1."""
        reader = self.reader
        jobs = {row.number: reader.text(row, "job") for row in rows}
        if not reader.column("id") and all(jobs.values()) and len({*jobs.values()}) == len(rows):
            return jobs
        if reader.column("id"):
            return {row.number: reader.text(row, "id") or f"row {row.number}" for row in rows}
        names = {row.number: reader.text(row, "name") for row in rows}
        if all(names.values()) and len({*names.values()}) == len(rows):
            return names
        return {row.number: f"{stem}{count}" for count, row in enumerate(rows, 1)}

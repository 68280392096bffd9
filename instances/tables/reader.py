"""Reads the cells of one table, and gathers its faults, questions and notes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from math import inf
from typing import TypeVar

from routelab.instances._wording import figure, quoted
from routelab.instances.tables.numbers import (
    decimal_shown,
    mark_of,
    parse_number,
    reads_two_ways,
    without_unit,
)
from routelab.instances.tables.outcome import Fault, Question
from routelab.instances.tables.roles import FORMATS, PLACE_ROLES, ROLES
from routelab.instances.tables.sheet import Row, rows_named
from routelab.instances.tables.table import Table
from routelab.instances.tables.words import NO, UNLIMITED, YES, folded, is_blank

T = TypeVar("T")
_FLOATED = re.compile(r"\d+\.0")


class Reader:
    """A cell that is blank or has a fault reads as None, so that reading can go on."""

    def __init__(self, table: Table) -> None:
        self.table, self.rows = table, table.rows
        self.faults: list[Fault] = []
        self.questions = {(True, doubt.key): doubt for doubt in table.doubts}
        self._notes = list(table.sheet.notes)
        self._remarks: dict[str, list[int]] = {}
        self._at = {name: at for at, name in enumerate(table.sheet.header)}
        self._columns = {role: table.columns(role) for role in ROLES[table.kind]}
        self._styles: dict[str, tuple[str, str]] = {}
        beyond = [column for column in table.sheet.beyond if column not in table.roles]
        for row in self.rows:
            if column := next((name for name in beyond if self.at(row, name)), ""):
                self.fault(row, column, "is past the header's end; quote cells with separators")
        if left_out := sorted(table.left_out):
            self.note(f"Left out: {rows_named(left_out)}.")

    def columns(self, role: str) -> list[str]:
        """Return the columns with a role."""
        return self._columns.get(role, [])

    def column(self, role: str) -> str:
        """Return the column with a role, or ""."""
        return next(iter(self.columns(role)), "")

    def at(self, row: Row, column: str) -> str:
        """Return a cell as it is. The column "" is empty."""
        return row.cells[self._at[column]] if column else ""

    def text(self, row: Row, role: str) -> str:
        """Return the cell with a role. In a column of ids such as 1.0 and 2.0, they are 1, 2."""
        cell = self.at(row, self.column(role))
        return cell.removesuffix(".0") if role == "id" and self._floated else cell

    def filled(self, *columns: str) -> list[str]:
        """Return the different cells of columns, but for the blank ones."""
        cells = dict.fromkeys(self.at(row, column) for column in columns for row in self.rows)
        return [cell for cell in cells if not is_blank(cell)]

    def parsed(self, row: Row, column: str, parse: Callable[[str], T]) -> T | None:
        """Return what `parse` makes of a cell. Its ValueError becomes a fault."""
        if is_blank(text := self.at(row, column)):
            if text.lower() == "nan" and self.table.roles[column] in _FINITE:
                self.fault(row, column, "is not a number; empty the cell if there is none")
            return None
        try:
            return parse(text)
        except ValueError as error:
            self.fault(row, column, str(error))
            return None

    def number(self, text: str, column: str) -> float:
        """Parse a number of either sign, with the decimal mark and the unit of its column."""
        if column not in self._styles:
            self._styles[column] = self._style(column)
        decimal, usual = self._styles[column]
        text, unit = without_unit(text)
        if unit and unit != usual:
            raise ValueError(f"is in {unit}, but other cells of the column are in {usual}")
        return parse_number(text, decimal)

    def unit_of_cells(self, column: str) -> str:
        """Return the unit that most cells of a column state, or ""."""
        units = Counter(filter(None, (without_unit(cell)[1] for cell in self.filled(column))))
        return units.most_common(1)[0][0] if units else ""

    def amount(
        self, row: Row, column: str, *, whole: bool = False, limit: bool = False
    ) -> float | None:
        """Return a number that is not negative. A `limit` may be "unlimited"."""

        def parse(text: str) -> float:
            if limit and folded(text) in UNLIMITED:
                return inf
            if (value := self.number(text, column)) < 0:
                raise ValueError("is negative")
            if whole and not value.is_integer():
                raise ValueError("is not a whole number")
            return value

        return self.parsed(row, column, parse)

    def skills(self, row: Row) -> frozenset[str]:
        """Return the skills that a row lists. A "yes" stands for its column's name."""
        skills: set[str] = set()
        for column in self.columns("skills"):
            cell = self.at(row, column)
            if column in self._yes_or_no:
                skills.update([column.casefold()] if folded(cell) in YES else [])
            elif not is_blank(cell):
                parts = cell.strip("[]").translate(dict.fromkeys(map(ord, ";|\n"), ",")).split(",")
                skills.update(filter(None, (part.strip(" '\"").casefold() for part in parts)))
        return frozenset(skills)

    def fault(self, row: Row, column: str, cause: str) -> None:
        """Record that a cell cannot be used."""
        kind, file, value = self.table.kind, self.table.sheet.label, self.at(row, column)
        self.faults.append(
            Fault(kind=kind, file=file, row=row.number, column=column, value=value, cause=cause)
        )

    def bad_rows(self) -> set[int]:
        """Return the numbers of the rows with a fault so far."""
        return {fault.row for fault in self.faults}

    def note(self, text: str) -> None:
        """Tell the user something about this table."""
        self._notes.append(text)

    def remark(self, row: Row, text: str) -> None:
        """Add a row to the note that begins with this text."""
        self._remarks.setdefault(text, []).append(row.number)

    def notes(self) -> list[str]:
        """Return the notes so far. A row with a fault is not read, so it gets no remark."""
        bad = self.bad_rows()
        sound = {text: sorted({*rows} - bad) for text, rows in self._remarks.items()}
        remarks = [f"{text}: {rows_named(rows)}." for text, rows in sound.items() if rows]
        return [*self._notes, *remarks]

    def ask(
        self, key: str, text: str, assumed: str, among: Iterable[str] = (), *, anew: bool = False
    ) -> str:
        """Return the unit that the user chose for `key`, or else ask, and return `assumed`.

        Asking `anew` replaces an earlier question, and an answer that left the matter open.
        """
        if anew:
            self.questions.pop((False, key), None)
        elif chosen := self.table.units.get(key):
            return chosen
        labels = FORMATS.get(key) or ROLES[self.table.kind][key].units
        options = {unit: labels[unit] for unit in (assumed, *(among or labels))}
        question = Question(
            kind=self.table.kind, key=key, text=text, options=options, assumed=assumed
        )
        return self.questions.setdefault((False, key), question).assumed

    @cached_property
    def decimal(self) -> str:
        """The decimal mark that was chosen, or that the table's numbers prove, or ""."""
        numeric = [name for name, role in self.table.roles.items() if role not in _TEXTS]
        return self.table.units.get("decimal") or decimal_shown(self.filled(*numeric)[:5000])

    @cached_property
    def _floated(self) -> bool:
        """Whether a program wrote the ids as floats. Beside 1.1 or 1, the id 1.0 is meant so."""
        ids = set(self.filled(self.column("id")))
        return all(_FLOATED.fullmatch(key) and key[:-2] not in ids for key in ids if "." in key)

    @cached_property
    def _yes_or_no(self) -> set[str]:
        answers = YES | NO
        columns = self.columns("skills")
        return {name for name in columns if {*map(folded, self.filled(name))} <= answers}

    def _style(self, column: str) -> tuple[str, str]:
        cells = [without_unit(cell)[0] for cell in self.filled(column)]
        decimal = self.table.units.get("decimal") or decimal_shown(cells)
        if not decimal and (cell := next(filter(reads_two_ways, cells), "")):
            hint = self.table.sheet.decimal
            decimal = self.decimal or hint or "point"
            # Coordinates are often pasted with points among the commas of another locale.
            if {self.decimal, hint} - {""} != {mark_of(cell)}:
                small, large = parse_number(cell), parse_number(cell) * 1000
                text = f"{quoted(cell)} in {quoted(column)} may be {small} or {figure(large)}."
                decimal = self.ask("decimal", text, decimal)
        return decimal, self.unit_of_cells(column)


_FINITE = (*PLACE_ROLES, "delivery", "pickup", "capacity")
_TEXTS = ("id", "name", "kind", "skills", "depot", "end", "place", "window")

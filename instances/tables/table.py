"""A sheet, and what its columns mean."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from routelab.instances._wording import listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.tables.guessing import guess_roles
from routelab.instances.tables.outcome import Question
from routelab.instances.tables.roles import FORMATS, ROLES, Kind
from routelab.instances.tables.sheet import Row, Sheet
from routelab.instances.tables.words import folded


@dataclass(frozen=True, kw_only=True)
class Table:
    """`roles` maps a column's name to a key of `ROLES[kind]`; an unused column is not in it.

    `units` has only what the user chose: any other unit is found when the instance is built.
    `doubts` are the open questions about roles. `left_out` holds numbers of rows.
    """

    kind: Kind
    sheet: Sheet
    roles: Mapping[str, str]
    units: Mapping[str, str] = field(default_factory=dict)
    doubts: tuple[Question, ...] = ()
    left_out: frozenset[int] = frozenset()

    @classmethod
    def guessed(cls, sheet: Sheet, kind: Kind) -> "Table":
        """Return the table with the roles that the columns' names and contents suggest."""
        roles, doubts = guess_roles(sheet, kind)
        return cls(kind=kind, sheet=sheet, roles=roles, doubts=doubts)

    @property
    def rows(self) -> list[Row]:
        """The rows that are not left out."""
        return [row for row in self.sheet.rows if row.number not in self.left_out]

    @property
    def unused(self) -> tuple[str, ...]:
        """The columns without a role."""
        return tuple(column for column in self.sheet.header if column not in self.roles)

    @property
    def key(self) -> str:
        """A few letters and digits that tables of one kind share if they share their header."""
        header = "\n".join([self.kind, *sorted(self.sheet.header)])
        return hashlib.sha256(header.encode(errors="replace")).hexdigest()[:16]

    def columns(self, role: str) -> list[str]:
        """Return the columns that have a role, from left to right."""
        return [column for column in self.sheet.header if self.roles.get(column) == role]

    def with_role(self, column: str, role: str) -> "Table":
        """Give a column a role, or none with "". Another column loses it, unless repeatable."""
        known = ROLES[self.kind]
        if role and role not in known:
            raise InputError(f"unknown role {role!r} for {self.kind}; use {', '.join(known)}")
        roles = {
            other: its
            for other, its in self.roles.items()
            if other != column and (its != role or known[role].repeatable)
        }
        if role:
            roles[column] = role
        settled = (role, self.roles.get(column))
        doubts = tuple(doubt for doubt in self.doubts if doubt.key not in settled)
        return replace(self, roles=roles, doubts=doubts)

    def with_columns(self, role: str, names: str) -> "Table":
        """Give a role to the named columns alone, as `Choices.columns` does."""
        columns = self._named(names)
        table = self
        axes = {"lat": "lon", "lon": "lat", "x": "y", "y": "x"}
        if role in axes and columns and columns == self.columns(axes[role]):
            for column in self.columns(role):  # the two change places
                table = table.with_role(column, axes[role])
        for column in table.columns(role):
            table = table.with_role(column, "")
        for column in columns:
            table = table.with_role(column, role)
        if len(table.columns(role)) < len(columns):
            raise InputError(f"only one column can be {role!r}, not {quoted(names)}")
        for rival in _RIVALS.get(role, ()) if columns else ():
            table = table.with_columns(rival, "")
        return table

    def with_unit(self, role: str, unit: str) -> "Table":
        """Choose the unit of a role's bare numbers, or one of FORMATS. "" finds it again."""
        known = {name: its.units for name, its in ROLES[self.kind].items() if its.units} | FORMATS
        if role not in known:
            raise InputError(f"{role!r} takes no unit; these do: {', '.join(known)}")
        if unit and unit not in known[role]:
            raise InputError(f"unknown unit {unit!r} for {role}; use {' or '.join(known[role])}")
        units = {**self.units, role: unit}
        return replace(self, units={name: its for name, its in units.items() if its})

    def with_answer(self, question: Question, answer: str) -> "Table":
        """Settle a question of this table with one of its options."""
        if question.of_column:
            return self.with_columns(question.key, answer)
        return self.with_unit(question.key, answer)

    def with_cell(self, row: int, column: str, text: str) -> "Table":
        """Put other text in a cell. The file is not touched."""
        return replace(self, sheet=self.sheet.with_cell(row, column, text))

    def with_row(self, row: int, *, left_out: bool) -> "Table":
        """Leave a row out, or take it in again."""
        return replace(self, left_out=self.left_out | {row} if left_out else self.left_out - {row})

    def remembered(self) -> dict[str, Any]:
        """Return the roles and units, fit for JSON, to be kept under `key`."""
        return {"roles": dict(self.roles), "units": dict(self.units)}

    def recalling(self, remembered: object) -> "Table":
        """Apply what `remembered` returned. What does not fit this table changes nothing."""
        match remembered:
            case {"roles": dict(roles), "units": dict(units)} if set(roles) <= {*self.sheet.header}:
                table = replace(self, roles={}, units={}, doubts=())
                try:
                    for column, role in roles.items():
                        table = table.with_role(column, str(role))
                    for role, unit in units.items():
                        table = table.with_unit(role, str(unit))
                except InputError:
                    return self
                return table
        return self

    def _named(self, names: str) -> list[str]:
        header = self.sheet.header
        by_name = {folded(name): name for name in header} | {name: name for name in header}
        whole = names in by_name or folded(names) in by_name
        columns = []
        for name in filter(None, [names] if whole else names.split(",")):
            if (column := by_name.get(name) or by_name.get(folded(name))) is None:
                known = listed(map(quoted, header), 30)
                raise InputError(f"no column is named {quoted(name)}: {known}", self.sheet.label)
            columns.append(column)
        return columns


# Roles that say the same in another way.
_RIVALS = {
    "lat": ("place", "y"),
    "lon": ("place", "x"),
    "x": ("place", "lon"),
    "y": ("place", "lat"),
    "place": ("lat", "lon", "x", "y"),
    "window": ("opens", "closes"),
}

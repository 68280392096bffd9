"""A sheet, and what its columns mean."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.io.tables.columns.address_parts import naming_part
from routelab.instances.io.tables.columns.customer_names import is_customer_number
from routelab.instances.io.tables.columns.guessing import Doubt, guess_roles
from routelab.instances.io.tables.columns.roles import (
    ADDRESS_ROLES,
    AT_PICKUP,
    FORMATS,
    LOAD_ROLES,
    LOAD_UNITS,
    ROLES,
    Kind,
)
from routelab.instances.io.tables.columns.vocabulary import matches
from routelab.instances.io.tables.sheets.sheet import Row, Sheet
from routelab.instances.questions import Answer
from routelab.instances.sites.site import Site
from routelab.instances.wording import capital, listed, quoted

_LOAD = "load:"


@dataclass(frozen=True, kw_only=True)
class Table:
    """`roles` maps a column's name to a key of `ROLES[kind]`; an unused column is not in it.

    `units` has only what the user chose: any other unit is found when the instance is built.
    `chosen` has the columns whose role, or lack of one, is the user's choice. `doubts` are the
    guesses that the user must confirm. `left_out` holds numbers of rows.

    A stop list has the `site` that it is read at, and a fleet the one that it comes from.
    `other_sheets` is as in `ListReading`.
    """

    kind: Kind
    sheet: Sheet
    roles: Mapping[str, str]
    units: Mapping[str, str] = field(default_factory=dict)
    chosen: frozenset[str] = frozenset()
    doubts: tuple[Doubt, ...] = ()
    left_out: frozenset[int] = frozenset()
    site: Site | None = None
    other_sheets: str = ""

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
    def title(self) -> str:
        """The file's name without its folder, and the sheet's if there are several."""
        return replace(self.sheet, file=Path(self.sheet.file).name).label

    @property
    def key(self) -> str:
        """A few letters and digits that tables of one kind share if they share their header."""
        header = "\n".join([self.kind, *sorted(self.sheet.header)])
        return hashlib.sha256(header.encode(errors="replace")).hexdigest()[:16]

    @property
    def address_as_name(self) -> str:
        """The column of the address by which the rows go if they have no names and ids, or ""."""
        if self.columns("name") or any(matches(name, self.kind) for name in self.columns("id")):
            return ""
        header = [name for name in self.sheet.header if name not in self.sheet.hidden_columns]
        cells = {n: self.sheet.column(n) for n in header if self.roles.get(n) in ADDRESS_ROLES}
        is_job = not {*AT_PICKUP.values()}.isdisjoint(self.roles.values())
        return "" if is_job else naming_part(cells, self.roles)

    @property
    def customer_column(self) -> str:
        """The column of customers' numbers, which may be that of the ids, or ""."""
        named = filter(is_customer_number, self.columns("id"))
        return next(iter([*self.columns("customer"), *named]), "")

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
        others = (
            doubt._replace(columns=tuple(name for name in doubt.columns if name != column))
            for doubt in self.doubts
            if doubt.role not in settled
        )
        doubts = tuple(doubt for doubt in others if len(doubt.columns) > 1 or doubt.optional)
        rivals = (name for doubt in self.doubts if doubt.role == role for name in doubt.columns)
        chosen = self.chosen.union([column], rivals, self.roles.keys() - roles.keys())
        return replace(self, roles=roles, chosen=chosen, doubts=doubts)

    def with_columns(self, role: str, names: str) -> "Table":
        """Give a role to the named columns alone, as `Choices.columns` does."""
        columns = self._named(names)
        table = self
        axes = {"lat": "lon", "lon": "lat", "x": "y", "y": "x"}
        if role in axes and columns and columns == self.columns(axes[role]):
            for column in self.columns(role):  # the two change places
                table = table.with_role(column, axes[role])
        for column in columns:
            table = table.with_role(column, role)
        for column in table.columns(role):
            table = table if column in columns else table.with_role(column, "")
        if len(table.columns(role)) < len(columns):
            raise InputError(f"only one column can be {role!r}, not {quoted(names)}")
        for rival in _RIVALS.get(role, ()) if columns else ():
            table = table.with_columns(rival, "")
        return table

    def unit_key(self, column: str) -> str:
        """Return the key of a column's unit in `units`: its role, but each load has its own."""
        role = self.roles.get(column, "")
        return _LOAD + column if role in LOAD_ROLES else role

    def unit_labels(self, key: str) -> Mapping[str, str]:
        """Return the units that a key of `units` takes, each with its label."""
        if key.startswith(_LOAD):
            return LOAD_UNITS
        return FORMATS.get(key) or (ROLES[self.kind][key].units if key in ROLES[self.kind] else {})

    def with_unit(self, key: str, unit: str) -> "Table":
        """Choose the unit of bare numbers, or one of FORMATS. "" finds it again.

        `key` is a role, the name of a column of loads, or what `unit_key` returns.
        """
        loads = {folded(name): name for name, role in self.roles.items() if role in LOAD_ROLES}
        if key.lower() in LOAD_ROLES and len(columns := self.columns(key.lower())) == 1:
            key = _LOAD + columns[0]
        elif folded(key) in loads and key.lower() not in ROLES[self.kind].keys() - LOAD_ROLES:
            key = _LOAD + loads[folded(key)]
        elif key.lower() in LOAD_ROLES:
            names = listed(map(quoted, loads.values())) or "there is none"
            raise InputError(f"give the unit of a load by its column's name: {names}")
        elif not key.startswith(_LOAD):
            key = key.lower()
        if not (known := self.unit_labels(key)):
            keys = [*(role for role, its in ROLES[self.kind].items() if its.units), *FORMATS]
            raise InputError(f"{key!r} takes no unit; these do: {', '.join(keys)}")
        if unit and unit not in known:
            name = key.removeprefix(_LOAD)
            raise InputError(f"unknown unit {unit!r} for {name}; use {' or '.join(known)}")
        units = {**self.units, key: unit}
        return replace(self, units={name: its for name, its in units.items() if its})

    def setting(self, key: str, unit: str) -> Answer:
        """Return the answer that chooses a unit."""
        name = key.removeprefix(_LOAD)
        if name != key and len(self.columns(self.roles[name])) == 1:
            name = self.roles[name]
        return Answer(capital(self.unit_labels(key)[unit]), "unit", f"{self._prefix}{name}={unit}")

    def giving(self, role: str, *columns: str, label: str) -> Answer:
        """Return the answer that gives a role to these columns alone."""
        return Answer(label, "column", f"{self._prefix}{role}={','.join(columns)}")

    @property
    def _prefix(self) -> str:
        return "" if self.kind == "stops" else f"{self.kind}."

    def with_cell(self, row: int, column: str, text: str) -> "Table":
        """Put other text in a cell. The file is not touched."""
        return replace(self, sheet=self.sheet.with_cell(row, column, text))

    def with_row(self, row: int, *, left_out: bool) -> "Table":
        """Leave a row out, or take it in again."""
        return replace(self, left_out=self.left_out | {row} if left_out else self.left_out - {row})

    def remembered(self) -> dict[str, Any]:
        """Return what the user chose, fit for JSON, to be kept under `key`.

        Guesses are left out, since the next file's cells may call for others.
        """
        roles = {
            name: self.roles.get(name, "") for name in self.sheet.header if name in self.chosen
        }
        return {"roles": roles, "units": dict(self.units)}

    def recalling(self, remembered: object) -> "Table":
        """Apply what `remembered` returned. What does not fit this table changes nothing."""
        match remembered:
            case {"roles": dict(roles), "units": dict(units)} if set(roles) <= {*self.sheet.header}:
                table = self
                try:
                    for column, role in roles.items():
                        table = table.with_role(column, str(role))
                    for key, unit in units.items():
                        table = table.with_unit(key, str(unit))
                except InputError:
                    return self
                return table
        return self

    def _named(self, names: str) -> list[str]:
        """Return the columns in a list with commas. A name may have commas of its own."""
        header = self.sheet.header
        by_name = {folded(name): name for name in header} | {name: name for name in header}
        parts, columns = [part for part in names.split(",") if part], []
        while parts:
            starts = [",".join(parts[:count]) for count in range(len(parts), 0, -1)]
            name = next((its for its in starts if its in by_name or folded(its) in by_name), "")
            if not name:
                known = listed(map(quoted, header), 30)
                cause = f"no column is named {quoted(parts[0])}: {known}"
                raise InputError(cause, self.sheet.label)
            columns.append(by_name.get(name) or by_name[folded(name)])
            del parts[: name.count(",") + 1]
        return list(dict.fromkeys(columns))


# Roles that say the same in another way.
_RIVALS = {
    "lat": ("place", "y"),
    "lon": ("place", "x"),
    "x": ("place", "lon"),
    "y": ("place", "lat"),
    "place": ("lat", "lon", "x", "y"),
    "address": ("street",),
    "street": ("address",),
    "window": ("opens", "closes"),
}

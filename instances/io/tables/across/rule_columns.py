"""Unused columns that look like rules. Each is asked about, so that none passes for a remark."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial

from routelab.instances.io.tables.cells.dates import is_day, parse_day, reads_as_day
from routelab.instances.io.tables.cells.numbers import is_money
from routelab.instances.io.tables.cells.words import NO, UNLIMITED, folded, is_blank, phrases
from routelab.instances.io.tables.columns.contents import (
    are_serial,
    is_amount,
    is_clock,
    is_window,
    suits,
)
from routelab.instances.io.tables.columns.names import NOT_LOADS
from routelab.instances.io.tables.columns.roles import ADDRESS_ROLES, LOAD_ROLES, PLACE_ROLES, ROLES
from routelab.instances.io.tables.columns.rule_names import (
    is_record,
    unhonoured,
    weighs_the_vehicle,
)
from routelab.instances.io.tables.columns.vocabulary import (
    LIKELY,
    SURE,
    matches,
    misspelt,
    row_kind,
)
from routelab.instances.io.tables.rows.load_units import measure_in
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.skills import is_equipment, is_yes_or_no, listed_in
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.questions import Answer
from routelab.instances.wording import counted, listed, quoted

_UNREMARKABLE = ("id", "name", "kind", *PLACE_ROLES, *ADDRESS_ROLES, "end_lat", "end_lon")
_IN_WORDS = ("priority", "skills", "vehicles")
_WHEN = {
    "window": ("hours", "hours that are not on the clock"),
    "date": ("days", "several or unknown days for one order"),
}
_ROUTE_LIMITS = ("capacity", "max_duration", "max_distance")
_CONTACT = phrases(
    "id, no, nr, number, name, note, notes, remark, remarks, comment, comments, phone, tel,"
    "telefon,"
    "mobile, email, contact, address, street, postcode, zip, plz, town, city, country, description,"
    "bemerkung, notiz, route, tour, seq, sequence, status, year, colour, color, n, row, index"
)
_FLEET_RULES = {
    "costs": (
        "this kind of cost",
        r"\b(costs?(?! cent)|rate|ct km|\w*kosten|cout|coste|costo|custo)\b"
        r"(?<!de costo)(?<!de custo)",
    ),
    "limits": ("this limit", r"\b(max\w*|limit\w*|minimum|^min)\b"),
    "ends": (
        "a start or an end without coordinates",
        r"\b(start|end|finish|destination|ziel\w*|home) (address|adresse|place|location|x|y)\b",
    ),
}
_ACCESS = re.compile(
    r"^((only|nur|solo|seulement|apenas|no|kein\w*) (small )?(vans?|trucks?|lorr(y|ies)|lkw"
    r"|transporter|sprinter|furgonetas?|camion\w*)|(small )?(vans?|bikes?) only|max [\d ]+ t)$"
)
_LASTS = re.compile(r"^(?!.*\b(lead|travel|driv\w+|transit|fahr\w+)\b).*\b(min|mins|minutes)\b")


class Columns:
    """The columns of one table that take no part in the plan, with their cells in `rows`."""

    def __init__(self, reader: Reader, rows: Sequence[Row]) -> None:
        self.reader, self.table = reader, reader.table
        doubted = {name for doubt in self.table.doubts for name in doubt.columns}
        # A column that merely has "Depot" in the depot's row may hold anything in the others.
        kind = [name for name in reader.columns("kind") if not matches(name, self.table.kind)]
        self.cells = {
            name: [cell for row in rows if not is_blank(cell := reader.at(row, name))]
            for name in (*self.table.unused, *kind)
            if name not in self.table.chosen | doubted and name not in self.table.sheet.beyond
        }

    def numeric(self) -> list[str]:
        """Return the columns that could hold a load or a capacity."""
        return [
            name
            for name, cells in self.cells.items()
            if _mostly(is_amount, cells)
            and not {*folded(name).split()} & (NOT_LOADS | _CONTACT)
            and not (unhonoured(name, self.table.kind) or is_record(name))
        ]

    def remark(self, *columns: str) -> Answer:
        """Return the answer that makes remarks of columns."""
        label = "Only a remark" if len(columns) == 1 else "Only remarks"
        return self.table.giving("remark", *self.reader.columns("remark"), *columns, label=label)

    def use(self, role: str, column: str, label: str = "") -> Answer:
        """Return the answer that gives a column a role."""
        its = ROLES[self.table.kind][role]
        beside = self.reader.columns(role) if its.repeatable else []
        return self.table.giving(role, *beside, column, label=label or its.label)

    def check(self, *, depots: int) -> None:
        """Ask about each column that looks like a rule by its name or its cells."""
        unmet: dict[tuple[str, str], list[str]] = {}
        for column, cells in self.cells.items():
            if all(folded(cell) in NO | UNLIMITED for cell in cells):
                continue
            if rule := self._rule_in(column) or self._rule_among(column, cells):
                if not self._is_idle(rule[0], column, cells, depots):
                    unmet.setdefault(rule, []).append(column)
            elif not is_record(column):
                self._check_role(column, cells)
        for (key, words), columns in unmet.items():
            uses = (use for column in columns for use in self._uses(column, len(columns) > 1))
            self.reader.cannot_honour(key, words, _named(columns), self.remark(*columns), *uses)

    def _uses(self, column: str, is_one_of_several: bool) -> Iterator[Answer]:
        """Yield the answers that give a column a role by which its rule is kept."""
        known, rule = ROLES[self.table.kind], unhonoured(column, self.table.kind)
        for role in (role for role in (rule.roles if rule else ()) if role in known):
            is_free = known[role].repeatable or not self.reader.column(role)
            if is_free and _mostly(partial(suits, role), self.cells[column]):
                which = f" ({quoted(column)})" * is_one_of_several
                yield self.use(role, column, known[role].label + which)

    def _rule_in(self, column: str) -> tuple[str, str] | None:
        """Return the key and the words of the rule that a column's name states."""
        kind, role = self.table.kind, _fleet_role(column)
        if rule := unhonoured(column, kind):
            return rule.key, rule.words
        if kind == "fleet":
            return _fleet_rule(column)
        if kind == "stops" and role == "depot":
            return "depots", "a depot for each stop"
        return ("limits", "a limit outside the fleet's table") if role in _ROUTE_LIMITS else None

    def _rule_among(self, column: str, cells: Sequence[str]) -> tuple[str, str] | None:
        """Return the key and the words of a rule that a column's cells state."""
        kind, words = self.table.kind, {*folded(column).split()}
        named = [match.role for match in matches(column, kind)]
        role = named[0] if named else ""
        if role in ("opens", "closes") and self.reader.column(role) and _mostly(is_clock, cells):
            return "second-window", "further hours in this form"
        if kind != "stops":
            return None
        if is_day(column) and len(column) > 2 and is_yes_or_no(cells):
            return _WHEN["date"]
        if role in _WHEN and not self.reader.column(role) and not _mostly(_has_figure, cells):
            return _WHEN[role]
        if not words & _CONTACT and any(_ACCESS.search(folded(cell)) for cell in {*cells[:500]}):
            return "sizes", "limits on a vehicle's size"
        return None

    def _is_idle(self, key: str, column: str, cells: Sequence[str], depots: int) -> bool:
        """Whether the cells state a rule that every plan keeps anyway."""
        values = {*map(folded, cells)}
        return {
            "unit-weight": any(
                measure_in(None, name) == "weight" for name in self.reader.columns("delivery")
            ),
            "depots": len(values) == depots == 1,
            "limits": _fleet_role(column) == "capacity" and bool(self.reader.choices.capacity),
        }.get(key, False)

    def _check_role(self, column: str, cells: Sequence[str]) -> None:
        """Ask about a column that one of the roles might suit."""
        kind, reader = self.table.kind, self.reader
        named = [match.role for match in matches(column, kind) if match.tier <= LIKELY]
        role = named[0] if named else misspelt(column, kind)
        if role in LOAD_ROLES and (NOT_LOADS & {*folded(column).split()} or is_money(cells[0])):
            role = ""
        if role in (*LOAD_ROLES, "count") and are_serial(cells, small=role == "count"):
            role = ""
        holds = f"has cells such as {quoted(cells[0])}"
        timed = any(map(reader.column, ("opens", "closes", "window")))
        if not role and kind == "stops" and _LASTS.match(folded(column)):
            role = "service"
        if len({*cells}) > 1 and _mostly(is_day, cells):
            if kind == "depots" or reader.column("date") or not _within_a_month(cells):
                return
            holds, roles = f"holds {counted(len({*cells}), 'day')}", ["date"]
            roles += ["closes"] * (kind == "stops" and cells[0][:1].isdigit())
        elif _mostly(is_window, cells) or (not timed and _are_hours(column, cells)):
            roles = ["window"]
        elif _mostly(is_clock, cells):
            roles = ["opens", "closes", *["service"] * (kind == "stops")]
        elif role and role not in _UNREMARKABLE and not reader.column(role):
            if not (role in _IN_WORDS or _mostly(_has_figure, cells)):
                label = ROLES[kind][role].label.lower()
                reader.note(f"{quoted(column)} {holds}, so it is not read as {label!r}.")
                return
            roles = [role, *["route"] * (role == "vehicles")]
        else:
            return
        uses = (self.use(role, column) for role in roles)
        reader.ask(f"{quoted(column)} {holds}. What is it?", self.remark(column), *uses)


def check_shared(stops: Columns, fleet: Columns) -> None:
    """Ask about the columns that both tables have, since they may tie stops to vehicles."""
    theirs = {folded(name): name for name in fleet.cells}
    amounts = {*stops.numeric()}
    for column, cells in stops.cells.items():
        other = theirs.get(folded(column), "")
        plain = not ({*folded(column).split()} & _CONTACT or is_record(column))
        if other and plain and not unhonoured(column, "stops"):
            ours, its = ({*listed_in(",".join(c))} for c in (cells, fleet.cells[other]))
            uses = [stops.use("delivery", column, "A load, and its capacity")] * (column in amounts)
            if ours & its and len(ours | its) > 1:
                uses.append(stops.use("skills", column, "A stop's vehicle must have its value"))
            if uses and not any(map(row_kind, ours)):
                text = f"The fleet has a column {quoted(column)} too. What is it?"
                stops.reader.ask(text, stops.remark(column), *uses)
    vehicles = {
        folded(cell)
        for role in ("id", "name", "driver")
        for cell in fleet.reader.filled(fleet.reader.column(role))
    }
    for column, cells in stops.cells.items():
        plain = not {*folded(column).split()} & _CONTACT and not is_record(column)
        if plain and _mostly(lambda cell: not cell.isdecimal() and folded(cell) in vehicles, cells):
            text = f"{quoted(column)} has cells such as {quoted(cells[0])}. What is it?"
            uses = [stops.use(role, column) for role in ("vehicles", "route")]
            stops.reader.ask(text, stops.remark(column), *uses)
    offers = [name for name, cells in fleet.cells.items() if _is_offer(name, cells)]
    for column, cells in stops.cells.items():
        if offers and _is_offer(column, cells) and is_equipment(column):
            source = f"column {quoted(column)}; the fleet has only {listed(map(quoted, offers))}"
            rule = "equipment that no column of the fleet is named after"
            stops.reader.cannot_honour("equipment", rule, source, stops.remark(column))


def check_unlimited(stops: Columns, fleet: Columns) -> None:
    """Ask for the missing column if there are loads but no capacities, or the reverse."""
    has = [any(map(its.reader.column, LOAD_ROLES)) for its in (stops, fleet)]
    if has[0] == has[1] or stops.reader.choices.capacity:
        return
    lacking, role = (fleet, "capacity") if has[0] else (stops, "delivery")
    names = lacking.numeric()
    gross = [name for name in lacking.reader.columns("weight") if name not in lacking.table.chosen]
    gross = [name for name in gross if lacking.reader.filled(name)]
    if names or gross:
        what = "what a vehicle can carry" if has[0] else "the load that the capacity limits"
        uses = (lacking.use(role, name, quoted(name)) for name in names or gross)
        none = lacking.remark(*names) if names else lacking.use("weight", *gross)
        lacking.reader.ask(
            f"Which column is {what}?", Answer("None of them", none.flag, none.value), *uses
        )


def _named(columns: Sequence[str]) -> str:
    return f"column{'s' * (len(columns) > 1)} {listed(map(quoted, columns))}"


def _is_offer(column: str, cells: Sequence[str]) -> bool:
    return is_yes_or_no(cells) and any(folded(cell) not in NO for cell in cells)


def _fleet_role(column: str) -> str:
    return next((match.role for match in matches(column, "fleet") if match.tier == SURE), "")


def _fleet_rule(column: str) -> tuple[str, str] | None:
    if weighs_the_vehicle(column) or is_record(column):
        return None
    found = (
        key for key, (_, pattern) in _FLEET_RULES.items() if re.search(pattern, folded(column))
    )
    return (key, _FLEET_RULES[key][0]) if (key := next(found, "")) else None


def _within_a_month(cells: Sequence[str]) -> bool:
    """Dates that lie further apart are not the days of one plan."""
    spreads = []
    for order in ("dmy", "mdy"):
        days = [parse_day(cell, order) for cell in {*cells} if reads_as_day(cell, order)]
        dates = [day for day in days if isinstance(day, date)]
        spreads.append((max(dates) - min(dates)).days if dates else 0)
    return min(spreads) <= 31


def _are_hours(column: str, cells: Sequence[str]) -> bool:
    """Whether cells such as 8-12 may be windows. Under "House no" they are none."""
    spans = [re.fullmatch(r"(\d\d?) ?- ?(\d\d?)", cell) for cell in cells]
    plain = not {*folded(column).split()} & _CONTACT
    return plain and all(span and 4 <= int(span[1]) < int(span[2]) <= 24 for span in spans)


def _has_figure(cell: str) -> bool:
    return len(cell) <= 20 and bool(re.match(r"\D{0,6}\d", cell))


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    sample = cells[:: max(len(cells) // 60, 1)]
    return bool(sample) and sum(bool(test(cell)) for cell in sample) >= 0.6 * len(sample)

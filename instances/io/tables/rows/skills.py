"""What stops need and vehicles have: lists of skills, and columns of yes and no."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from routelab.instances.io.tables.cells.words import NO, YES, folded, is_blank, phrases
from routelab.instances.io.tables.columns.rule_names import is_record, is_switch, unhonoured
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Stop, VehicleType
from routelab.instances.wording import listed, quoted

_MOST_SPELLINGS = 20
_NEEDS = phrases(
    "needs, need, needed, requires, require, required, req, benötigt, erforderlich, nötig, requis,"
    "requiere, necesita"
)
_HAS = phrases("has, is, with, can, fitted, equipped, capable, goods, mit, hat, avec, con, com")
_ALIKE = {
    word.replace(" ", ""): words.partition(",")[0]
    for words in (
        "chilled, cooled, cooling, cool, cold, refrigerated, refrigeration, fridge, reefer,"
        "kühlung,"
        "gekühlt, kühlware, kühlfahrzeug, réfrigéré, frigo, refrigerado, frío, frigorífico",
        "frozen, freezer, tiefkühl, tiefkühlware, tk, surgelé, congelado",
        "taillift, liftgate, lift, hebebühne, ladebordwand, hayon",
        "hazmat, adr, hazardous, dangerous, gefahrgut",
        "crane, kran, grue, grúa",
    )
    for word in phrases(words)
}


def is_yes_or_no(cells: Sequence[str]) -> bool:
    """Whether most of a column's filled cells answer a question."""
    counts = Counter(cells)
    if len(counts) > _MOST_SPELLINGS:
        return False
    answers = sum(n for cell, n in counts.items() if folded(cell) in YES | NO or cell in "✓✔")
    worded = any(not cell[:1].isdigit() for cell in counts)
    return answers == len(cells) or (worded and 2 * answers >= len(cells))


def says_yes(text: str) -> bool:
    """Read a cell of such a column. ValueError carries the cause."""
    if folded(text) not in YES | NO and text not in "✓✔":
        raise ValueError("is neither yes nor no")
    return folded(text) not in NO


def listed_in(text: str) -> list[str]:
    """Return the items of a cell such as "lift, cooled", in lower case."""
    parts = re.split(r"[,;|\n]", text.strip("[]"))
    return list(filter(None, (part.strip(" '\"").casefold() for part in parts)))


def is_equipment(column: str) -> bool:
    """Whether a column's name says that a stop needs something of its vehicle."""
    return bool(_NEEDS & {*folded(column).split()}) or _key(column) in _ALIKE.values()


def _key(skill: str) -> str:
    """Return what "Needs tail-lift" and "Liftgate" have in common."""
    words = folded(skill).split()
    bare = "".join(word for word in words if word not in _NEEDS | _HAS) or "".join(words)
    return _ALIKE.get(bare, bare) or skill


class SkillReader:
    """Reads the skills in the rows of one table. A "yes" stands for its column's name."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        columns = reader.columns("skills")
        self.yes_or_no = [name for name in columns if is_yes_or_no(_filled(reader.table, name))]
        self.lists = [name for name in columns if name not in self.yes_or_no]

    def of(self, row: Row) -> frozenset[str]:
        """Return a row's skills."""
        reader = self.reader
        skills = {name.casefold() for name in self.yes_or_no if reader.parsed(row, name, says_yes)}
        for column in self.lists:
            skills.update(reader.parsed(row, column, listed_in) or ())
        return frozenset(skills)


def _filled(table: Table, column: str) -> list[str]:
    cells = table.sheet.column(column)
    return [cell for cell in cells if not is_blank(cell) and "depot" not in cell.lower()]


def linked(stops: Table, fleet: Table) -> tuple[Table, Table]:
    """Give roles to the columns that only make sense together, such as Chilled in both tables."""
    ours, theirs = _flags(stops), _flags(fleet)
    needs, offers = ({*flags, *_named(its)} for flags, its in ((ours, stops), (theirs, fleet)))
    new_stops = {ours[key]: "skills" for key in ours.keys() & offers}
    new_fleet = {theirs[key]: "skills" for key in theirs.keys() & needs}
    partners = {"skills": "skills", "delivery": "capacity"}
    for column in _free(fleet):
        same = (name for name in stops.chosen if folded(name) == folded(column))
        if role := partners.get(stops.roles.get(next(same, ""), "")):
            new_fleet[column] = role
    return (
        replace(stops, roles={**stops.roles, **new_stops}),
        replace(fleet, roles={**fleet.roles, **new_fleet}),
    )


def _free(table: Table) -> list[str]:
    return [column for column in table.unused if column not in table.chosen]


def _flags(table: Table) -> dict[str, str]:
    """Return the unused columns of yes and no, by the skill that each would stand for."""
    return {
        _key(column): column
        for column in _free(table)
        if not (is_switch(column) or is_record(column) or unhonoured(column, table.kind))
        and (is_yes_or_no(cells := _filled(table, column)) and (cells or is_equipment(column)))
    }


def _named(table: Table) -> set[str]:
    """Return the skills that a table's columns of skills name."""
    skills: set[str] = set()
    for column in table.columns("skills"):
        cells = _filled(table, column)
        skills.update([column] if is_yes_or_no(cells) else listed_in(",".join({*cells})))
    return {*map(_key, skills)}


def equipped(
    fleet: Sequence[VehicleType], stops: Iterable[Stop], main: Reader, table: Reader | None
) -> list[VehicleType]:
    """Spell the fleet's skills as the stops do, and settle those of which it says nothing."""
    needed = frozenset[str]().union(*(stop.skills for stop in stops))
    known = _named(table.table) if table else set()
    silent = {skill for skill in needed if _key(skill) not in known}
    if table and SkillReader(table).lists:
        silent = set()  # a list of skills is complete
    if silent and table and (len(fleet) > 1 or table.table.site):
        text = f"Stops need {listed(map(quoted, sorted(silent)))}, which no column here names."
        labels = {"all": "every vehicle has that", "none": "no vehicle has it"}
        silent = silent if table.settle("skills", text, labels) == "all" else set()
    elif silent:
        main.note(f"No fleet table lists skills, so every vehicle has {listed(sorted(silent))}.")
    spellings: dict[str, set[str]] = {}
    for skill in needed:
        spellings.setdefault(_key(skill), set()).add(skill)
    return [
        replace(
            kind,
            skills=frozenset(silent).union(*(spellings.get(_key(s), {s}) for s in kind.skills)),
        )
        for kind in fleet
    ]

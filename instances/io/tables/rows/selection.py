"""Which rows and columns of a table count: a workbook may hide some, and a list repeat a row."""

from dataclasses import replace

from routelab.instances.errors import InputError
from routelab.instances.io.tables.choices import KEEP_OR_SKIP, Choices
from routelab.instances.io.tables.columns.roles import ANY_ADDRESS, PLACE_ROLES
from routelab.instances.io.tables.columns.rule_names import is_switch, switches_off
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.sheets.sheet import rows_named
from routelab.instances.questions import Answer, Question
from routelab.instances.wording import listed, quoted


def layout_questions(table: Table, choices: Choices) -> list[Question]:
    """Return the questions that come before any cell is judged."""
    sheet = table.sheet
    questions = [*sheet.questions]
    if not choices.hidden_rows and (rows := _hidden_rows(table)):
        text = f"{sheet.label}: The workbook hides {rows_named(rows)}."
        labels = {"keep": "Take all rows", "skip": "Take only the rows that are shown"}
        questions.append(Question(text, _either("hidden-rows", labels)))
    if not choices.hidden_columns and (
        names := [name for name in _hidden_columns(table) if table.roles[name] not in _LABELS]
    ):
        text = (
            f"{sheet.label}: The workbook hides {listed(map(quoted, names))}, which the plan needs."
        )
        labels = {"keep": "Use hidden columns, in exports too", "skip": "Plan without them"}
        questions.append(Question(text, _either("hidden-columns", labels)))
    return questions


def as_shown(table: Table, choices: Choices) -> Table:
    """Return the table without the hidden rows and columns that are not to count."""
    for name in ("hidden_rows", "hidden_columns"):
        if (chosen := getattr(choices, name)) not in ("", *KEEP_OR_SKIP):
            raise InputError(f"{name} is keep or skip, not {chosen!r}")
    rows = _hidden_rows(table) if choices.hidden_rows == "skip" else []
    dropped = {
        name
        for name in _hidden_columns(table)
        if choices.hidden_columns == "skip"
        or (not choices.hidden_columns and table.roles[name] in _LABELS)
    }
    unwanted = table.sheet.hidden_columns if choices.hidden_columns == "skip" else dropped
    return replace(
        table,
        left_out=table.left_out.union(rows),
        roles={name: role for name, role in table.roles.items() if name not in dropped},
        chosen=table.chosen | unwanted,
    )


def exported(table: Table, choices: Choices, column: str) -> bool:
    """Whether the exports may carry a column. A hidden one only if the user says so."""
    asked = choices.hidden_columns == "keep" or (column in table.chosen and column in table.roles)
    return asked or column not in table.sheet.hidden_columns


def drop_inactive_rows(reader: Reader) -> None:
    """Ask about rows that are switched off or stand twice, and leave them out if told to."""
    table = reader.table
    for column in table.unused:
        if is_switch(column) and column not in table.chosen:
            off = [row for row in reader.rows if switches_off(column, reader.at(row, column))]
            says, numbers = reader.at(off[0], column) if off else "", [row.number for row in off]
            text = f"{quoted(column)} says {quoted(says)} in {rows_named(numbers)}."
            _ask_to_drop(reader, "inactive", text, numbers)
    if table.kind == "stops" and reader.column("id"):
        firsts = {row.cells: row.number for row in reversed(reader.rows)}
        again = [
            r.number for r in reader.rows if firsts[r.cells] != r.number and reader.text(r, "id")
        ]
        _ask_to_drop(
            reader, "repeats", f"An earlier row stands again in {rows_named(again)}.", again
        )


def _ask_to_drop(reader: Reader, key: str, text: str, numbers: list[int]) -> None:
    labels = {"keep": "plan with them", "skip": "leave them out"}
    if numbers and reader.settle(key, text, labels) == "skip":
        gone = {*numbers}
        reader.rows = [row for row in reader.rows if row.number not in gone]
        reader.note(f"Left out: {rows_named(numbers)}.")


def _either(flag: str, labels: dict[str, str]) -> tuple[Answer, ...]:
    return tuple(Answer(label, flag, value) for value, label in labels.items())


def _hidden_rows(table: Table) -> list[int]:
    hidden = table.sheet.hidden_rows
    return [row.number for row in table.rows if row.number in hidden] if hidden else []


def _hidden_columns(table: Table) -> list[str]:
    """Return the hidden columns that have a role by a guess. No plan does without its places."""
    return [
        name
        for name, role in table.roles.items()
        if name in table.sheet.hidden_columns - table.chosen
        and role not in (*PLACE_ROLES, *ANY_ADDRESS)
    ]


_LABELS = ("id", "name", "customer", "route", "sequence")

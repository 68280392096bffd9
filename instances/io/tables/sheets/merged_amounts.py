"""Amounts that are merged over several rows. Unlike a window, a load may be meant only once."""

from collections.abc import Mapping
from dataclasses import replace

from routelab.instances.io.tables.cells.words import is_blank
from routelab.instances.io.tables.columns.roles import PLACE_ROLES
from routelab.instances.io.tables.sheets.sheet import Row, Sheet, rows_named
from routelab.instances.questions import Question
from routelab.instances.wording import quoted

KEY = "merged"
_READINGS = {"each": "It holds for each row", "once": "It counts once, in the first row"}
_ADDED_UP = ("delivery", "pickup", "count")


def with_merged_amounts(sheet: Sheet, roles: Mapping[str, str], answer: str = "") -> Sheet:
    """Return the sheet with merged amounts counted as meant, or with a question about them.

    `roles` maps a column's name to its role, and `answer` is the user's: "each" or "once". Rows
    whose place is merged too are the lines of one stop, whose load and service time count once.
    """
    answer = answer if answer in _READINGS else ""
    one_stop = {rows for column, rows in sheet.merged if roles.get(column) in PLACE_ROLES}
    cells = {row.number: row.cells for row in sheet.rows} if sheet.merged else {}
    emptied: dict[tuple[int, int], str] = {}
    questions: list[Question] = []
    for column, rows in sheet.merged:
        role, at = roles.get(column), sheet.header.index(column)
        value = cells[rows[0]][at] if rows[0] in cells else ""
        if is_blank(value) or value == "0":
            continue
        if rows in one_stop and role in ("delivery", "pickup", "service"):
            counts_once = answer != "each" or role == "service"
        else:
            counts_once = role in _ADDED_UP and answer == "once"
            if role in _ADDED_UP and not (answer or questions):
                questions.append(_question(value, column, rows))
        if counts_once:
            emptied |= {(number, at): "0" for number in rows[1:]}
    if emptied:
        counted = (
            Row(row.number, tuple(emptied.get((row.number, k), c) for k, c in enumerate(row.cells)))
            for row in sheet.rows
        )
        sheet = replace(sheet, rows=tuple(counted))
    return sheet.asking(questions)


def _question(value: str, column: str, rows: tuple[int, ...]) -> Question:
    text = (
        f"{quoted(value)} in {quoted(column)} is merged over {rows_named(rows)}. It may be the "
        "amount of each row, or of all of them together."
    )
    return Question.of(text, KEY, _READINGS)

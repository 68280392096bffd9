"""A site's roles and units on today's columns."""

from contextlib import suppress
from dataclasses import replace

from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.words import folded, is_blank
from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.roles import ADDRESS_ROLES, FORMATS, PLACE_ROLES, ROLES
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.rows.skills import is_equipment, is_yes_or_no
from routelab.instances.questions import Answer, Question
from routelab.instances.sites.site import Site
from routelab.instances.wording import listed, quoted

_NO_RULE = ("", "note", "remark", "name", "route", "sequence")
"""A column with such a role may come and go, and the day's problem stays what it is."""
_MOST_GUESSES = 6


def with_site_columns(table: Table, site: Site) -> Table:
    """Return a stop list whose known headings mean what they do at the site."""
    today = {folded(name): name for name in table.sheet.header}
    today |= {name: name for name in table.sheet.header}
    known = {
        heading: name
        for heading in site.reading.columns
        if (name := today.get(heading) or today.get(folded(heading)))
    }
    for heading, name in known.items():
        role, doubted = site.reading.columns[heading], any(name in d.columns for d in table.doubts)
        if role != table.roles.get(name) or doubted:
            table = table.with_role(name, role)
    seen = {*map(folded, site.reading.headings)}
    for name in table.unused if site.fleet else ():  # such as Frozen, which no vehicle has
        cells = [cell for cell in table.sheet.column(name) if not is_blank(cell)]
        new = folded(name) not in seen and name not in table.chosen
        if new and is_equipment(name) and cells and is_yes_or_no(cells):
            table = replace(table, roles={**table.roles, name: "skills"})
    names = {table.unit_key(name) for name in known.values()} | ({*FORMATS} if known else set())
    for key, unit in site.reading.units.items():
        if folded(key) in map(folded, names):
            with suppress(InputError):  # the unit of a column that has another role now
                table = table.with_unit(next(n for n in names if folded(n) == folded(key)), unit)
    return replace(table, site=site)


def heading_questions(table: Table, choices: Choices) -> list[Question]:
    """Ask if the list lacks a column that the site plans with, or has a new one that counts."""
    if not (table.site and table.site.reading.headings) or choices.answers.get("headings") == "new":
        return []
    reading, header = table.site.reading, table.sheet.header
    known, today = {*map(folded, reading.headings)}, {*map(folded, header)}
    strange = [name for name in header if folded(name) not in known]
    optional = {*_NO_RULE}
    if table.customer_column:  # the site knows where they are
        optional |= {*PLACE_ROLES, *ADDRESS_ROLES}
    missing = {
        name: role
        for name, role in reading.columns.items()
        if folded(name) not in today and role not in optional
    }
    for role in (table.roles.get(name) for name in strange if name in table.chosen):
        missing.pop(next((name for name in missing if missing[name] == role), ""), None)
    guessed = [name for name in strange if name not in table.chosen]
    new = [name for name in guessed if table.roles.get(name, "") not in optional]
    if not (missing or new):
        return []
    facts = [f"it lacks {listed(map(quoted, missing))}"] * bool(missing)
    facts += [f"{quoted(name)} is new, and taken for {_label(table.roles[name])}" for name in new]
    answers = [Answer("Plan with the columns as they are", "answer", "headings=new")]
    for name in (name for name in guessed if name not in table.roles):
        for old, role in missing.items():
            if role == "skills":  # a skill goes by its column's name
                continue
            others = table.columns(role) if ROLES["stops"][role].repeatable else []
            label = f"{quoted(name)} stands for {quoted(old)}"
            answers.append(table.giving(role, *others, name, label=label))
    text = f"This list has other headings than the site knows: {'; '.join(facts[:8])}."
    return [Question(f"{table.sheet.label}: {text}", tuple(answers[: 1 + _MOST_GUESSES]))]


def _label(role: str) -> str:
    return quoted(ROLES["stops"][role].label.lower())

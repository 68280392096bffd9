"""A plan as a workbook: the stops as in the CSV file, the routes, a summary and the saving."""

import io
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from xlsxwriter import Workbook

from routelab.instances.baseline import words
from routelab.instances.baseline.saving import Saving, saving_of
from routelab.instances.baseline.today import has_today
from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports._table import Column, route_table, stop_table
from routelab.instances.io.exports.cells import Value, stamp
from routelab.instances.io.exports.sheets import plan_facts, rules_in_words
from routelab.instances.io.exports.text import clean
from routelab.instances.io.matrices.straight import STRAIGHT, on_straight_lines
from routelab.instances.model import Instance
from routelab.instances.model.units import DAY, Units
from routelab.instances.plan import Plan

# What a spreadsheet shows again as it was typed. A postcode's zero or a long code stays text.
_NUMBER = re.compile(r"0|-?(?=.{1,9}\Z)([1-9][0-9]*|(0|[1-9][0-9]*)\.[0-9]*[1-9])")
_WIDEST = 50  # characters


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return an xlsx file."""
    saving = saving_of(instance, plan) if has_today(instance) else None
    return of_periods({"": (instance, evaluation)}, saving)


def of_periods(
    periods: Mapping[str, tuple[Instance, Evaluation]], saving: Saving | None = None
) -> bytes:
    """Return an xlsx file with the sheets of some plans, by the names of their periods."""
    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as workbook:
        for period, (instance, evaluation) in periods.items():
            book = _Book(workbook, instance.units, period and f", {period}")
            book.add_table("Stops", stop_table(instance, evaluation))
            book.add_table("Routes", route_table(instance, evaluation))
            warning = [("Warning", STRAIGHT)] * on_straight_lines(instance)
            book.add_summary(warning + _summary(instance, evaluation))
            if saving:
                book.add_saving(instance, saving)
            for sheet in workbook.worksheets() if warning else ():
                sheet.set_header(f"&C&B{STRAIGHT}")
    return out.getvalue()


def _summary(instance: Instance, evaluation: Evaluation) -> list[tuple[str, str]]:
    facts = [("Plan", instance.name), *plan_facts(instance, evaluation)]
    facts += [("Travel", instance.travel.source)] if instance.travel.source else []
    facts += [("Rules", rules)] if (rules := rules_in_words(instance)) else []
    facts += [("Let go", rule) for rule in instance.let_go]
    facts += [("Broken rule", text) for text in evaluation.violations]
    return facts + [("Note", text) for text in instance.notes]


class _Book:
    """Writes each cell as its own type. XlsxWriter's `write` would make formulas and links."""

    def __init__(self, workbook: Any, units: Units, ending: str) -> None:
        self._workbook, self._units, self._ending = workbook, units, ending
        self._style = cache(lambda **properties: workbook.add_format(properties))

    def add_table(self, title: str, table: list[Column]) -> None:
        sheet = self._workbook.add_worksheet(title + self._ending)
        routes = table[0].cells
        heading = self._style(bold=True, bg_color="#e8edf3", bottom=1)
        for at, column in enumerate(table):
            sheet.write_string(0, at, _string(column.name), heading)
            for row, cell in enumerate(column.cells):
                if cell not in (None, ""):
                    self._write(sheet, (row + 1, at), cell, column)
            sheet.set_column(at, at, self._width(column))
        if len(set(routes)) < len(routes):
            # A rule, so that the line between two routes follows the user's edits.
            line = {"type": "formula", "criteria": "=$A2<>$A3", "format": self._style(bottom=1)}
            sheet.conditional_format(1, 0, len(routes), len(table) - 1, line)
        sheet.autofilter(0, 0, len(routes), len(table) - 1)
        sheet.freeze_panes(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def add_summary(self, facts: list[tuple[str, str]]) -> None:
        sheet = self._workbook.add_worksheet("Summary" + self._ending)
        sheet.set_column(0, 0, 14, self._style(bold=True, valign="top"))
        sheet.set_column(1, 1, 70, self._style(text_wrap=True, valign="top"))
        for row, fact in enumerate(facts):
            for at, text in enumerate(fact):
                sheet.write_string(row, at, _string(text))

    def add_saving(self, instance: Instance, saving: Saving) -> None:
        """Add the figures of today's routes beside the plan's: in all, and for each vehicle."""
        sheet, units = self._workbook.add_worksheet("Saving"), self._units
        heading = self._style(bold=True, bg_color="#e8edf3", bottom=1, text_wrap=True)
        shares = [("All vehicles", saving.today, saving.plan)]
        shares += [(words.called(share), share.today, share.plan) for share in saving.shares]
        sheet.set_column(0, 0, min(_WIDEST, max(len(share[0]) for share in shares) + 4))
        sheet.write_string(0, 0, "Against today's routes", heading)
        for row, (name, *_) in enumerate(shares, 1):
            sheet.write_string(row, 0, _string(name), self._style(bold=row == 1))
        for k, measure in enumerate(words.measures(instance)):
            in_km = units.metres and measure.field == "distance"
            title, unit = ("km", 1000) if in_km else (measure.title, 1)
            shown = "#,##0" if measure.field in words.COUNTS else "#,##0.00"
            sides = ("today", "planned", "saved")[: 2 if measure.field == "stops" else 3]
            for at, side in enumerate(sides, 1 + 3 * k):
                sheet.write_string(0, at, f"{title} {side}", heading)
                for row, (_, today, plan) in enumerate(shares, 1):
                    old, new = measure.of(today) / unit, measure.of(plan) / unit
                    value = {"today": old, "planned": new, "saved": old - new}[side]
                    style = self._style(num_format=shown, bold=row == 1)
                    sheet.write_number(row, at, round(value, 6), style)
        lines = [f"{words.moved(saving)}.", *saving.notes, f"{words.broken(saving)}."]
        for row, line in enumerate([*lines, *saving.problems], len(shares) + 2):
            sheet.write_string(row, 0, _string(line))
        sheet.set_row(0, 32)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Any, where: tuple[int, int], cell: Value, column: Column) -> None:
        assert cell is not None
        if isinstance(cell, str) and not (column.own and _NUMBER.fullmatch(cell)):
            # As text, a cell stays text when the user edits it, too.
            sheet.write_string(*where, _string(cell), self._style(num_format="@", indent=1))
        elif not column.clock:
            sheet.write_number(*where, float(cell))
        elif moment := stamp(self._units, float(cell)):
            sheet.write_datetime(*where, moment, self._style(num_format="yyyy-mm-dd hh:mm"))
        else:
            seconds = round(float(cell))
            shown = "h:mm" if seconds < DAY else f'h:mm" +{seconds // DAY}"'
            sheet.write_number(*where, seconds / DAY, self._style(num_format=shown))

    def _width(self, column: Column) -> int:
        if column.clock:
            longest = 16 if self._units.day else 8
        else:
            longest = max((len(str(cell or "")) for cell in column.cells), default=0)
        return min(max(longest, len(column.name) + 2) + 2, _WIDEST)


def _string(text: str) -> str:
    """Early releases of XlsxWriter 3.2 take a string from <r> to </r> for their own markup."""
    text = clean(text)
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text

"""The day in a column of dates: a date, a day of the week, or a day's number."""

import re
from datetime import date

from routelab.instances.io.tables.cells import attempt
from routelab.instances.io.tables.cells.numbers import LONGEST_CELL
from routelab.instances.io.tables.cells.times import parse_time, with_unit
from routelab.instances.io.tables.cells.words import folded, phrases

Day = date | str
"""A day without a date is its name, such as "Monday" or "day 2"."""

_WEEKDAYS = {
    word: words.partition(",")[0]
    for words in (
        "Monday, mon, mo, montag, lundi, lun, lunes, segunda, segunda feira, seg, 2ª feira",
        "Tuesday, tue, tues, tu, dienstag, di, mardi, martes, terça, terça feira, ter, 3ª feira",
        "Wednesday, wed, we, mittwoch, mi, mercredi, mer, miércoles, mié, quarta, quarta feira,"
        "4ª feira",
        "Thursday, thu, thur, thurs, th, donnerstag, do, jeudi, jeu, jueves, quinta,"
        "quinta feira, 5ª feira",
        "Friday, fri, fr, freitag, vendredi, ven, viernes, vie, sexta, sexta feira, 6ª feira",
        "Saturday, sat, sa, samstag, samedi, sam, sábado, sáb",
        "Sunday, sun, su, sonntag, so, dimanche, dim, domingo, dom",
    )
    for word in phrases(words)
}


def parse_day(text: str, dates: str = "dmy") -> Day:
    """Read 2027-01-04, "Mon 4.1.2027", 20270104, Monday or 2. ValueError carries the cause."""
    words = folded(text[:LONGEST_CELL])
    if words in _WEEKDAYS:
        return _WEEKDAYS[words]
    if number := re.fullmatch(r"(?:(?:day|tag|jour|dia) )?(\d\d?)", words):
        return f"day {int(number[1])}"
    if words.partition(" ")[0] in _WEEKDAYS:
        text = re.sub(r"^\w+\W+", "", text)
    moment = attempt(parse_time, re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text), dates)
    if moment and moment.bare and 30_000 < moment.value < 80_000:  # a spreadsheet's own count
        moment = with_unit(moment, "days")
    if not (moment and moment.day):
        raise ValueError("is not one day, such as 2027-01-04 or Monday")
    if moment.value:
        raise ValueError("has a time of day too; give its column the role of opens or closes")
    return moment.day


def is_day(text: str) -> bool:
    """Whether a cell is a date, or names days of the week. A bare number is too weak a sign."""
    words = folded(text[:LONGEST_CELL]).split()
    if words and all(word in _WEEKDAYS for word in words):
        return True
    if re.fullmatch(r"\d\d?[./]\d\d?[./]", text) or re.fullmatch(r"20[2-9]\d[01]\d[0-3]\d", text):
        return True
    return not text.isdecimal() and any(reads_as_day(text, order) for order in ("dmy", "mdy"))


def reads_as_day(text: str, dates: str) -> bool:
    """Whether `parse_day` reads a text."""
    return bool(attempt(parse_day, text, dates)) and not re.fullmatch(r"\d+[.,]\d+", text)

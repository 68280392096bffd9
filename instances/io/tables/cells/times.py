"""Times, windows and durations as people write them. ValueError carries the cause."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from routelab.instances.io.tables.cells import attempt
from routelab.instances.io.tables.cells.numbers import LONGEST_CELL, is_number, parse_number
from routelab.instances.io.tables.cells.words import folded, phrases, plain
from routelab.instances.io.tables.columns.names import UNITS
from routelab.instances.io.tables.columns.roles import SECONDS
from routelab.instances.model.units import DAY

_EXCEL_EPOCH = date(1899, 12, 30)
_UNIX_EPOCH = date(1970, 1, 1)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = rf"(?P<month>{_MONTHS.replace(' ', '|')})[a-z]*\.?"
_DATES = [
    re.compile(pattern + r"(?:t|,?\s+|$)")
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4}|\d\d)",
        rf"(?P<day>\d\d?)[-. ]+{_MONTH}[- ](?P<year>\d{{4}}|\d\d)",
        rf"{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
]
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?:\s*[:h.]\s*(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?)?\s*"
    r"(?:(?P<half>[ap])\.?\s?(?:m\.?)?|h|hs|hrs?|uhr|heures?|horas?|min)?"
    r"(?:\s*\(?(?:\+\s*(?P<days>\d\d?)\s*(?:d|days?|tage?)?|(?P<next>next day))\)?)?"
)
# Days before a time: 1d 8:00, "2 days, 8:00", 1.08:00:00, D+1 8:00, and Day 2 8:00.
_DAYS = re.compile(
    r"\+?(?P<count>\d\d?)(?:\s*(?:days?|d|tage?|jours?|j|dias?)[,\s]*|\.(?=\d\d:\d\d:))(?=\d)"
    r"|[dtj]\+(?P<plus>\d\d?)[,\s]+"
    r"|(?:day|tag|jour|dia)\s*(?P<nth>[1-9]\d?)[,\s]+"
)
_ZONE = re.compile(r"(?<=\d)\s*(?:z|utc|gmt|([+-])(\d\d):?(\d\d)?)$")
_NAMED = {"noon": "12:00", "midi": "12:00", "midnight": "0:00", "minuit": "0:00"}
_TO = re.compile(r"\.\.+|[-\u2010-\u2015\u2212~/]|\b(?:to|until|and|bis|a|as|ate|hasta)\b|[,;]| ")
_FROM = re.compile(r"(?:from|after|between|von|ab|nach|des|desde|das|de|apres|a partir de|>=?)\s*")
_UNTIL = re.compile(
    r"(?:before|until|by|till|bis|vor|avant|jusqu.a|hasta|antes del?(?: las?)?|ate|<=?)\s*"
)
_AND = re.compile(r"\s*(?:[;,|&+\n]| / |\b(?:and|or|und|et|y|e)\b)\s*")
_ALWAYS = phrases(
    "any, anytime, any time, all day, always, flexible, 24/7, 24h, ganztags, ganztägig, jederzeit,"
    "toute la journée, todo el día, dia todo"
)
_SPAN = re.compile(r"(\d+(?:[.,]\d+)?)\s*([a-z]*)\.?\s*")


class Moment(NamedTuple):
    """A time as written. `value` is seconds after midnight, or a `bare` number of unknown unit.

    `offset` is the time zone's, in seconds. A date without a time is a `whole_day`. A time that
    `may_be_pm` is on the clock, without am, pm or a day. A `padded` one starts with a zero.
    """

    value: float
    day: date | None = None
    offset: float | None = None
    bare: bool = False
    whole_day: bool = False
    may_be_pm: bool = False
    padded: bool = False


Window = tuple[Moment | None, Moment | None]


@lru_cache(maxsize=8192)
def parse_time(text: str, dates: str = "dmy", decimal: str = "") -> Moment:
    """Read 8:00, 8:00 AM, 8h30, a date with or without a time, or a bare number."""
    if decimal_hours := re.fullmatch(r"(\d\d?[.,](?:\d|25|75)) ?h", text):
        return with_unit(Moment(parse_number(decimal_hours[1])), "h")
    if is_number(text):
        if (value := parse_number(text, decimal)) < 0:
            raise ValueError("is negative")
        return Moment(value, bare=True, padded=bool(re.match(r"0\d", text)))
    if len(text) > LONGEST_CELL:
        raise ValueError("is not a time, such as 8:00")
    text = plain(text).lower().strip()
    day, text = _split_date(text, dates)
    if day and not text:
        return Moment(0.0, day, whole_day=True)
    offset = None
    days, text = (None, text) if day else _split_days(text)
    if (zone := _ZONE.search(text)) and (day or not zone[1]):
        offset = int(zone[2] or 0) * 3600.0 + int(zone[3] or 0) * 60
        offset, text = -offset if zone[1] == "-" else offset, text[: zone.start()]
    if not (clock := _CLOCK.fullmatch(_NAMED.get(text, text))):
        raise ValueError("is not a time, such as 8:00")
    hour, minute, second = int(clock["h"]), int(clock["m"] or 0), parse_number(clock["s"] or "0")
    if minute > 59 or second >= 60 or hour > {"a": 12, "p": 23, None: 47}[clock["half"]]:
        raise ValueError("is not a time of day")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    if clock["days"] or clock["next"]:
        days = int(clock["days"] or 1)
    seconds = (days or 0) * DAY + hour * 3600 + minute * 60 + second
    if day and day.year <= 1900:  # how a spreadsheet shows a time that has no date
        seconds, day = seconds + max((day - _EXCEL_EPOCH).days - 1, 0) * DAY, None
    may_be_pm = not (clock["half"] or day) and days is None
    return Moment(seconds, day, offset, may_be_pm=may_be_pm, padded=clock["h"].startswith("0"))


def _split_days(text: str) -> tuple[int | None, str]:
    """Return how many days after the first a time is, if it says, and the time."""
    if not (match := _DAYS.match(text)):
        return None, text
    days = int(match["nth"]) - 1 if match["nth"] else int(match["count"] or match["plus"])
    return days, text[match.end() :]


def _split_date(text: str, dates: str) -> tuple[date | None, str]:
    for pattern in _DATES:
        if match := pattern.match(text):
            parts = match.groupdict()
            if "first" in parts:
                order = ("first", "second") if dates == "dmy" else ("second", "first")
                parts["day"], parts["month"] = match.group(*order)
            year, month = int(parts["year"]), parts["month"]
            number = int(month) if month.isdigit() else _MONTHS.split().index(month) + 1
            try:
                day = date(year + 2000 if year < 100 else year, number, int(parts["day"]))
            except ValueError:
                raise ValueError("is not a date in the calendar") from None
            return day, text[match.end() :].strip()
    return None, text


@lru_cache(maxsize=8192)
def parse_windows(text: str, dates: str = "dmy", decimal: str = "") -> tuple[Window, ...]:
    """Read 6:30AM-9:00AM, "8 to 12", "before 10:00", or several windows in one cell."""
    if folded(text) in _ALWAYS:
        return ((None, None),)
    if len(text) <= LONGEST_CELL:
        text = plain(text).lower().strip("[]() ")
        if window := _window(text, dates, decimal):
            return (window,)
        windows = [_window(part, dates, decimal) for part in _AND.split(text)]
        if all(windows):
            return tuple(filter(None, windows))
    raise ValueError("is not a time window, such as 8:00-12:00")


def _window(text: str, dates: str, decimal: str) -> Window | None:
    def time(part: str) -> Moment | None:
        return attempt(parse_time, part.strip(), dates, decimal)

    if (until := _UNTIL.match(text)) and (last := time(text[until.end() :])):
        return None, last
    if start := _FROM.match(text):
        text = text[start.end() :]
    if (only := time(text)) and (start or only.whole_day):
        return only, None if start else only
    for gap in _TO.finditer(text):
        before, after = text[: gap.start()].strip(), text[gap.end() :].strip()
        first, last = time(before), time(after)
        if only and (gap[0] in " ," or not (first and last)):
            continue  # one time with a gap in it, such as "8 h 30"
        if first and last and not (first.whole_day and not last.whole_day):
            return _completed(first, last, before, after)
        if (first and not after) or (last and not before):
            return first, last
    return None


def _completed(first: Moment, last: Moment, before: str, after: str) -> Window:
    """Complete one end of a window from the other: 1-3pm is from 1 pm to 3 pm."""
    if re.search(r"\d\s*p", after) and not re.search(r"\d\s*[ap]", before):
        with suppress(ValueError):
            later = parse_time(f"{before} pm")
            first = later if later.value <= last.value else parse_time(f"{before} am")
    if first.bare != last.bare:
        with suppress(ValueError):
            first = parse_time(f"{before} h") if first.bare else first
            last = parse_time(f"{after} h") if last.bare else last
    if last.may_be_pm and _split_days(before)[0]:
        last = last._replace(value=last.value + first.value // DAY * DAY, may_be_pm=False)
    elif last.may_be_pm and re.search(r"\d\s*p", before) and last.value < first.value:
        pm = last.value + DAY / 2
        last = last._replace(value=pm if pm > first.value else last.value, may_be_pm=False)
    return first, last


def with_unit(moment: Moment, unit: str) -> Moment:
    """Return a bare number as a time on the clock."""
    value = moment.value
    if unit in ("hhmm", "h.mm"):
        hours, minutes = divmod(round(value * (100 if unit == "h.mm" else 1)), 100)
        if minutes > 59:
            raise ValueError("has more than 59 minutes")
        return Moment(hours * 3600.0 + minutes * 60, may_be_pm=True, padded=moment.padded)
    if unit == "unix" or (unit == "days" and value > 10_000):
        days, seconds = divmod(round(value * (1 if unit == "unix" else DAY)), DAY)
        if days > 200_000:
            raise ValueError("is not a date in the calendar")
        epoch = _UNIX_EPOCH if unit == "unix" else _EXCEL_EPOCH
        return Moment(
            _rounded(seconds, unit), epoch + timedelta(days), 0 if unit == "unix" else None
        )
    value = _rounded(value * SECONDS[unit], unit)
    return Moment(value, may_be_pm=unit in ("h", "days"), padded=moment.padded)


def _rounded(seconds: float, unit: str) -> float:
    """Round seconds. A fraction of a day with four decimals snaps to a minute within 9 s."""
    minute = round(seconds / 60) * 60.0
    return minute if unit == "days" and abs(seconds - minute) < 9 else float(round(seconds, 3))


def parse_duration(text: str, *, short: bool = False) -> float:
    """Return the seconds in 0:05, 0:05:00, "5 min", 1h30 or PT5M. `short` reads 5:30 as m:ss."""
    days, text = _split_days(plain(text).lower().strip())
    if days is not None:
        return days * DAY + parse_duration(text)
    if match := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?", text):
        seconds = int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)
        return seconds / 60 if short and not match[3] else seconds
    text, total, unit = text.removeprefix("pt").replace("'", "min"), 0.0, ""
    at = 0
    while match := _SPAN.match(text, at):
        implied = {"h": "min", "min": "s"}.get(unit, "")
        unit = "min" if match[2] == "m" else UNITS.get(match[2], "") if match[2] else implied
        if unit not in SECONDS:
            break
        total, at = total + parse_number(match[1]) * SECONDS[unit], match.end()
    if not text or at < len(text):
        raise ValueError("is not a duration, such as 10 min")
    return total

"""A stored value as text, with the meaning that its number format gives it.

A format's units, leading zeros and scale are kept. Its rounding, its grouping of thousands, its
currency and its way to show a sign are not: 1.254 in the format `0.0 "t"` is "1.254 t".
"""

import operator
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[+-]0+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=)\s*(-?\d+(?:\.\d+)?)\]")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_ODS_TIME = re.compile(r"P(?:(\d{1,5})D)?T(\d{1,7})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
"""How calamine hands over a time of 24:00 or more from ods."""
_DIGITS = ("0", "#", "?")
_MONEY = re.compile(
    r"([a-z]{0,2}[$£¥\u20a0-\u20bf]|eur|euros?|usd|gbp|chf|cad|aud|nzd|brl|mxn|pln|czk|huf|sek|nok"
    r"|dkk|inr|zar|s?fr|kr|zł|kč|ft|lei|rs)\.?(\s*/\s*(km|h|hr|hour|std|day|tag)\.?)?",
    re.IGNORECASE,
)
_MULTIPLES = {
    1_000: re.compile(r"(k|tsd|thousand|mil|[kt](€|eur))\b|[kt]€", re.IGNORECASE),
    1_000_000: re.compile(r"(m|mn|mio|million)\b", re.IGNORECASE),
}
"""Words that undo a scale: 1500 shown as "1.5k" is still 1500."""
_FIRST_DAYS = {1899: datetime(1899, 12, 30), 1900: datetime(1899, 12, 31)}
_FIRST_DAYS[1904] = datetime(1904, 1, 1)
"""By year, the day that a spreadsheet counts its times from: in ods, and in Excel's two systems."""


class _Section(NamedTuple):
    """One of the parts of a format, which semicolons separate.

    `mask` has the places for the digits of a whole number and the texts between them, if they
    pad or split it. A section without a number shows only its text, which is `before`.
    """

    condition: tuple[str, float] | None
    has_number: bool
    before: str = ""
    after: str = ""
    mask: tuple[str, ...] = ()
    scale: float = 1


def changes_meaning(code: str) -> bool:
    """Whether `shown` needs this format for some value."""
    return _shows_time(code) or any(
        its.before or its.after or its.mask or its.scale != 1 for its in _sections(code)
    )


def shown(value: object, code: str = "") -> str:
    """Return a cell's text. A number has a decimal point, and a date is as in ISO 8601."""
    match value:
        case str() if span := _ODS_TIME.fullmatch(value):
            days, hours, minutes, seconds = (float(part or 0) for part in span.groups())
            length = timedelta(days, seconds, minutes=minutes, hours=hours)
            return _date(_FIRST_DAYS[1899] + length, True) if length.days > 9999 else _hours(length)
        case str() | bool():
            return str(value)
        case float() | int():
            return _number(value, code) if code else _plain(value)
        case date():
            return _date(value, _shows_time(code))
        case time():
            return _hours(datetime.combine(date.min, value) - datetime.min)
        case timedelta():
            return _hours(value)
    return str(value)


def _plain(number: float) -> str:
    return f"{number:.15g}" if abs(number) < 1e15 else f"{number:.0f}"


def _hours(span: timedelta) -> str:
    whole = round(span.total_seconds())
    sign, whole = "-" if whole < 0 else "", abs(whole)
    return f"{sign}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def _date(value: date, shows_time: bool) -> str:
    if not isinstance(value, datetime):
        if not shows_time:
            return value.isoformat()
        value = datetime.combine(value, time())
    if (first := _FIRST_DAYS.get(value.year)) and 0 <= (value - first).days < 32:
        return _hours(value - first)  # 24:00 or later, which is stored as a day and a time
    if not shows_time and value.time() == time():
        return value.date().isoformat()
    half = timedelta(seconds=0.5)
    return (min(value, datetime.max - half) + half).isoformat(" ", "seconds")


@cache
def _shows_time(code: str) -> bool:
    return any(re.fullmatch(r"[hs]|\[h+\]", token.lower()) for token in _TOKEN.findall(code))


def _number(value: float, code: str) -> str:
    sections = _sections(code)
    section = _section_for(value, sections)
    if not section.has_number:
        # Words may stand for all values, as yes and no do. A dash or a word for 0 alone is a 0.
        named = section.before and not any(its.has_number for its in sections)
        return section.before if named else _plain(value)
    text = _plain(value * section.scale)
    if section.after.strip().lower() == "uhr" and value % 1:
        text = f"{value:.2f}"  # 8.30 Uhr, in which the last zero counts
    if section.mask and text.isdigit():
        text = _masked(text, section.mask)
    return f"{section.before}{text}{section.after}"


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    if not any(its.condition for its in sections):
        at = 0 if value > 0 else 1 if value < 0 else 2
        return sections[at if at < len(sections) else 0]
    for section in sections:
        if not (test := section.condition) or _COMPARISONS[test[0]](value, test[1]):
            return section
    return _Section(None, has_number=False)


def _masked(digits: str, mask: tuple[str, ...]) -> str:
    """Fill the places from the right: 830 in 00":"00 is 08:30."""
    text = ""
    for token in reversed(mask):
        if token in _DIGITS:
            text, digits = (digits[-1:] or ("0" if token == "0" else "")) + text, digits[:-1]
        else:
            text = _literal(token) + text
    return (digits + text).lstrip(" -")


@cache
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append("#" if token.lower() in ("general", "@") else token)
    return tuple(map(_section, parts[:3]))  # a fourth is for text


def _section(tokens: list[str]) -> _Section:
    found = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (found[1], float(found[2])) if found else None
    if not (places := [at for at, token in enumerate(tokens) if token in _DIGITS]):
        is_date = any(token.lower() in ("d", "m", "y", "h", "s") for token in tokens)
        return _Section(condition, False, "" if is_date else _words(tokens).strip())
    head, body, tail = tokens[: places[0]], tokens[places[0] : places[-1] + 1], tokens[places[-1] :]
    if "/" in body or re.match(r"#*\?+/\d", "".join(tail)):  # a fraction, perhaps in eighths
        body, tail = [], [token for token in tail if token not in "/0123456789"]
    tail = [token for token in tail if token not in _DIGITS]
    before, after = _words(head).lstrip(), _words(tail).rstrip()
    divisor = 1000 ** next((at for at, token in enumerate(tail) if token != ","), len(tail))
    if divisor in _MULTIPLES and _MULTIPLES[divisor].match(after.strip()):
        divisor, after = 1, ""
    if after[:1].isalpha():
        after = f" {after}"
    pads = body.count("0") > 1 or any(
        _literal(token).strip() for token in body if token not in "#0?"
    )
    is_whole = "." not in (*head[-1:], *body) and "," not in body
    mask = tuple(body) if pads and is_whole else ()
    if mask and "(" in map(_literal, head) and ")" in "".join(body):  # a telephone number
        before = f"({before}"
    scale = (100 if "%" in tokens else 1) / divisor
    return _Section(condition, True, before, after, mask, scale)


def _words(tokens: list[str]) -> str:
    """Return the text beside a number, unless it is only a sign, brackets or a currency."""
    text = "".join(map(_literal, tokens))
    core = text.strip(" \xa0()+-,.")
    if not re.search(r"[\w%°#'\"]|:", core) or _MONEY.fullmatch(core):
        return ""
    return (
        text.lstrip("(-+").rstrip(")") if text.count("(") != text.count(")") else text.lstrip("-")
    )


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"') if token[0] == '"' else token[1:]
    if token.startswith("[$"):  # a currency, which some use for a unit, and then a locale
        return token[2:-1].partition("-")[0]
    return token if len(token) == 1 and token not in ",." else ""

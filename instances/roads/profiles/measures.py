"""The numbers in tags: speeds, lengths, weights and durations, in their usual spellings."""

import re
from collections.abc import Mapping
from math import inf

_MILE, _FOOT, _POUND = 1.609344, 0.3048, 0.45359237
_SPEED_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MILE, "knots": 1.852}
_SPEED = re.compile(r"(?:zone:?)?(\d+(?:[.,]\d+)?) *([a-z/]*)")
# Limits that go by a name differ between countries: the commonest values, and then the others.
_NAMED = {
    "walk": 7.0,
    "living_street": 20.0,
    "bicycle_road": 30.0,
    "urban": 50.0,
    "rural": 90.0,
    "trunk": 110.0,
    "expressway": 120.0,
    "motorway": 130.0,
    "nsl_restricted": 30 * _MILE,
    "nsl_single": 60 * _MILE,
    "nsl_dual": 70 * _MILE,
    **{f"{country}:rural": 80.0 for country in ("ca-on", "ch", "dk", "fi", "fr", "nl", "no", "ph")},
    **{f"{country}:rural": 100.0 for country in ("at", "de", "za")},
    **{f"{country}:trunk": 100.0 for country in ("at", "ch", "nl", "ro")},
    **{f"{country}:urban": 60.0 for country in ("by", "ru", "za")},
    **{f"{country}:motorway": 110.0 for country in ("by", "gb", "no", "ru", "se", "uk")},
    **{f"{country}:motorway": 120.0 for country in ("be", "ch", "es", "fi", "pt")},
    "ar:urban": 40.0,
    "be-vlg:rural": 70.0,
    "be-bru:rural": 70.0,
    "be-bru:urban": 30.0,
    "de:living_street": 7.0,
    "es:trunk": 90.0,
    "ph:urban": 40.0,
}
_METRES = {"cm": 0.01, "mm": 0.001, "in": _FOOT / 12}
_METRES |= dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0)
_KILOGRAMS = {"kg": 1.0, "lb": _POUND, "lbs": _POUND, "st": 2_000 * _POUND, "lt": 2_240 * _POUND}
_KILOGRAMS |= dict.fromkeys(("", "t", "to", "ton", "tons", "tonne", "tonnes"), 1_000.0)
_NUMBER = r"(\d{1,9}(?:[.,]\d+)?|\.\d+)"
_FEET = re.compile(rf"{_NUMBER} *(?:['\u2032\u2019]|ft|feet|foot)[ -]*{_NUMBER}?")
_BELOW_DEFAULT = 3.0  # metres, for a clearance that is known only to be too low for a truck


def limit(maxspeed: str) -> float:
    """Return a `maxspeed` in km/h: the lowest if it has several, and infinity if it has none."""
    return min(_one_limit(part.strip()) for part in re.split("[;|]", maxspeed.lower()))


def _one_limit(text: str) -> float:
    plain = re.sub("^[a-z]{2}(-[a-z]+)?:", "", text)
    if not (number := _SPEED.fullmatch(plain)) or number[2] not in _SPEED_UNITS:
        return _NAMED.get(text) or _NAMED.get(plain, inf)
    unit = number[2] or ("mph" if text.startswith(("gb:", "uk:", "us:")) else "")
    speed = _decimal(number[1]) * _SPEED_UNITS[unit]
    return speed if speed >= 1 else inf


def metres(text: str) -> float:
    """Return a length such as `3,5 m` or `6'2"`, or infinity if there is none."""
    return _room(text, _METRES)


def kilograms(text: str) -> float:
    """Return a weight such as `7.5` or `10,000 lbs`, or infinity if there is none."""
    return _room(re.sub(r"(?<=\d)[,. ](?=\d{3} *(?:kg|lb))", "", text), _KILOGRAMS)


def _room(text: str, units: Mapping[str, float]) -> float:
    """A vehicle takes the roomiest lane, and must pass every value of a list."""
    lanes = (re.split(";|, ", lane) for lane in text.split("|"))
    return max(min(_amount(part.strip(), units) for part in parts) for parts in lanes)


def _amount(text: str, units: Mapping[str, float]) -> float:
    if text == "below_default":
        return _BELOW_DEFAULT
    if feet := _FEET.match(text):
        return _FOOT * (_decimal(feet[1]) + _decimal(feet[2] or "0") / 12) or inf
    number = re.match(rf"[~<= ]*{_NUMBER} *([a-z]*)", text)
    if not number or number[2] not in units:
        return inf
    return _decimal(number[1]) * units[number[2]] or inf


def seconds(text: str) -> float | None:
    """Return a duration given as minutes, `h:mm`, `h:mm:ss`, `PT1H20M` or `1 h 20 min`."""
    if clock := re.fullmatch(r"(\d{1,3}):(\d\d?)(?::(\d\d?))?", text):
        return 3_600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0) or None
    units = {"d": 86_400, "h": 3_600, "m": 60, "": 60, "s": 1}
    parts = re.findall(rf"{_NUMBER} *([dhms]?)", re.split("[;-]", text)[-1])
    return sum(_decimal(number) * units[unit] for number, unit in parts) or None


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))

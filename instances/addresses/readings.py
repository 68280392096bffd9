"""The ways in which an address can be cut into street, number and locality, without a map."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from routelab.instances.addresses.matches import Address
from routelab.instances.addresses.numbers import NUMBER, Number, read_number
from routelab.instances.addresses.spelling import plain, words
from routelab.instances.addresses.vocabulary import (
    ADDITIONS,
    ALSO_TOWNS,
    COUNTRIES,
    LEGAL_FORMS,
    QUALIFIERS,
    TOWN_LINKS,
)

_LONGEST, _MOST_WORDS, _MOST_NUMBERS = 300, 8, 6
_BREAK = re.compile(
    r"\s*(?:[,;|\n\r\t\u2022\u00b7]\s*)+|(?<=\D) [-\u2013] | [-\u2013] (?=\D|\d{4})"
)
_GLUED = re.compile(r"(?<=[^\W\d]{3})(?=\d)|(?<=\d)(?=[^\W\d]{4})(?!(?i:quater|i[eè]me))")
_NUMBER_SIGN = re.compile(r"(?:\b(?:nr|no|nro|n|num|núm|hnr|n\.?[º°])\.?|#) ?(?=\d)", re.IGNORECASE)
_POSTCODE = re.compile(
    r"""(?<!\w)(?:
        (?:[a-z]{1,3}-\ ?|[ad]\ ?(?=\d{4}))?
        (?:(?P<digits>\d{4,6})(?:-\d{3,4}|[a-z]{2})?|(?P<spaced>\d{3}\ \d\d|\d\d-\d{3}))
        |(?P<outward>[a-z]{1,2}\d[a-z\d]?)\ ?\d[a-z][a-z\d]
        |(?P<alone>[a-z]{1,2}\d[a-z\d]?)(?=,|$)
    )(?!\w)""",
    re.IGNORECASE | re.VERBOSE,
)
_COUNTRY = re.compile(rf"(?:^|[ ,(]+)(?:{COUNTRIES})[ ,.)]*$", re.IGNORECASE)
_REMARK = re.compile(
    r"^\([^)]*\)|\b(?:tel|phone|fax|postfach|p\.? ?o\.? box)\b[.: ]*"
    r"\+?\d[\d/-]*(?: [\d /-]+(?=,|$))?",
    re.IGNORECASE,
)
_NO_STREET = re.compile(  # a number in a village
    r"(?:haus )?(?P<number>\d{1,3} ?[a-z]?)(?: ?,| (?=\d{4}))[ ,]*"
    r"(?P<rest>(?:\d{4,5} )?(?P<town>[^\d, ][^\d,]{1,60}))[ ,]*",
    re.IGNORECASE,
)
_ORDINAL = r"(?:\.|st|nd|rd|th|e|er|[eè]me|[º°])"
_STOREY = r" ?(?:[oud]g|stock|[eé]tage|floor|fl|krs|kerros|tr|piano)\b"
_FLOOR = re.compile(rf"{_ORDINAL}{_STOREY}(?!\.? ?\d{{1,2}}\b)", re.IGNORECASE)
_OTHER_NUMBER = re.compile(rf"\d{{1,3}}\b(?! \d\d\b|{_ORDINAL}?{_STOREY})", re.IGNORECASE)


class Reading(NamedTuple):
    """One way to cut an address. The lower its `cost`, the more usual it is.

    `before` and `after` are the rest of the text. No comma separates the street from `dropped`,
    which is taken for a firm's name, or from `cut_off`, which is taken for the locality.
    `at` is where the number stands.
    """

    cost: float
    street: str
    number: Number | None
    before: str
    after: str
    at: int = -1
    number_first: bool = False
    dropped: str = ""
    cut_off: str = ""


class Locality(NamedTuple):
    """A postcode's `district`, and what may be the names of towns, in their order."""

    district: str = ""
    postcode: str = ""
    towns: tuple[str, ...] = ()


def readings(address: Address) -> list[Reading]:
    """Return the readings of the street and the number, the likeliest first."""
    street, number = _tidy(address.street), _tidy(re.sub(r"\.0$", "", address.number.strip()))
    whole = _tidy(f"{street} {number},{address.postcode} {address.town}")
    if (bare := _NO_STREET.fullmatch(whole)) and (bare["rest"] != bare["town"] or address.town):
        street, number = _tidy(f"{bare['town']} {bare['number']},{bare['rest']}"), ""
    found = list(_numbered(f"{street} {number}".strip()))
    if number and ("," in street or not number[0].isdigit()):
        found += (each._replace(cost=each.cost + 0.7) for each in _numbered(f"{number} {street}"))
    parts = street.split(",")
    for at, part in enumerate(parts[:_MOST_NUMBERS]):
        before, after = ",".join(parts[:at]), ",".join(parts[at + 1 :])
        for name, rest in _beginnings(part):
            found.append(Reading(4, name, None, before, f"{rest},{after}", cut_off=rest))
    return sorted(found, key=lambda reading: (reading.cost, -len(reading.street)))


def district(postcode: str) -> str:
    """Return the part of a postcode that a street shares, without the zeros that Excel drops."""
    found = _POSTCODE.search(postcode)
    code = found[found.lastgroup or 0] if found else re.sub(r"\.0$", "", postcode)
    return re.sub(r"\W", "", code).upper().lstrip("0")


@lru_cache(maxsize=2**12)
def locality(text: str) -> Locality:
    """Read what stands beside the street. Floors, flats and the country are left out."""
    text = _COUNTRY.sub("", _REMARK.sub(",", _tidy(text)))
    codes = list(_POSTCODE.finditer(text))
    code = max(reversed(codes), key=lambda each: not each["alone"]) if codes else None
    if code:
        text = f"{text[: code.start()]},{text[code.end() :]}"
    towns = tuple(filter(None, map(_without_additions, text.split(","))))
    return Locality(district(code[0]), code[0], towns) if code else Locality(towns=towns)


def may_be_town(text: str) -> bool:
    """Whether what stands in front of a street looks like a town, and not like a firm."""
    name = [word.text for word in words(text)]
    if not name or name[-1] in LEGAL_FORMS or any(map(str.isdigit, text)):
        return False
    return len(name) == 1 or name[0] in ("bad", "st", "sankt", "saint") or name[1] in TOWN_LINKS


def _tidy(text: str) -> str:
    text = _BREAK.sub(",", unicodedata.normalize("NFC", text[:_LONGEST]))
    return " ".join(_NUMBER_SIGN.sub(" ", _GLUED.sub(" ", text)).split()).strip(" ,")


def _numbered(text: str) -> Iterator[Reading]:
    """Take each number for the house's, with the street before it and behind it."""
    for _, found in zip(range(_MOST_NUMBERS), NUMBER.finditer(text), strict=False):
        before, after = text[: found.start()].rstrip(), text[found.end() :].lstrip()
        if _FLOOR.match(text, found.end("value")):
            continue
        like_postcode = len(found["value"]) > 3
        opens = not before or before.endswith(",")
        number = read_number(text[found.start() : found.end() + 8])
        cost = 4.5 if like_postcode and (opens or after[:1].isalpha()) else 0.1 * opens
        of_flat = 1.2 * (plain(re.split("[ ,]", before)[-1]).strip(".") in ADDITIONS)
        cost += of_flat
        earlier, _, part = before.rstrip(", ").rpartition(",")
        for firm, name in _endings(part):
            last = plain(firm.rpartition(" ")[2]).replace(".", "")
            clear = not firm or last in LEGAL_FORMS or (last.isdigit() and last != firm)
            if clear or last not in QUALIFIERS:
                more = 0.3 * bool(firm) if clear else 1.5 + 0.01 * firm.count(" ")
                yield Reading(
                    cost + more,
                    name,
                    number,
                    f"{earlier},{firm}",
                    after,
                    found.start(),
                    dropped="" if clear else firm,
                )
        if opens or not after.startswith(","):
            cost = 0.2 + 0.4 * like_postcode + 0.3 * (not opens) + of_flat
            yield from _number_first(text, found, cost)


def _number_first(text: str, found: re.Match[str], cost: float) -> Iterator[Reading]:
    # In 2/14 High Street, the flat comes first. In 12 N Main Street, the letter is the street's.
    ways = [(cost, found[0].rpartition("/")[2] if found["inside"] else found[0], found.end())]
    if found["letter"] and text[found.end("value")] == " ":
        ways.append((cost - 0.05, found["value"], found.end("value")))
    for way_cost, number, end in ways:
        part, _, later = text[end:].lstrip(" ,.").partition(",")
        for name, rest in _beginnings(part):
            of_firm = found.start() > 0 and _OTHER_NUMBER.match(rest)  # as in Cafe 58 Ring 3
            yield Reading(
                way_cost + 1.5 * bool(of_firm),
                name,
                read_number(number),
                text[: found.start()],
                f"{rest},{later}",
                found.start(),
                number_first=True,
                cut_off=rest,
            )


def _endings(part: str) -> Iterator[tuple[str, str]]:
    """Cut a text between words, in each way that leaves a name at its end."""
    pieces = part.split()
    for at in range(max(0, len(pieces) - _MOST_WORDS), len(pieces)):
        if any(map(str.isalpha, name := " ".join(pieces[at:]))):
            yield " ".join(pieces[:at]), name


def _beginnings(part: str) -> Iterator[tuple[str, str]]:
    """Cut a text between words, in each way that leaves a name at its start."""
    pieces = part.split()
    for at in range(min(len(pieces), _MOST_WORDS), 0, -1):
        if any(map(str.isalpha, name := " ".join(pieces[:at]))):
            yield name, " ".join(pieces[at:])


def _without_additions(part: str) -> str:
    """Return a text from its first word that is about no floor or flat."""
    pieces = re.sub(r"(?<=\d)\.(?=\w)|(?<=\d)/|^[ /.-]+", " ", part).split()
    if len(pieces) == 1 and pieces[0].isalpha():  # which may be a town all the same
        return pieces[0]
    for at, piece in enumerate(pieces):
        name = [word.text for word in words(piece)]
        following = "".join(pieces[at + 1 : at + 2])
        if piece.lower() in ALSO_TOWNS and not (len(following) == 1 or following[:1].isdigit()):
            return " ".join(pieces[at:])
        if not all(word in ADDITIONS or word[0].isdigit() or len(word) == 1 for word in name):
            start = at - 1 if at and re.fullmatch(r"[^\W\d]\.|'[st]", pieces[at - 1]) else at
            return " ".join(pieces[start:])
    return ""

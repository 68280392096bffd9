"""The ways in which people write an address. Each takes a right one and a source of chance."""

import re
import string
import unicodedata
from collections.abc import Callable
from random import Random

from routelab.instances.addresses.matches import Address

_SHORT = {
    "stra(ß|ss)e$": "str.",
    "Stra(ß|ss)e$": "Str.",
    "gasse$": "g.",
    "platz$": "pl.",
    "Platz$": "Pl.",
    "katu$": "k.",
    "^Avenue": "Av.",
    "^Boulevard": "Bd",
    "^Place": "Pl.",
    "^Route": "Rte",
    "^Sankt": "St.",
    "^Untere": "Unt.",
    "^Pohjoinen": "Pohj.",
}


def _each(address: Address, change: Callable[[str], str]) -> Address:
    return Address(*map(change, address))


def abbreviated(address: Address, random: Random) -> Address:
    """Hauptstr., Bd."""
    street = address.street
    for full, short in _SHORT.items():
        street = re.sub(full, short, street)
    street = street.removesuffix(".") if random.random() < 0.3 else street
    return address._replace(street=street, town=address.town.partition(" an der ")[0])


def other_case(address: Address, random: Random) -> Address:
    """All capitals, or none."""
    return _each(address, random.choice([str.upper, str.lower]))


def no_accents(address: Address, random: Random) -> Address:
    """With a or ae for ä."""
    table = {"ä": "ae", "ö": "oe", "ü": "ue"} if random.random() < 0.5 else {}
    letters = str.maketrans({"ß": "ss", **table})

    def plain(text: str) -> str:
        text = unicodedata.normalize("NFD", text.translate(letters))
        return text.encode("ascii", "ignore").decode()

    return _each(address, plain)


def other_gaps(address: Address, random: Random) -> Address:
    """Joined or split words."""
    street = re.sub(r"(?<=\w)(straße|gasse|weg|katu)$", r" \1", address.street)
    if street == address.street:
        street = re.sub("[ -]", random.choice(["", " ", "-"]), street)
    return address._replace(street=street)


def typo(address: Address, random: Random) -> Address:
    """One letter of the street is lost, doubled, replaced or swapped."""
    text = address.street
    at = random.choice([k for k in range(1, len(text)) if text[k].isalpha()] or [0])
    head, letter, tail = text[:at], text[at], text[at + 1 :]
    middle = random.choice(["", letter * 2, random.choice(string.ascii_lowercase), None])
    swapped = head[:-1] + letter + head[-1:] + tail
    return address._replace(street=swapped if middle is None else head + middle + tail)


def one_cell(address: Address, random: Random) -> Address:
    """Number first or last, with or without commas, a firm, a flat and a country."""
    street, number, postcode, town = address
    line = random.choice([f"{street} {number}"] * 2 + [f"{number} {street}", f"{street}, {number}"])
    firm = random.choice(["", "", "Huber & Söhne GmbH", "Hotel Bella Vista"])
    flat = random.choice(["", "", "", "Top 3", "2. OG"])
    country = random.choice(["", "", "Austria"])
    parts = filter(None, [firm, line, flat, f"{postcode} {town}".strip(), country])
    return Address(random.choice([", ", ", ", " "]).join(parts))


def all_at_once(address: Address, random: Random) -> Address:
    """Each of the others by chance, in one cell."""
    for change in (other_gaps, abbreviated, typo, no_accents):
        if random.random() < 0.4:
            address = change(address, random)
    return other_case(one_cell(address, random), random)


WAYS: dict[str, Callable[[Address, Random], Address]] = {
    "As mapped": lambda address, _: address,
    "One cell": one_cell,
    "Abbreviated": abbreviated,
    "Case": other_case,
    "No accents": no_accents,
    "Gaps": other_gaps,
    "Typo": typo,
    "Mixed": all_at_once,
}

"""The columns of an address that their names alone do not show.

Each function takes the filled cells of every column and the roles so far.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from routelab.instances.io.tables.cells.words import folded, phrases
from routelab.instances.io.tables.columns.contents import is_address, is_label
from routelab.instances.io.tables.columns.roles import ADDRESS_ROLES
from routelab.instances.io.tables.columns.two_places import is_for_delivery, is_for_pickup
from routelab.instances.io.tables.columns.vocabulary import matches

Cells = Mapping[str, Sequence[str]]
_NUMBER = phrases("no, nr, n, num, number, nummer, numéro")
_POSTCODE = re.compile(r"\d{4,5}(-\d{3})?")


def of_another_address(roles: Mapping[str, str]) -> list[str]:
    """Return the columns of a pickup's address that stand beside those of the stop's own."""
    own = [name for name, role in roles.items() if role in ADDRESS_ROLES]
    return [] if all(map(is_for_pickup, own)) else [*filter(is_for_pickup, own)]


def house_numbers(cells: Cells, roles: Mapping[str, str]) -> str:
    """Return a "No" beside streets without numbers, or "". The first column counts the rows."""
    for pair in pairwise(cells) if "house_number" not in roles.values() else ():
        for street, number in (pair, pair[::-1]):
            if (
                roles.get(street) in ("street", "address")
                and folded(number) in _NUMBER
                and number != next(iter(cells))
                and not _mostly(re.compile(r"\d").search, cells[street])
            ):
                return number
    return ""


def addresses_by_content(cells: Cells, roles: Mapping[str, str], *, headed: bool) -> list[str]:
    """Return the columns that may hold addresses. Of those with names, only a "Location" can."""
    return [
        name
        for name, its in cells.items()
        if name not in roles
        and (not headed or any(match.role == "place" for match in matches(name, "stops")))
        and _mostly(lambda cell: is_address(cell) and not _is_postcode_and_town(cell), its)
    ][::-1]  # a name such as "Shop 12" comes before the address


def parts_after(address: str, cells: Cells, roles: Mapping[str, str]) -> dict[str, str]:
    """Return the roles of the postcode and the town that follow a street without a header."""
    names = [*cells]
    rest = [name for name in names[names.index(address) + 1 :][:2] if name not in roles]
    if not rest or _mostly(lambda cell: "," in cell, cells[address]):
        return {}
    parts = {rest.pop(0): "postcode"} if _mostly(_POSTCODE.fullmatch, cells[rest[0]]) else {}
    return parts | {rest[0]: "town"} if rest and _mostly(is_label, cells[rest[0]]) else {}


def naming_part(cells: Cells, roles: Mapping[str, str]) -> str:
    """Return the first column of the address that tells the rows apart, as a name does, or ""."""
    for name in (name for name in cells if roles.get(name) in ADDRESS_ROLES):
        filled = [cell for cell in cells[name] if cell]
        is_plain = not (is_for_delivery(name) or is_for_pickup(name))
        if is_plain and 2 * len({*filled}) > len(filled) and _mostly(is_label, filled):
            return name
    return ""


def _is_postcode_and_town(cell: str) -> bool:
    return bool(_POSTCODE.fullmatch(cell.partition(" ")[0])) and cell.count(" ") == 1


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells[:60]) > len(cells[:60])

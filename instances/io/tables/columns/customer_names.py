"""Finds the column with the number that a customer keeps from day to day."""

import re
from collections.abc import Mapping, Sequence

from routelab.instances.io.tables.cells.words import folded

_WHO = "customer|cust|client|clients|account|acct|kunde|kunden|kd|debitor|debitoren|cliente|compte"
_NUMBER = "no|nr|n|num|number|nummer|numero|nro|id|code|codigo|cod|ref|reference"
_NUMBERED = re.compile(
    rf"({_WHO}) ?({_NUMBER})|({_NUMBER})( o)? ?((de|du|del|do) )?({_WHO})|kdnr|kundenkennung"
)
_BARE = re.compile(_WHO)


def is_customer_number(name: str) -> bool:
    """Whether a column is called "Customer no", "Kd.-Nr.", "N° client" or the like."""
    return bool(_NUMBERED.fullmatch(folded(name[:80].replace("#", " no"))))


def customer_column(cells: Mapping[str, Sequence[str]], roles: Mapping[str, str]) -> str:
    """Return the free column of customers' numbers, or "". A plain "Customer" must hold numbers."""
    free = [name for name in cells if name not in roles and cells[name]]
    bare = (name for name in free if _BARE.fullmatch(folded(name[:80])))
    numeric = (name for name in bare if all(re.fullmatch(r"\S*\d", c) for c in cells[name][:60]))
    return next(filter(is_customer_number, free), "") or next(numeric, "")

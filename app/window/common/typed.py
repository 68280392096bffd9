"""Numbers as people type them into a field."""

import re
from math import isfinite

_GROUPED = re.compile(r"-?[1-9]\d{0,2},\d{3}")  # 1,500 is 1500 or 1.5, depending on the country


class Ambiguous(ValueError):
    """A number such as 1,500 that can be read in two ways. The message offers both."""


def typed_number(text: str) -> float:
    """Return a finite number with a decimal point or comma, or raise ValueError."""
    pointed = text.replace(",", ".")
    if _GROUPED.fullmatch(text):
        raise Ambiguous(f"write {text.replace(',', '')} or {pointed}, whichever you mean")
    if not isfinite(value := float(pointed)):
        raise ValueError(text)
    return value

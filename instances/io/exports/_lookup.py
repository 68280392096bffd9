"""Ids and names as they come back from a spreadsheet."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from routelab.instances.io.exports.text import clean, escape_formula, one_line

_NUMBER = re.compile(r"[+-]?([0-9]{1,40}([.,][0-9]{0,40})?|[.,][0-9]{1,40})(e[+-]?[0-9]{1,3})?")


class Lookup:
    """Finds a text in a cell that was trimmed, escaped, retyped or turned into a number."""

    def __init__(self, texts: Sequence[str], cells: Sequence[str]) -> None:
        """`cells` is the whole column, which shows whether its formulas were escaped."""
        self._texts = texts
        raw = any(escape_formula(cell) != cell for cell in cells if not cell.startswith("'"))
        self._written = clean if raw else escape_formula
        self._alike = defaultdict(list)
        for index, text in enumerate(texts):
            self._alike[normalised(text)].append(index)

    def alike(self, cell: str) -> list[int]:
        """Return the index of every text that could have become the cell."""
        return self._alike.get(normalised(cell), [])

    def nearest(self, cell: str, among: list[int]) -> list[int]:
        """Return those of some texts that were written as the cell, or all if none was."""
        return [k for k in among if self._written(self._texts[k]).strip() == cell] or among


def normalised(text: str) -> str:
    """Return a form of a text that a spreadsheet's trimming and retyping do not change."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        text = "".join(char for char in text if unicodedata.category(char) != "Cf")
    text = one_line(text).lstrip("' ").casefold()
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return str(Decimal(text.replace(",", ".")).normalize()) if _NUMBER.fullmatch(text) else text

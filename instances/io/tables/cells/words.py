"""Words as they are compared: without case, accents or punctuation."""

import re
import unicodedata
from functools import lru_cache

_JOINT = re.compile(
    r"(?<=[a-zA-Z][a-z])(?=[A-Z][a-z]|ID\b)|(?<=[a-zA-Z]{2})(?=\d)|(?<=\d)(?=[a-zA-Z])"
)
_BLANKS = frozenset(
    ["", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "n.a.", "nan", "null", "none"]
)


def plain(text: str) -> str:
    """Return text without accents."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Return "Größe_kg" as "grosse kg", and "StartTime" as "start time"."""
    return " ".join(re.findall(r"[^\W_]+", _JOINT.sub(" ", plain(text)).casefold()))


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or says that it is."""
    return text.lower() in _BLANKS


def phrases(text: str) -> frozenset[str]:
    """Return the items of a list that is written with commas between them."""
    return frozenset(map(folded, text.split(",")))


YES = phrases("1, 1.0, x, y, yes, true, ja, j, wahr, oui, vrai, si, verdadero, sim, verdadeiro")
NO = phrases("0, 0.0, n, no, false, nein, falsch, non, faux, falso, nao")
UNLIMITED = phrases("inf, infinity, unlimited, any, unbegrenzt, illimite, ilimitado")
EVERY = UNLIMITED | phrases("all, both, alle, egal, tous, todos")

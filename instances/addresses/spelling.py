"""Keys under which the spellings of a name meet, and which differences are slips of the pen."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import islice, product
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA, Levenshtein

from routelab.instances.addresses.vocabulary import (
    COMMON_NAMES,
    KINDS,
    SHORT_ENDINGS,
    SHORT_WORDS,
)

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "\u0131": "i"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"([^\W_]+)(\.?)")
_CONTRACTED = re.compile(r"\b([a-z])[.:](zz?a|z?le|so|go|lo|ta?|o)\b")  # P.zza, S:t
_ENDING = re.compile(f"(.{{2,}}?)({'|'.join(SHORT_ENDINGS)})")
_ANY_KIND = "|".join(sorted(KINDS, key=lambda kind: (-len(kind), kind)))
_KIND_LAST, _KIND_FIRST = re.compile(f"(.+?)({_ANY_KIND})"), re.compile(f"({_ANY_KIND})(.+)")
_MOST_KEYS = 48


class Word(NamedTuple):
    """`dot` is the full stop behind it, or empty."""

    text: str
    dot: str


def plain(text: str) -> str:
    """Return a text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_LETTERS)


def words(text: str) -> list[Word]:
    """Return the plain words of a text."""
    return list(map(Word._make, _WORD.findall(_CONTRACTED.sub(r"\1\2", plain(text)))))


def spellings(text: str) -> list[list[Word]]:
    """Return the words with a for ä, and if that differs, with ae."""
    if text.isascii():
        return [words(text)]
    lower = unicodedata.normalize("NFC", text).lower()
    return [words(each) for each in dict.fromkeys((lower, lower.translate(_UMLAUTS)))]


def keys(name: Sequence[Word], *, bold: bool = False) -> list[str]:
    """Return the name as one word, for each way to spell it out, the likeliest first.

    If `bold`, a last letter may be an abbreviation even without a full stop.
    """
    choices = []
    for at, (text, dot) in enumerate(name):
        if text in SHORT_WORDS:
            choices.append((*SHORT_WORDS[text], text))
        elif (dot or at == len(name) - 1) and (short := _ENDING.fullmatch(text)):
            endings = SHORT_ENDINGS[short[2]] if dot or bold or short[2] in ("str", "pl") else ()
            choices.append((*(short[1] + ending for ending in endings), text))
        else:
            choices.append((text,))
    return ["".join(each) for each in islice(product(*choices), _MOST_KEYS)]


def split_kind(key: str) -> tuple[str, str]:
    """Return "haupt" and "strasse" for "hauptstrasse". The kind may be empty."""
    if found := _KIND_LAST.fullmatch(key):
        return found[1], found[2]
    found = _KIND_FIRST.fullmatch(key)
    return (found[2], found[1]) if found else (key, "")


def distance(typed: str, meant: str) -> int:
    """Return the edits from one key to another, where ss may have been the one letter ß."""
    sharp = (key.replace("ss", "ß") for key in (typed, meant))
    return min(OSA.distance(typed, meant), OSA.distance(*sharp))


def is_slip(typed: str, meant: str) -> bool:
    """Whether a key is more likely a mistyped `meant` than a name of its own."""
    if re.sub(r"\D", "", typed) != re.sub(r"\D", "", meant):
        return False
    (stem, kind), (typed_stem, typed_kind) = split_kind(meant), split_kind(typed)
    if typed_kind and typed_stem != stem and typed_stem in COMMON_NAMES:
        return False
    edits = list(Levenshtein.editops(typed, meant))
    if OSA.distance(typed, meant) > 1:
        if distance(typed, meant) == 1:
            return True
        # Two changes side by side make another word, as from north to south.
        return len(stem) >= 9 and edits[-1].src_pos - edits[0].src_pos >= 4
    swapped_or_doubled = len(edits) == 2 or _single(typed) == _single(meant)
    if swapped_or_doubled or kind != typed_kind or len(stem) >= 5:
        return True
    return len(stem) == 4 and stem[0] == typed_stem[0] and edits[0].tag != "replace"


def _single(key: str) -> str:
    return re.sub(r"(.)\1+", r"\1", key)


class Lexicon:
    """Keys, to be searched for those that are nearly the same as another."""

    def __init__(self, known: Iterable[str]) -> None:
        self._keys = sorted(known, key=len)

    def near(self, key: str, most: int) -> list[tuple[int, str]]:
        """Return the keys that are at most so many edits away, each after that number."""
        first, end = (bisect_left(self._keys, len(key) + by, key=len) for by in (-most, most + 1))
        found = process.extract(
            key, self._keys[first:end], scorer=OSA.distance, score_cutoff=most, limit=20
        )
        return [(distance(key, other), other) for other, _, _ in found]

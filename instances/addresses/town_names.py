"""Which of a map's towns a text names. All places of one name have one id."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

from routelab.instances.addresses.spelling import Lexicon, Word, is_slip, keys, spellings, words
from routelab.instances.addresses.vocabulary import ADDITIONS, ALSO_TOWNS, TOWN_LINKS, TOWN_TITLES


class Named(NamedTuple):
    """The `ids` that a `text` may mean, if any. They are `guessed` if it seems mistyped.

    It is `respelled` if a letter is replaced, as it is between many a pair of real villages.
    """

    text: str
    ids: tuple[int, ...] = ()
    guessed: bool = False
    respelled: bool = False


class TownNames:
    """`names[id]` is a town's name as first added. Id 0 is no town.

    A name has a head, as Krems, and may have a tail, as Donau in Krems an der Donau.
    """

    def __init__(self) -> None:
        self.names = [""]
        self._ids = {"": 0}
        self._by_key: dict[str, set[int]] = defaultdict(set)
        self._tails: dict[str, dict[int, str]] = defaultdict(dict)  # by head
        self._own: dict[str, int] = {}
        self.read = lru_cache(2**14)(self._read)

    def add(self, name: str) -> int:
        """Return the id of a name of the map."""
        if name not in self._ids:
            spelled = [head + tail for heads, tail in _cuts(name) for head in heads[:1]]
            if not any(map(str.isalpha, "".join(spelled))):
                return 0
            town = next((self._own[key] for key in spelled if key in self._own), len(self.names))
            if town == len(self.names):
                self.names.append(name)
            self._ids[name] = town
            self._own.update(dict.fromkeys(spelled, town))
            self._call(town, name)
        return self._ids[name]

    def add_other_names(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Let towns be found by second names too."""
        for name, other in pairs:
            if town := self._ids.get(name):
                self._call(town, other)

    def has(self, name: str) -> bool:
        """Whether the map has a town of just this spelling."""
        return bool(self._ids.get(name))

    def exact(self, text: str) -> tuple[int, ...]:
        """Return the towns that a name fits. Without a tail, it fits those with any."""
        found: set[int] = set()
        for heads, tail in _cuts(text):
            for head in heads:
                tails = self._tails.get(head, {})
                found.update(self._by_key.get(head + tail, ()))
                found.update(town for town, other in tails.items() if other.startswith(tail))
                if not any(tails.values()):
                    found.update(tails)
        return tuple(sorted(found))

    def _call(self, town: int, name: str) -> None:
        for heads, tail in _cuts(name):
            for head in heads:
                self._by_key[head + tail].add(town)
                self._tails[head][town] = tail
        for part in name.split(" - ") if " - " in name else ():  # in two languages
            self._call(town, part)

    def _read(self, text: str) -> tuple[Named, ...]:
        """Return the towns in a text, such as Krems-Stein. Codes such as (MI) are left out."""
        if ids := self.exact(text):
            return (Named(text, ids),)
        if _is_aside(text):
            return ()
        if (mistyped := self._mistyped(text)).ids:
            return (mistyped,)
        for gap in reversed(list(re.finditer("[ /-]+", text))[:6]):
            first, rest = text[: gap.start()], text[gap.end() :]
            at_gap = (word.text for word in (*words(first)[-1:], *words(rest)[:1]))
            if TOWN_LINKS.isdisjoint(at_gap) and (ids := self.exact(first)):
                return (Named(first, ids), *(self.read(rest) if len(rest) > 2 else ()))
        if coded := re.fullmatch(r"(?!(?i:st|l[ae]|el))(?:[a-z]{2}|[A-Z]{2}) (.+)", text):
            return self.read(coded[1])  # the letters of a Dutch postcode
        if coded := re.fullmatch(r"(.+) \(?[a-z]{2}\)?", text, re.IGNORECASE):
            return self.read(coded[1])
        return (Named(text),)

    def _mistyped(self, text: str) -> Named:
        typed = {head + tail for heads, tail in _cuts(text) for head in heads[:3]}
        typed |= {"".join(word.text for word in name) for name in spellings(text)}
        near = [(key, other) for key in typed for _, other in self._lexicon.near(key, 1)]
        slips = [pair for pair in near if is_slip(*pair)]
        tables = (self._by_key, self._tails, self._written)
        ids = {town for _, key in slips for table in tables for town in table.get(key, ())}
        respelled = all(len(a) == len(b) and sorted(a) != sorted(b) for a, b in slips)
        return Named(text, tuple(sorted(ids)), guessed=True, respelled=respelled)

    @cached_property
    def _written(self) -> dict[str, tuple[int]]:
        """The names with their links, which may be what is mistyped."""
        return {
            "".join(word.text for word in name): (town,)
            for town, text in enumerate(self.names)
            for name in spellings(text)
        }

    @cached_property
    def _lexicon(self) -> Lexicon:
        return Lexicon({*self._by_key, *self._tails, *self._written})


def head(name: str) -> str:
    """Return Krems for Krems an der Donau, as plain words."""
    return " ".join(word.text for word in _cut(spellings(_linked(name))[0])[0])


def _is_aside(text: str) -> bool:
    """Whether an unknown word is no town: a code as in 1074 CP or (MI), or one such as "rear"."""
    name = "".join(word.text for word in words(text))
    return (len(name) <= 2 and not text.istitle()) or name in ADDITIONS - ALSO_TOWNS


def _linked(name: str) -> str:
    return re.sub(r"(?<=\w) ?[(/,]", " an ", name)


def _cuts(name: str) -> list[tuple[list[str], str]]:
    """Return the keys of the head, and the tail, for each spelling."""
    cuts = map(_cut, spellings(_linked(name)))
    return [(keys(first), tail) for first, tail in cuts if first]


def _cut(name: list[Word]) -> tuple[list[Word], str]:
    name = [word for word in name if word.text not in TOWN_TITLES and not word.text.isdigit()]
    link = next((at for at, word in enumerate(name) if at and word.text in TOWN_LINKS), len(name))
    return name[:link], "".join(word.text for word in name[link:] if word.text not in TOWN_LINKS)

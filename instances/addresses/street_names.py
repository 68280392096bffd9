"""Which of a map's streets a text names. All streets of one name have one id."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

from routelab.instances.addresses.spelling import (
    Lexicon,
    Word,
    distance,
    is_slip,
    keys,
    spellings,
    split_kind,
    words,
)
from routelab.instances.addresses.vocabulary import BEFORE_A_PERSON, PARTICLES

Streets = tuple[int, ...]


class StreetNames:
    """`names[id]` is a street's name as first added. Id 0 is no street."""

    def __init__(self) -> None:
        self.names = [""]
        self._ids = {"": 0}
        self._by_key: dict[str, int] = {}
        self._by_other_key: dict[str, set[int]] = defaultdict(set)
        self._by_short_key: dict[str, set[int]] = defaultdict(set)
        self.exact = lru_cache(2**16)(self._exact)
        self.guessed = lru_cache(2**14)(self._guessed)
        self.similar = lru_cache(2**12)(self._similar)

    def add(self, name: str) -> int:
        """Return the id of a name of the map. A building's name in front of a comma is ignored."""
        if name not in self._ids:
            written = re.split("[,;]", name)[-1].strip()
            spelled = [keys(each) for each in spellings(written) if each]
            known = (self._by_key[each[0]] for each in spelled if each[0] in self._by_key)
            self._ids[name] = street = next(known, len(self.names)) if spelled else 0
            if street == len(self.names):
                self.names.append(written)
            for first, *others in spelled:
                self._by_key.setdefault(first, street)
                for key in others:
                    self._by_other_key[key].add(street)
            for key in _short_keys(written):
                self._by_short_key[key].add(street)
        return self._ids[name]

    def add_other_names(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Let streets be found by second names too."""
        for name, other in pairs:
            if street := self._ids.get(name):
                for key in _keys(other):
                    self._by_other_key[key].add(street)

    def is_called(self, street: int, text: str) -> bool:
        """Whether a text is a street's main name, and no second or former one."""
        return any(self._by_key.get(key) == street for key in _keys(text))

    def begins_a_name(self, word: str) -> bool:
        """Whether some street's name of several words begins with this one."""
        return any(each.text in self._first_words for each in words(word))

    def _exact(self, text: str) -> Streets:
        """Return the streets of this name, however it is abbreviated."""
        return self._under(_keys(text)) or self._under(_keys(text, bold=True))

    def _similar(self, text: str) -> Streets:
        """Return streets to offer for a name: those spelled nearly so, or of another kind."""
        near = [street for *_, other in self._near(text) for street in self._under([other])]
        of_stem = [s for key in _keys(text) for s in self._stems.get(split_kind(key)[0], ())]
        return tuple(dict.fromkeys([*of_stem, *near]))

    def _guessed(self, text: str) -> Streets:
        """Return the streets that a shortened or mistyped name may mean."""
        bare = [key for name in spellings(text) for key in keys(_without_particles(name))]
        short = {street for key in bare for street in self._by_short_key.get(key, ())}
        if meant := tuple(sorted({*short, *self._under(bare)})) or self._with_initials(text):
            return meant
        if meant := self._with_mended_ending(text):
            return meant
        near = self._near(text)
        nearest = [(key, other) for edits, key, other in near if edits == near[0][0]]
        for key, other in nearest:
            # Beside a Buchenweg, Buchenstraße is a name of its own and no mistyped Kuchenstraße.
            stem = split_kind(key)[0]
            if is_slip(key, other) and (stem == split_kind(other)[0] or stem not in self._stems):
                own = {self._by_key[each] for _, each in nearest if each in self._by_key}
                return tuple(sorted(own)) or self._under(each for _, each in nearest)
        return ()

    def _with_mended_ending(self, text: str) -> Streets:
        """Return the streets of a name whose "str." is mistyped."""
        text = text.lower().removesuffix(".")
        cuts = (size for size in (2, 3, 4) if distance(text[-size:], "str") == 1)
        return self._under(key for size in cuts for key in _keys(f"{text[:-size]}str."))

    def _near(self, text: str) -> list[tuple[int, str, str]]:
        """Return (edits, a key of the text, a key of the map), the fewest edits first."""
        return sorted(
            (edits, key, other)
            for key in _keys(text)[:8]
            for edits, other in self._lexicon.near(key, 2 if len(key) > 6 else 1)
        )

    def _under(self, some_keys: Iterable[str]) -> Streets:
        found = set()
        for key in some_keys:
            if key in self._by_key:
                found.add(self._by_key[key])
            found.update(self._by_other_key.get(key, ()))
        return tuple(sorted(found))

    def _with_initials(self, text: str) -> Streets:
        """Return the streets whose words begin like the dotted ones, as in J.-S.-Bach-Str."""
        found: set[int] = set()
        for name in spellings(text):
            if not any(word.dot for word in name) or len(text) < 9:
                continue
            pattern = re.compile(
                " ?".join(
                    rf"(?:{word.text}\w*+|{'|'.join(keys([word]))})"
                    if word.dot or len(word.text) == 1
                    else f"(?:{'|'.join(keys([word], bold=True))})"
                    for word in name
                )
            )
            for start in {key[:3] for key in keys(name[:1])} | {name[0].text[:3]}:
                first, end = (bisect_left(self._spaced, (start + last,)) for last in ("", "\uffff"))
                found.update(s for each, s in self._spaced[first:end] if pattern.fullmatch(each))
        return tuple(sorted(found))

    @cached_property
    def _lexicon(self) -> Lexicon:
        return Lexicon({**self._by_key, **self._by_other_key})

    @cached_property
    def _stems(self) -> dict[str, list[int]]:
        stems = defaultdict(list)
        for key, street in self._by_key.items():
            stems[split_kind(key)[0]].append(street)
        return stems

    @cached_property
    def _spaced(self) -> list[tuple[str, int]]:
        return sorted(
            (" ".join(word.text for word in name), street)
            for street, text in enumerate(self.names)
            for name in spellings(text)
        )

    @cached_property
    def _first_words(self) -> set[str]:
        return {name.partition(" ")[0] for name, _ in self._spaced if " " in name}


def _keys(text: str, *, bold: bool = False) -> list[str]:
    return [key for name in spellings(text) if name for key in keys(name, bold=bold)]


def _without_particles(name: list[Word]) -> list[Word]:
    return [word for word in name if word.text not in PARTICLES and word.text not in ("dr", "prof")]


def _short_keys(text: str) -> Iterator[str]:
    """Yield Rue Colle for Rue de la Colle, and Via Verdi for Via Giuseppe Verdi."""
    if " " not in text and "-" not in text:
        return
    name = words(text)
    if len(bare := _without_particles(name)) < len(name):
        yield from keys(bare)
    elif len(name) == 3 and name[0].text in BEFORE_A_PERSON and name[1].text[:3] != "san":
        yield name[0].text + name[2].text
    if len(bare) > 1 and bare[0].text == "calle":
        yield from keys(bare[1:])

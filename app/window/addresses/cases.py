"""The addresses under review, each with its match and the place that it has without the user."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

from routelab.instances.addresses.matches import Candidate, Match
from routelab.instances.io.tables.cells.places import parse_pair
from routelab.instances.model import Place
from routelab.instances.model.parts import FoundAs
from routelab.widgets.common.address_words import EXACTNESS

Picks = Mapping[Hashable, Candidate]
"""What the user chose, by the key of each row or stop."""
_ROUGH: tuple[FoundAs, ...] = ("between houses", "street", "town")


@dataclass(frozen=True)
class Case:
    """One customer's address. Its `keys` stand for the rows or stops that have it."""

    keys: tuple[Hashable, ...]
    who: str
    address: str
    match: Match
    placed: Candidate | None
    is_depot: bool = False

    @property
    def is_rough(self) -> bool:
        """Whether it has a place, but not that of its own house."""
        return bool(self.placed and self.placed.found_as in _ROUGH)

    def place(self, picks: Picks) -> Candidate | None:
        return picks.get(self.keys[0]) or self.placed

    def state(self, picks: Picks) -> str:
        """Return how exact its place is, or why it has none."""
        if place := self.place(picks):
            chosen = self.keys[0] in picks and place.found_as != "by hand"
            return "chosen, " * chosen + EXACTNESS[place.found_as]
        return self.match.doubt or "not looked up"


def gathered(cases: Iterable[Case]) -> list[Case]:
    """Make one case of the orders that have the same customer, address and place."""
    found: dict[object, Case] = {}
    for case in cases:
        first = found.get(key := (case.who, case.address, case.placed, case.is_depot))
        found[key] = replace(first, keys=first.keys + case.keys) if first else case
    return list(found.values())


def tally(cases: Iterable[Case], picks: Picks) -> str:
    """Return, for instance, "20 at the house, 2 only the street", counting rows or stops."""
    places = (case.place(picks) for case in cases for _ in case.keys)
    counts: Counter[str] = Counter(place.found_as for place in places if place)
    return ", ".join(
        f"{counts[kind]:,} {words}" for kind, words in EXACTNESS.items() if counts[kind]
    )


def by_hand(place: Place) -> Candidate:
    return Candidate(f"{place[1]:.5f}, {place[0]:.5f}", place, "by hand")


def typed_place(text: str) -> Place | None:
    """Return the place of a latitude and a longitude as in "49.98, 11.50", or else None."""
    pair = parse_pair(text.strip())
    if pair is None or abs(pair.first) > 90 or abs(pair.second) > 180:
        return None
    whole = pair.first % 1 == pair.second % 1 == 0  # "49,98" is one number, and no pair
    return None if whole else (pair.second, pair.first)

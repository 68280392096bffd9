"""Places for addresses: those that the user chose, or else a geocoder's."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from routelab.instances.addresses.matches import Address, Geocoder, Match
from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.places import parse_pair
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.io.tables.columns.contents import is_place
from routelab.instances.io.tables.outcome import Lookup
from routelab.instances.io.tables.sheets.sheet import rows_named
from routelab.instances.model import Place
from routelab.instances.streets import Watch, unwatched
from routelab.instances.wording import figure, listed, quoted

MAP_HINT = "--roads MAP or --geocoder MAP|URL"
ITS_ADDRESS = "Its address"
BY_ADDRESS, MAP_WOULD_PLACE, WITHOUT_COORDINATES = PLACE_NOTES = (
    "By address",
    "A map would place the rows with an address",
    "Without coordinates, and so listed as unserved",
)
"""How the notes on a list's places begin, so that they can be dropped when stops are placed."""
_NO_MAP = Match(doubt="needs a map to be looked up in")
_MOST_CANDIDATES = 5
EXACTNESS: Mapping[str, str] = {
    "house": "at the house",
    "between houses": "between two houses",
    "street": "only on the street",
    "town": "only in the town",
    "by hand": "placed by hand",
    "": "not placed",
}


class Remembering:
    """A `Geocoder` that looks no address up twice. Keep one for all the calls of `build`.

    The map or server at `source` is opened when the first address is wanted, as that takes a while.
    """

    def __init__(self, source: str | Geocoder) -> None:
        self._source = source
        self._matches: dict[Address, Match] = {}

    def find(self, addresses: Sequence[Address], watch: Watch = unwatched) -> list[Match]:
        """Return a match for each address."""
        if new := [its for its in dict.fromkeys(addresses) if its not in self._matches]:
            if isinstance(source := self._source, str):
                from routelab.instances.addresses.geocoders import geocoder_for  # slow to import

                source = self._source = geocoder_for(source, watch)
            self._matches.update(zip(new, source.find(new, watch), strict=True))
        return [self._matches[address] for address in addresses]


class Finder:
    """Settles the look-ups of one `build`. `chosen` is `Choices.places`."""

    def __init__(self, geocoder: Geocoder | None, chosen: Mapping[str, str], watch: Watch) -> None:
        self.geocoder, self._watch = geocoder, watch
        self._chosen = {folded(key): (key, text) for key, text in chosen.items()}
        self._used: set[str] = set()

    def settled(self, wanted: Sequence[Lookup]) -> list[Lookup]:
        """Return the look-ups with their matches and places. One without either is dropped."""
        addresses = [*dict.fromkeys(its.address for its in wanted)]
        addresses = [its for its in addresses if any(its) and not is_place(its.street)]
        found = dict.fromkeys(addresses, _NO_MAP)
        if self.geocoder and addresses:
            found = dict(zip(addresses, self.geocoder.find(addresses, self._watch), strict=True))
        settled = []
        for lookup in wanted:
            match = found.get(lookup.address, Match())
            if place := self._by_hand(lookup):
                settled.append(replace(lookup, match=match, place=place, found_as="by hand"))
            elif best := match.certain:
                settled.append(
                    replace(lookup, match=match, place=best.place, found_as=best.found_as)
                )
            elif any(lookup.address):
                settled.append(replace(lookup, match=match))
        return settled

    def is_chosen(self, lookup: Lookup) -> bool:
        """Whether the user has given its place."""
        return self._by_hand(lookup) is not None

    def notes(self) -> list[str]:
        """Return the note on chosen places that nothing took."""
        idle = [quoted(key) for word, (key, _) in self._chosen.items() if word not in self._used]
        text = f"No row without coordinates is {listed(idle)}, so that place is not used (--place)."
        return [text] if idle else []

    def _by_hand(self, lookup: Lookup) -> Place | None:
        words = map(folded, (lookup.row_key, str(lookup.address))) if self._chosen else ()
        if keys := [word for word in words if word in self._chosen]:
            self._used.update(keys)
            key, text = self._chosen[keys[0]]
        elif is_place(text := lookup.address.street):  # pasted over the address in the list
            key = lookup.row_key
        else:
            return None
        pair = parse_pair(text)
        if not pair or abs(pair.first) > 90 or abs(pair.second) > 180:
            cause = f"the place of {quoted(key)} must be a latitude and a longitude"
            raise InputError(f"{cause}, such as 49.98, 11.50, not {quoted(text)}")
        return pair.second, pair.first


def doubt_of(match: Match) -> str:
    """Return why an address has no place, and its candidates, worded to follow the address."""
    candidates = [
        f"{its.label} at {figure(its.place[1], 6)},{figure(its.place[0], 6)}"
        for its in match.candidates[:_MOST_CANDIDATES]
    ]
    if (more := len(match.candidates) - _MOST_CANDIDATES) > 0:
        candidates.append(f"and {more:,} more")
    why = f"cannot be placed ({match.doubt})" if match.doubt else "is not found"
    return f"{why}. It may be {'; '.join(candidates)}" if candidates else why


def why_unplaced(address: str, match: Match) -> str:
    """Return the reason for leaving out a stop whose address is in doubt."""
    return f"{ITS_ADDRESS}{f', {address},' * bool(address)} {doubt_of(match)}."


def exactness(lookups: Iterable[Lookup]) -> str:
    """Return how many places are how exact, with the rows of those that are not at a house."""
    rows: dict[str, list[int]] = {found_as: [] for found_as in EXACTNESS}
    for lookup in lookups:
        rows[lookup.found_as].append(lookup.row)
    return ", ".join(
        f"{len(its):,} {EXACTNESS[key]}" + f" ({rows_named(sorted({*its}))})" * (key != "house")
        for key, its in rows.items()
        if its
    )


def depot_note(lookup: Lookup) -> str:
    """Return where a depot is that was typed as an address."""
    best = None if lookup.found_as == "by hand" else lookup.match.certain
    return f"The depot is {best.label if best else lookup.address}, {EXACTNESS[lookup.found_as]}."

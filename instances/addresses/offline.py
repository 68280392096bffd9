"""Looks addresses up in a map, and says when the user must choose."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import dist
from typing import NamedTuple

import numpy as np

from routelab.instances.addresses.directory import Directory, Interpolation
from routelab.instances.addresses.houses import Houses, Spot
from routelab.instances.addresses.matches import Address, Candidate, Match
from routelab.instances.addresses.numbers import Number
from routelab.instances.addresses.postcodes import Postcodes
from routelab.instances.addresses.readings import Reading, locality, readings
from routelab.instances.addresses.sites import VILLAGE_RADIUS, Ids, Sites
from routelab.instances.addresses.spelling import split_kind, words
from routelab.instances.addresses.street_names import Streets
from routelab.instances.addresses.whereabouts import Whereabouts, narrowed, whereabouts
from routelab.instances.streets import Watch, unwatched
from routelab.instances.wording import figure, quoted

SHORT_STREET = 300.0
"""The metres of the longest street whose middle may stand for any of its houses."""
MOST_CANDIDATES = 12
_SAME_PLACE = 50.0  # metres between the matches of two names, if they are names of one street
_ONE_ROAD = 3_000.0  # metres within which a road through open land is taken for the house's own
_GUESS_COST = 1.0  # of a typo, on the scale of a reading's cost
_MOST_READINGS = 40


class _Scope(NamedTuple):
    """The sites of a street that fit a locality, those that may, and why none does."""

    houses: Houses
    others: Houses | None
    doubt: str
    in_one_village: bool


class _Result(NamedTuple):
    spots: list[Spot]
    doubt: str = ""


class MapGeocoder:
    """A `Geocoder` that knows the addresses of one map. With its `key`, a large index is cached."""

    def __init__(self, directory: Directory, watch: Watch = unwatched, key: str = "") -> None:
        self._sites = Sites(directory, watch, key)
        self._postcodes = Postcodes(directory)
        self._lines: dict[int, list[Interpolation]] = defaultdict(list)
        for line in directory.interpolations:
            self._lines[line.first].append(line)
        self._scope = lru_cache(2**12)(self._new_scope)
        self._whole = lru_cache(2**6)(lambda s: Houses(self._sites, self._sites.on(s), self._lines))

    def find(self, addresses: Sequence[Address], watch: Watch = unwatched) -> list[Match]:
        """Return a match for each address."""
        matches = dict.fromkeys(addresses, Match())
        for done, address in enumerate(matches):
            if done % 50 == 0:
                watch("Looking up addresses", done / len(matches))
            matches[address] = self._match(address)
        return [matches[address] for address in addresses]

    def _match(self, address: Address) -> Match:
        """Take the likeliest reading whose street is on the map."""
        if coded := self._postcodes.read(address):
            return self._labelled(self._in_postcode(*coded))
        cuts, first = readings(address)[:_MOST_READINGS], None
        for reading, streets, guessed in self._streets(cuts):
            if first and reading.at != first[0].at:
                continue
            where = whereabouts(self._sites.towns, address, reading)
            result = self._on_streets(streets, reading, where, guessed)
            if not result.doubt or not (where.unknown and reading.cut_off):
                return self._labelled(result)
            first = first or (reading, result)  # the street may end elsewhere
        return self._labelled(first[1]) if first else self._without_street(address, cuts)

    def _in_postcode(self, rows: Ids, number: Number) -> _Result:
        houses = Houses(self._sites, rows, self._lines)
        if spots := houses.at(number) or houses.beside(number, in_order=False):
            return _Result(spots, f"fits {_places(spots)}" if len(spots) > 1 else "")
        return _Result(houses.streets, f"the map has no number {number.names[0]} in that postcode")

    def _streets(self, cuts: list[Reading]) -> Iterator[tuple[Reading, Streets, bool]]:
        names = self._sites.streets
        tries = [(cut.cost + _GUESS_COST * guess, guess, cut) for guess in (0, 1) for cut in cuts]
        for _, guess, cut in sorted(tries, key=lambda each: each[0]):
            streets = names.exact(cut.street)
            if guess:
                streets = () if streets else names.guessed(cut.street)
            if streets and _names_the_town(cut):  # Unknown Street 3, Neudorf is not Neudorf 3
                streets = tuple(street for street in streets if not self._is_village(street))
            if streets:
                yield cut, streets, bool(guess)

    def _on_streets(
        self, streets: Streets, reading: Reading, where: Whereabouts, guessed: bool
    ) -> _Result:
        fitting = [street for street in streets if not self._scope(street, where).doubt]
        found = {s: self._on_street(s, reading.number, where) for s in fitting or streets}
        if len(found) > 1:  # a street's own name counts for more than another's second name
            own = [s for s in found if self._sites.streets.is_called(s, reading.street)]
            if any(found[street].spots[0].found_as == "house" for street in own):
                found = {street: found[street] for street in own}
        results = sorted(found.values(), key=lambda result: result.spots[0].found_as != "house")
        spots, doubt = results[0]
        every = [spot for result in results for spot in result.spots]
        if self._may_be_longer(reading):
            doubt = _no_street(f"{reading.dropped} {reading.street}".strip())
        if not fitting:
            centres = self._town_spots(where)
            if centres:
                every.sort(key=lambda spot: dist(spot.point, centres[0].point))
            alike = self._alike(reading, where)
            return _Result([*[*alike, *every][: MOST_CANDIDATES - 1], *centres], doubt)
        if any(dist(spot.point, spots[0].point) > _SAME_PLACE for spot in every[len(spots) :]):
            return _Result(every, f"{quoted(reading.street)} fits {len(results)} streets")
        unsure = (guessed or reading.dropped) and spots[0].found_as != "house"
        if not doubt and unsure:
            doubt = _no_street(f"{reading.dropped} {reading.street}".strip())
        return _Result(spots, doubt)

    def _on_street(self, street: int, number: Number | None, where: Whereabouts) -> _Result:
        houses, others, doubt, in_one_village = self._scope(street, where)
        spots = houses.at(number) if number else []
        if number and not spots and others and (elsewhere := others.at(number)):
            doubt = doubt or f"the map has number {number.names[0]} only in a place nearby"
            return _Result([*elsewhere, *houses.streets], doubt)
        if number and not spots and in_one_village:
            spots = houses.beside(number, in_order=not self._is_village(street))
        if not spots:
            return self._along_street(street, number, houses, doubt)
        if len(spots) > 1 and where.district:
            code = self._sites.districts.get(where.district)
            coded = [s for s in spots if self._sites.postcode[s.site] == code]
            if all(self._sites.stated[spot.site] for spot in spots):
                spots = coded or spots
        if len(spots) == 1 and not in_one_village:
            spots = spots + self._rivals(spots[0], houses)
        return _Result(spots, doubt or (f"fits {_places(spots)}" if len(spots) > 1 else ""))

    def _along_street(
        self, street: int, number: Number | None, houses: Houses, doubt: str
    ) -> _Result:
        spots = houses.streets
        lacking = f"the map has no number {number.names[0]}" if number else "has no house number"
        if self._is_village(street):
            spots = [spot._replace(found_as="town") for spot in spots]
            return _Result(spots, doubt or f"{lacking}, so only the village is known")
        if len(spots) > 1:
            doubt = doubt or f"{lacking}, and the street is in {_places(spots)}"
        elif not spots[0].length:
            doubt = doubt or lacking
        elif spots[0].length > SHORT_STREET:
            length = figure(spots[0].length / 1000, 1)
            doubt = doubt or f"{lacking}, and the street is {length} km long"
        return _Result(spots, doubt)

    def _rivals(self, house: Spot, houses: Houses) -> list[Spot]:
        """Return the streets of the name in other villages, whose house the map may just lack."""
        sites, rows = self._sites, houses.rows
        own = set(sites.stretch[rows[sites.village[rows] == sites.village[house.site]]].tolist())
        built_up = set(sites.stretch[rows[rows < sites.houses]].tolist())

        def counts(spot: Spot) -> bool:
            stretch, village = sites.stretch[spot.site], sites.village[spot.site]
            in_village = (
                village > 0 and dist(spot.point, sites.centres[village - 1]) < VILLAGE_RADIUS
            )
            far = dist(spot.point, house.point) > _ONE_ROAD
            return stretch not in own and (stretch in built_up or in_village or far)

        return list(filter(counts, houses.streets))

    def _without_street(self, address: Address, cuts: list[Reading]) -> Match:
        """Offer similar streets, and the town."""
        towns = self._sites.towns
        whole = whereabouts(towns, address, Reading(0, "", None, "", address.street))
        if not cuts or (whole.towns and not whole.remark and towns.exact(address.street)):
            spots = self._town_spots(whole)
            return self._labelled(_Result(spots, "has no street"))
        cuts = [cut for cut in cuts if cut.at == cuts[0].at]
        wheres = [whereabouts(towns, address, cut) for cut in cuts]
        cut, where = next(
            (each for each in zip(cuts, wheres, strict=True) if not each[1].unknown),
            (cuts[0], wheres[0]),
        )
        centres = self._town_spots(where if where.towns or where.district else whole)
        only_town = whole.towns and not whole.remark and not address.town
        doubt = "has no street" if only_town else _no_street(cut.street)
        return self._labelled(_Result([*self._alike(cut, where), *centres], doubt))

    def _alike(self, reading: Reading, where: Whereabouts) -> list[Spot]:
        similar = self._sites.streets.similar(reading.street)
        there = [street for street in similar if not self._scope(street, where).doubt]
        return [self._on_street(street, reading.number, where).spots[0] for street in there[:3]]

    def _town_spots(self, where: Whereabouts) -> list[Spot]:
        """Return the centres of the town, whose `site` is minus its id, or else of the postcode."""
        sites, spots = self._sites, []
        for town in where.towns[0].ids if where.towns else ():
            centres = list(sites.centres[sites.centre_names == town])
            if not centres and town in sites.postal_towns:
                centres = [np.median(sites.points[sites.town == town], axis=0)]
            spots += [Spot(centre, -town, "town") for centre in centres]
        if not spots and (code := sites.districts.get(where.district)):
            rows = np.flatnonzero(sites.postcode == code)
            if len(rows) and (town := self._town(rows[len(rows) // 2])):
                spots = [Spot(np.median(sites.points[rows], axis=0), -town, "town")]
        return spots

    def _may_be_longer(self, reading: Reading) -> bool:
        """Whether what was taken for a firm may belong to the street, as in Kremser Landstraße."""
        if reading.dropped and not self._sites.towns.exact(reading.dropped):
            *earlier, last = reading.dropped.split()
            is_name = last.lower().endswith("er") or self._sites.streets.begins_a_name(last)
            return (is_name and not earlier) or _ends_like_street(reading.dropped)
        return not reading.number and _ends_like_street(reading.before)

    def _is_village(self, street: int) -> bool:
        """Whether the houses are numbered through a village that has no streets."""
        sites = self._sites
        return sites.on(street)[-1] < sites.houses and sites.towns.has(sites.streets.names[street])

    def _new_scope(self, street: int, where: Whereabouts) -> _Scope:
        rows, others, doubt = narrowed(self._sites, street, where)
        whole = len(rows) > 1000 and len(rows) == len(self._sites.on(street))
        villages = self._sites.village[rows]
        return _Scope(
            self._whole(street) if whole else Houses(self._sites, rows, self._lines),
            Houses(self._sites, others, self._lines) if len(others) else None,
            doubt,
            bool((villages == villages[0]).all()) or len(set(self._sites.stretch[rows])) == 1,
        )

    def _town(self, site: int) -> int:
        sites = self._sites
        columns = (sites.town, sites.settlement, sites.municipality, sites.nearest)
        return next((int(column[site]) for column in columns if column[site]), 0)

    def _labelled(self, result: _Result) -> Match:
        spots = list({(spot.site, *spot.point): spot for spot in result.spots}.values())
        return Match(tuple(self._candidates(spots[:MOST_CANDIDATES])), result.doubt)

    def _candidates(self, spots: list[Spot]) -> Iterable[Candidate]:
        """Label the spots. Those with one address also say where they are."""
        sites = self._sites
        labels = [self._label(spot) for spot in spots]
        for detail in (self._neighbourhood, self._coordinates) if len(spots) > 1 else ():
            counts = Counter(labels)
            labels = [
                label + detail(spot) if counts[label] > 1 else label
                for label, spot in zip(labels, spots, strict=True)
            ]
        for label, spot in zip(labels, spots, strict=True):
            yield Candidate(label, sites.degrees(spot.point), spot.found_as)

    def _label(self, spot: Spot) -> str:
        sites, site = self._sites, spot.site
        if site < 0:
            return sites.towns.names[-site]
        postcode = sites.postcodes[sites.postcode[site]] if sites.stated[site] else ""
        if site < sites.houses and spot.found_as == "house":
            postcode = sites.directory.texts[sites.directory.postcode[site]] or postcode
        street, town = sites.streets.names[sites.street[site]], sites.towns.names[self._town(site)]
        if spot.found_as == "town":
            return street if street == town else f"{street}, {town}".strip(", ")
        return str(Address(street, spot.number, postcode, town))

    def _neighbourhood(self, spot: Spot) -> str:
        sites, site = self._sites, spot.site
        part = site >= 0 and (sites.suburb[site] or sites.quarter[site] or sites.nearest[site])
        return f" ({sites.towns.names[part]})" if part and part != self._town(site) else ""

    def _coordinates(self, spot: Spot) -> str:
        longitude, latitude = self._sites.degrees(spot.point)
        return f" at {latitude:.4f}, {longitude:.4f}"


def _places(spots: list[Spot]) -> str:
    return f"{len(spots)} places" if len(spots) <= MOST_CANDIDATES else "many places"


def _no_street(name: str) -> str:
    return f"the map has no street {quoted(name)}"


def _names_the_town(cut: Reading) -> bool:
    """Whether a village's name, read as the street, is more likely the town of the address."""
    before = cut.before.strip(" ,")
    if cut.number and cut.number_first and cut.number.value > 999 and cut.cut_off[:1].isdigit():
        return True  # 3500 Neudorf 3
    if not before or (cut.number and not cut.number_first):
        return False
    return not cut.number or _ends_like_street(before) or not locality(cut.after).district


def _ends_like_street(text: str) -> bool:
    name = [word.text for word in words(text) if not word.text[0].isdigit()]
    return bool(name) and split_kind(f"x{name[-1]}")[1] not in ("", "markt")

"""A generated region whose villages share their street names and postcodes, as real ones do."""

from itertools import product

import numpy as np

from routelab.instances.addresses.directory import Directory
from routelab.instances.addresses.matches import Address
from routelab.instances.streets import Lines, Towns

_SHARED = ("Hauptstraße", "Kirchengasse", "Bahnhofstraße", "Schulweg", "Am Anger", "Mühlbachweg")
_SHARED += ("Obere Dorfstraße", "Untere Dorfstraße", "Dr.-Karl-Renner-Platz", "Sankt-Georg-Straße")
_STARTS = ("Alt", "Bären", "Eben", "Frauen", "Grün", "Hoch", "König", "Lang", "Mauer", "Neu")
_STARTS += ("Oster", "Pfaffen", "Rohr", "Schön", "Trauben", "Unter", "Vogel", "Weiß", "Zell")
_MIDDLES = ("", "lins", "mars", "wolfs", "gers", "hart", "bolds", "rich", "precht", "kof", "zwick")
_ENDS = ("dorf", "bach", "kirchen", "hausen", "stetten", "brunn", "feld", "thal", "reith", "heim")
_NAMES = tuple(a + b + c for b, a, c in product(_MIDDLES, _STARTS, _ENDS))
_DEGREES = np.array([1 / 74_400, 1 / 111_195])  # for a metre, at 48 degrees north
_SPACING, _STREETS, _NUMBERS = 3_000, 20, 25
HOUSES = _STREETS * _NUMBERS
"""In each village."""


class Region:
    """Four villages share a postcode. One in ten has no streets.

    In a third of the villages, no house is tagged with its town or postcode. In the others, half.
    """

    def __init__(self, villages: int, seed: int) -> None:
        random, side = np.random.default_rng(seed), int(np.ceil(villages**0.5))
        names = [
            _NAMES[k % len(_NAMES)] + ("", " am See", " im Tal")[k // len(_NAMES) % 3]
            for k in range(villages)
        ]
        rows, columns = np.divmod(np.arange(villages), side)
        centres = np.column_stack([columns, rows]) * _SPACING + random.uniform(
            0, 500, (villages, 2)
        )
        codes = [str(2000 + code) for code in rows // 2 * side + columns // 2]
        streets = []
        for k, name in enumerate(names):
            own = random.choice(len(_NAMES) * 3, _STREETS - len(_SHARED), replace=False).tolist()
            kinds = (_NAMES[n // 3] + ("er Straße", "gasse", "weg")[n % 3] for n in own)
            streets += [name] * _STREETS if k % 10 == 9 else [*_SHARED, *kinds]
        village, on_street = np.divmod(np.arange(villages * HOUSES), HOUSES)
        street, along = np.divmod(on_street, _NUMBERS)
        number = np.where(village % 10 == 9, random.permutation(HOUSES)[on_street], along) + 1
        offsets = np.column_stack([along // 2 * 40 - 250, street * 60 - 600 + along % 2 * 20])
        self.places = (centres[village] + offsets) * _DEGREES + (14, 48)
        texts = tuple(dict.fromkeys(["", *map(str, range(HOUSES + 1)), *streets, *names, *codes]))
        ids = {text: k for k, text in enumerate(texts)}

        def column(some: list[str], rows: np.ndarray) -> np.ndarray:
            return np.array([ids[text] for text in some], np.int32)[rows]

        self._columns = (
            column(streets, village * _STREETS + street),
            (number + 1).astype(np.int32),
            column(codes, village),
            column(names, village),
        )
        tagged = (village % 3 > 0) & (random.random(len(village)) < 0.5)
        starts = self.places[::_NUMBERS] + _DEGREES * (0, 10)
        self.directory = Directory(
            places=self.places,
            street=self._columns[0],
            number=self._columns[1],
            postcode=self._columns[2] * tagged,
            town=self._columns[3] * tagged,
            suburb=np.zeros(len(village), np.int32),
            texts=texts,
            lines=Lines(
                np.stack([starts, starts + _DEGREES * (500, 0)], axis=1).reshape(-1, 2),
                np.arange(len(starts) + 1) * 2,
                np.zeros(len(starts), np.int8),
                named := tuple(dict.fromkeys(["", *streets])),
                _ids(named, streets) * (village[::_NUMBERS] % 10 != 9),
                Towns(
                    names=tuple(names),
                    places=centres * _DEGREES + (14, 48),
                    rank=np.ones(villages, np.int8),
                ),
            ),
        )

    def address(self, house: int) -> Address:
        """Return a house's whole address, whatever the map says of it."""
        return Address(*(self.directory.texts[column[house]] for column in self._columns))


def _ids(known: tuple[str, ...], texts: list[str]) -> np.ndarray:
    ids = {text: k for k, text in enumerate(known)}
    return np.array([ids[text] for text in texts])

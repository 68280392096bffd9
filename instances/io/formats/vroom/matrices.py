"""The matrices of a VROOM request, and the places that its jobs and vehicles have in them."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.io.matrices.parsing import cells
from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import Place
from routelab.instances.roads.vehicle import known_profile
from routelab.instances.travel import Floats
from routelab.instances.wording import quoted

_CARS = {"car", "driving", "driving-car", "auto"}
_KINDS = ("durations", "distances", "costs")


class Spot(NamedTuple):
    """Where something is: its coordinates, and its row of the matrices."""

    place: Place | None
    row: int | None

    @property
    def location(self) -> Place | int | None:
        """What two spots share if VROOM takes them for one location."""
        return self.place if self.row is None else self.row


class Matrices:
    """Those of the vehicles' profiles, if the request has any.

    The `main` profile has the instance's own legs, which roads or other matrices may replace.
    `by_car` is whether those are a car's, as straight lines and a map's roads are.
    """

    def __init__(self, request: Fields, vehicles: Sequence[Fields], *, by_car: bool) -> None:
        names = [name for name, _ in Counter(map(profile_of, vehicles)).most_common()]
        given, old = request.get("matrices"), request.get("matrix")
        self._by_profile: dict[str, dict[str, Floats]] = {}
        if given:
            parts = request.part("matrices")
            found = (name for name in names if parts.get(name) is not None)
            self._by_profile = {name: _matrices(parts.part(name)) for name in found}
            parts.ignore_the_rest()
            if not self._by_profile:
                cause = f"matrices has nothing for the vehicles' profile {quoted(names[0])}"
                raise InputError(cause)
        elif old is not None:
            only = {"durations": _matrix(old, "durations")}
            self._by_profile = dict.fromkeys(names, only)
        own = self._by_profile
        if own:
            self.main = max(own, key=lambda n: (by_car and n in _CARS, "distances" in own[n]))
        else:
            self.main = "car" if by_car else names[0]
        self.others = [name for name in own if not _same(own[name], own[self.main])]
        self._size = min((len(each["durations"]) for each in own.values()), default=0)

    def spot(self, fields: Fields, key: str) -> Spot | None:
        """Return the `location`, `start` or `end` of an object, if it has one."""
        place, row = fields.place(key), fields.whole(f"{key}_index")
        if place is None and row is None:
            return None
        if not self._size:
            if place is None:
                raise fields.error(key, "[longitude, latitude], as the request has no matrices")
            return Spot(place, None)
        if row is None or row >= self._size:
            raise fields.error(f"{key}_index", f"a row of the matrices, from 0 to {self._size - 1}")
        return Spot(place, row)

    def between(self, spots: Sequence[Spot], profile: str) -> dict[str, Floats]:
        """Return each matrix of a profile with a row for each of the spots."""
        if not self._size:
            return {}
        cells.check_size(len(spots))
        rows = np.array([spot.row for spot in spots])
        found = {key: each[np.ix_(rows, rows)] for key, each in self._by_profile[profile].items()}
        for matrix in found.values():
            np.fill_diagonal(matrix, 0.0)
        return found

    def on_a_map(self, vehicle: Fields) -> str:
        """Return the profile that a vehicle has beside a map. A car's, or an unknown one, is ""."""
        name = profile_of(vehicle)
        return name if name in self.others or (name not in _CARS and known_profile(name)) else ""

    def has(self, profile: str, key: str) -> bool:
        """Whether a profile has a matrix of this kind. One without any has those of `main`."""
        return key in self._by_profile.get(profile, self._by_profile.get(self.main, {}))

    def check_profiles(self, vehicles: Sequence[Fields], remarks: Remarks, *, on_map: bool) -> None:
        """Report the vehicles for whose profile there are no legs."""
        known = self._by_profile or (_CARS if self.main in _CARS else {self.main})
        rule = f"profiles that have no matrices, and would drive like {quoted(self.main)}"
        for vehicle in vehicles:
            if (name := profile_of(vehicle)) not in known and not (on_map and known_profile(name)):
                remarks.unmet("profiles", rule, vehicle.label)


def profile_of(vehicle: Fields) -> str:
    """Return the name of a vehicle's profile."""
    return vehicle.text("profile") or "car"


def _same(first: dict[str, Floats], second: dict[str, Floats]) -> bool:
    return first.keys() == second.keys() and all(np.array_equal(first[k], second[k]) for k in first)


def _matrix(rows: Any, key: str) -> Floats:
    """The diagonal is kept: VROOM drives it between two tasks at one location."""
    matrix = cells.from_json(rows, f"the matrix of {key}")
    np.fill_diagonal(matrix, [min(max(row[k] or 0, 0), MAX_NUMBER) for k, row in enumerate(rows)])
    return np.nan_to_num(matrix, copy=False, posinf=np.inf)


def _matrices(profile: Fields) -> dict[str, Floats]:
    matrices = {
        key: _matrix(profile.get(key), key) for key in _KINDS if profile.get(key) is not None
    }
    if "durations" not in matrices:
        raise profile.error("durations", "a matrix of seconds")
    if len({len(matrix) for matrix in matrices.values()}) > 1:
        sizes = ", ".join(f"{len(matrix)} rows of {key}" for key, matrix in matrices.items())
        raise InputError(f"the matrices differ in size: {sizes}")
    return matrices

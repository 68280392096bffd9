"""The matrices of a VROOM request, and the places that its jobs and vehicles have in them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.io.matrices.parsing import cells
from routelab.instances.model import Place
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
    """Those of the commonest profile, if the request has any."""

    def __init__(self, request: Fields, vehicles: Sequence[Fields]) -> None:
        self._profiles = {vehicle.label: vehicle.text("profile") or "car" for vehicle in vehicles}
        names = [name for name, _ in Counter(self._profiles.values()).most_common()]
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
            only = {"durations": cells.from_json(old, "the matrix of durations")}
            self._by_profile = dict.fromkeys(names, only)
        self._profile = next(iter(self._by_profile), names[0])
        self._used = self._by_profile.get(self._profile, {})

    def spot(self, fields: Fields, key: str) -> Spot | None:
        """Return the `location`, `start` or `end` of an object, if it has one."""
        place, row = fields.place(key), fields.whole(f"{key}_index")
        if place is None and row is None:
            return None
        if not self._used:
            if place is None:
                raise fields.error(key, "[longitude, latitude], as the request has no matrices")
            return Spot(place, None)
        size = len(self._used["durations"])
        if row is None or row >= size:
            raise fields.error(f"{key}_index", f"a row of the matrices, from 0 to {size - 1}")
        return Spot(place, row)

    def between(self, spots: Sequence[Spot]) -> dict[str, Floats]:
        """Return each matrix with a row for each of the spots."""
        if not self._used:
            return {}
        cells.check_size(len(spots))
        rows = np.array([spot.row for spot in spots])
        return {key: matrix[np.ix_(rows, rows)] for key, matrix in self._used.items()}

    def check_profiles(self, by_car: bool, remarks: Remarks) -> None:
        """Report the vehicles whose legs are not those of the plan, which may be a car's."""
        alike = _CARS if by_car and not self._used else {self._profile}
        if alike & _CARS and not self._used:
            alike = _CARS
        for name, own in self._by_profile.items():
            if own.keys() == self._used.keys() and all(
                np.array_equal(own[key], self._used[key]) for key in own
            ):
                alike = alike | {name}
        rule = f"profiles other than {quoted('car' if alike is _CARS else self._profile)}"
        for label, name in self._profiles.items():
            if name not in alike:
                remarks.unmet("profiles", rule, label)


def _matrices(profile: Fields) -> dict[str, Floats]:
    matrices = {
        key: cells.from_json(profile.get(key), f"the matrix of {key}")
        for key in _KINDS
        if profile.get(key) is not None
    }
    if "durations" not in matrices:
        raise profile.error("durations", "a matrix of seconds")
    if len({len(matrix) for matrix in matrices.values()}) > 1:
        sizes = ", ".join(f"{len(matrix)} rows of {key}" for key, matrix in matrices.items())
        raise InputError(f"the matrices differ in size: {sizes}")
    return matrices

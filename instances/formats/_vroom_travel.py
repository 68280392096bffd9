"""The legs of a VROOM request, and what its vehicles' costs and limits come to on them."""

from collections import Counter
from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from routelab.instances._wording import quoted
from routelab.instances.errors import InputError
from routelab.instances.formats._vroom_fields import Fields, Remarks
from routelab.instances.matrices import cells
from routelab.instances.matrices.straight import NOTE, straight_lines
from routelab.instances.model import Place
from routelab.instances.tables.choices import DEFAULT_SPEED
from routelab.instances.travel import Floats, Travel

_HOUR = 3600
_LEAST_FACTOR = 0.001


class Spot(NamedTuple):
    """Where something is: its coordinates, and its row of the matrices."""

    place: Place | None
    row: int | None


class Legs:
    """The matrices of the commonest profile. Without any, the legs are straight lines."""

    def __init__(self, request: Fields, vehicles: Sequence[Fields], remarks: Remarks) -> None:
        self._remarks = remarks
        self._matrices = _matrices(request, vehicles, remarks)
        self._priced = any(vehicle.get("costs") for vehicle in vehicles)
        factors = [vehicle.number("speed_factor", 1.0) for vehicle in vehicles]
        self._factor = min(factors)
        if self._factor < _LEAST_FACTOR:
            slowest = vehicles[factors.index(self._factor)]
            raise slowest.error("speed_factor", f"above 0, and at least {_LEAST_FACTOR:g}")
        if faster := [v.label for v, f in zip(vehicles, factors, strict=True) if f > self._factor]:
            remarks.add("Every vehicle drives as slowly as the least speed_factor says", *faster)
        self._measure = next(
            (key for key in ("distances", "costs", "durations") if key in self._matrices), "lines"
        )
        self.metres = self._measure in ("distances", "lines")

    def spot(self, fields: Fields, key: str) -> Spot | None:
        """Return the `location`, `start` or `end` of an object, if it has one."""
        place, row = fields.place(key), fields.whole(f"{key}_index")
        if place is None and row is None:
            return None
        if not self._matrices:
            if place is None:
                raise fields.error(key, "[longitude, latitude], as the request has no matrices")
            return Spot(place, None)
        size = len(self._matrices["durations"])
        if row is None or row >= size:
            raise fields.error(f"{key}_index", f"a row of the matrices, from 0 to {size - 1}")
        return Spot(place, row)

    def travel(self, spots: Sequence[Spot]) -> Travel:
        if not self._matrices:
            points = np.array([spot.place for spot in spots])
            return straight_lines(points, DEFAULT_SPEED * self._factor)
        cells.check_size(len(spots))
        rows = np.array([spot.row for spot in spots])
        chosen = {key: matrix[np.ix_(rows, rows)] for key, matrix in self._matrices.items()}
        chosen["durations"] /= self._factor
        if self._measure == "durations":
            self._remarks.add(f"{NOTE}There are no distances, so those shown are driving seconds")
        elif self._measure == "costs":
            self._remarks.add(f"{NOTE}There are no distances, so those shown are the costs matrix")
        elif "costs" in chosen:
            self._remarks.add(f"{NOTE}The costs are not used")
        if self._measure == "distances" and not self._priced:
            self._remarks.add("The distance is minimised, where VROOM minimises the driving time")
        return Travel(
            distances=chosen[self._measure],
            durations=chosen["durations"],
            source="The request's matrices",
        )

    def terms(self, vehicle: Fields, travel: Travel) -> dict[str, Any]:
        """Return the costs and limits of a vehicle type. VROOM prices and limits driving alone."""
        remark, label, costs = self._remarks.add, vehicle.label, vehicle.part("costs")
        per_second, per_metre = (
            costs.number("per_hour", _HOUR) / _HOUR,
            costs.number("per_km") / 1e3,
        )
        driving, length = (
            vehicle.number("max_travel_time", inf),
            vehicle.number("max_distance", inf),
        )
        if costs.number("per_task_hour"):
            remark("The cost per_task_hour is not counted", label)
        if not self.metres and (per_metre or length < inf):
            remark("per_km and max_distance are not honoured without a matrix of distances", label)
            per_metre, length = 0.0, inf
        terms = {"fixed_cost": costs.number("fixed"), "max_distance": length}
        # The driving time in one unit of distance, where that is the same on every leg.
        if pace := {"lines": 1 / travel.speed, "durations": 1.0}.get(self._measure):
            rate = per_metre + per_second * pace
            if driving < inf:
                remark("max_travel_time is kept as the distance that is driven in that time", label)
            terms["max_distance"] = min(length, driving / pace)
            return terms | {"distance_cost": rate if self._priced else 1.0}
        if driving < inf:
            remark("max_travel_time limits the whole route, with its service and waiting", label)
        terms["max_duration"] = driving
        if self._measure == "distances" and self._priced:
            if per_second:
                remark("The cost per_hour is also charged for service and waiting", label)
            terms |= {"distance_cost": per_metre, "time_cost": per_second}
        return terms


def _matrices(request: Fields, vehicles: Sequence[Fields], remarks: Remarks) -> dict[str, Floats]:
    profiles = [vehicle.text("profile") or "car" for vehicle in vehicles]
    given, old = request.get("matrices"), request.get("matrix")
    if not given and old is None:
        if others := [v.label for v, p in zip(vehicles, profiles, strict=True) if "car" not in p]:
            remarks.add("Profiles are not told apart: every vehicle travels as a car", *others)
        return {}
    by_profile = Fields(given or {p: {"durations": old} for p in profiles}, "matrices")
    usable = [p for p, _ in Counter(profiles).most_common() if by_profile.get(p) is not None]
    if not usable:
        raise InputError(f"matrices has nothing for the vehicles' profile {quoted(profiles[0])}")
    if others := [v.label for v, p in zip(vehicles, profiles, strict=True) if p != usable[0]]:
        remarks.add(f"Every vehicle uses the matrices of the profile {quoted(usable[0])}", *others)
    profile = by_profile.part(usable[0])
    matrices = {
        key: cells.from_json(profile.get(key), f"the matrix of {key}")
        for key in ("durations", "distances", "costs")
        if profile.get(key) is not None
    }
    if "durations" not in matrices:
        raise profile.error("durations", "a matrix of seconds")
    if len({len(matrix) for matrix in matrices.values()}) > 1:
        sizes = ", ".join(f"{len(matrix)} rows of {key}" for key, matrix in matrices.items())
        raise InputError(f"the matrices differ in size: {sizes}")
    for key, label in profile.unused():
        remarks.add(f"The key {quoted(key)} is unknown and not used", label)
    return matrices

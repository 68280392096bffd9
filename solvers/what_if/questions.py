"""The questions that can be asked of an instance, and why some of them do not apply."""

from collections.abc import Callable
from typing import NamedTuple

from routelab.instances.errors import InputError
from routelab.instances.io.exports.vehicles import vehicle_names
from routelab.instances.model import Instance
from routelab.instances.plan import Plan
from routelab.instances.wording import listed, quoted
from routelab.solvers.what_if import changes, vehicles

TITLES = {
    "fewer": "A vehicle fewer",
    "more": "A vehicle more",
    "earlier": "Shifts an hour earlier",
    "longer": "Shifts an hour longer",
    "trip": "One more trip",
    "orders": "Orders 10 % larger",
    "capacity": "10 % more capacity",
}
OF_A_VEHICLE = {"fewer": vehicles.why_needed, "more": vehicles.why_no_more}
"""The questions about one vehicle type, each with why it does not apply to a type."""
_OF_THE_FLEET: dict[str, Callable[[Instance], changes.Changed]] = {
    "earlier": changes.earlier_shifts,
    "longer": changes.longer_shifts,
    "trip": changes.another_trip,
    "orders": changes.larger_orders,
    "capacity": changes.larger_vehicles,
}


class Question(NamedTuple):
    """A `key` of `TITLES`. Without a `vehicle` type, the sensible one is taken if it needs one."""

    key: str
    vehicle: int | None = None

    @classmethod
    def parse(cls, instance: Instance, text: str) -> "Question":
        """Read `KEY` or `KEY=VEHICLE`, where the vehicle goes by its name or its driver's."""
        key, _, name = (part.strip() for part in text.partition("="))
        if key not in TITLES:
            raise InputError(f"there is no question {quoted(key)}; use {', '.join(TITLES)}")
        if not name:
            return cls(key)
        if key not in OF_A_VEHICLE:
            raise InputError(f"the question {key} is about every vehicle, so it takes no name")
        names = vehicle_names(instance)
        for known in (names, [vehicle.driver for vehicle in instance.fleet]):
            if name.casefold() in (folded := [each.casefold() for each in known]):
                return cls(key, folded.index(name.casefold()))
        raise InputError(f"there is no vehicle {quoted(name)}; the fleet has {listed(names)}")

    def title(self, instance: Instance) -> str:
        """Return a few words that follow "What if"."""
        if self.key == "trip" and all(vehicle.trips == 1 for vehicle in instance.fleet):
            return "A second trip"
        if self.vehicle is None or len(instance.fleet) == 1:
            return TITLES[self.key]
        name = vehicle_names(instance)[self.vehicle]
        if self.key == "more":
            return f"One more like {name}"
        return f"Without {name}" if instance.fleet[self.vehicle].count == 1 else f"One {name} fewer"

    def refusal(self, instance: Instance) -> str:
        """Return why it does not apply, or nothing if it does."""
        if why_not := OF_A_VEHICLE.get(self.key):
            kinds = range(len(instance.fleet)) if self.vehicle is None else [self.vehicle]
            reasons = list(dict.fromkeys(why_not(instance, kind) for kind in kinds))
            if not all(reasons):
                return ""
            if len(kinds) == 1 or reasons == [vehicles.UNLIMITED]:
                return reasons[0]
            names = vehicle_names(instance)
            first = listed((f"{names[k]}: {why_not(instance, k)[:-1].lower()}" for k in kinds), 2)
            return f"It applies to no vehicle ({first})."
        try:
            _OF_THE_FLEET[self.key](instance)
        except InputError as error:
            return str(error)
        return ""

    def settled(self, instance: Instance, plan: Plan) -> "Question":
        """Return it with the vehicle type that a planner with this plan would think of first."""
        if self.vehicle is not None or not (why_not := OF_A_VEHICLE.get(self.key)):
            return self
        if not (kinds := [k for k in range(len(instance.fleet)) if not why_not(instance, k)]):
            return self
        pick = vehicles.least_needed if self.key == "fewer" else vehicles.most_wanted
        return self._replace(vehicle=pick(instance, plan, kinds))

    def applied(self, instance: Instance) -> changes.Changed:
        """Return the instance as a settled question has it, and the change in words."""
        if refusal := self.refusal(instance):
            raise InputError(refusal)
        if self.vehicle is None:
            return _OF_THE_FLEET[self.key](instance)
        vehicle, name = instance.fleet[self.vehicle], vehicle_names(instance)[self.vehicle]
        name += f" ({vehicle.driver})" if vehicle.driver else ""
        if self.key == "fewer":
            which = name if vehicle.count == 1 else f"One of {vehicle.count} vehicles"
            return vehicles.with_one_fewer(instance, self.vehicle), f"{which} stays at the depot."
        like = name if vehicle.name or instance.fleet[1:] else "the others"
        words = f"One more vehicle is at hand, with the size, shift and costs of {like}."
        words += " It must be used, like all." * instance.every_vehicle
        return vehicles.with_one_more(instance, self.vehicle), words

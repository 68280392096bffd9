"""What distance costs in an instance that the user gives its first other cost.

Without costs, a fleet pays 1 a metre. Beside a wage or a prize it is to pay 1 a kilometre, as a
fleet's table does.
"""

from dataclasses import replace

from routelab.instances.model import Instance
from routelab.instances.model.working_day import has_costs

_PER_KILOMETRE = 1 / 1000


def by_kilometre(instance: Instance) -> Instance:
    """Return an instance in metres and without costs at 1 a kilometre, and any other as it is."""
    if not instance.units.metres or has_costs(instance):
        return instance
    return _at(instance, _PER_KILOMETRE)


def by_metre(instance: Instance) -> Instance:
    """Take `by_kilometre` back, unless another cost has been added."""
    if not instance.units.metres or has_costs(instance, _PER_KILOMETRE):
        return instance
    return _at(instance, 1.0)


def has_money(instance: Instance) -> bool:
    """Return whether the user has said what the vehicles cost, beyond the 1 for their distance."""
    rates = ("fixed_cost", "time_cost", "overtime_cost", "driving_cost", "service_cost")
    usual = {1.0, _PER_KILOMETRE} if instance.units.metres else {1.0}
    per_distance = {vehicle.distance_cost for vehicle in instance.fleet}
    return (
        instance.travel.costs is not None
        or not (len(per_distance) == 1 and per_distance <= usual)
        or any(getattr(vehicle, rate) for vehicle in instance.fleet for rate in rates)
    )


def _at(instance: Instance, rate: float) -> Instance:
    return replace(instance, fleet=tuple(replace(v, distance_cost=rate) for v in instance.fleet))

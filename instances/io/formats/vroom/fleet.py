"""The vehicles of a VROOM request as vehicle types, with their breaks, costs and limits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import floor, inf

from routelab.instances.errors import InputError
from routelab.instances.io.formats.vroom import plans
from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.io.formats.vroom.matrices import Matrices, profile_of
from routelab.instances.io.formats.vroom.times import Clock
from routelab.instances.io.tables import Choices
from routelab.instances.model import Break, Echo, Instance, Stop, VehicleType
from routelab.instances.model.rush import FASTEST, SLOWEST
from routelab.instances.questions import Question, Unanswered
from routelab.instances.wording import listed

_HOUR = 3600
_NO_TYPE = "(no type)"


def vehicle_type(
    vehicle: Fields, pauses: Sequence[Fields], clock: Clock, start: int | None, end: int | None
) -> VehicleType:
    """Return a type of one vehicle, as yet without its costs. `start` and `end` are depots."""
    shift_start, shift_end = clock.shift(vehicle)
    breaks = tuple(
        Break(
            duration=pause.number("service"),
            windows=clock.windows(pause),
            always=True,
            max_load=pause.amounts("max_load"),
            name=pause.text("description"),
        )
        for pause in pauses
    )
    time = shift_start
    for pause, given in zip(breaks, pauses, strict=True):
        opens = next((opens for opens, closes in pause.windows if time <= closes), None)
        if opens is None or (time := max(time, opens) + pause.duration) > shift_end:
            raise InputError(f"{given.label} does not fit in the shift, after any breaks before it")
    kind, max_driving = vehicle.text("type"), vehicle.number("max_travel_time", inf)
    echo = Echo(
        id=vehicle.id,
        description=vehicle.text("description"),
        breaks=tuple("" if pause.get("id") is None else pause.id for pause in pauses),
        steps=tuple(plans.stop_ids(vehicle)),
        max_driving=max_driving,
    )
    return VehicleType(
        name=echo.description or kind,
        count=1,
        capacity=vehicle.amounts("capacity"),
        start=(end or 0) if start is None else start,
        open_start=start is None,
        end=end,
        shift_start=shift_start,
        shift_end=shift_end,
        max_stops=vehicle.whole("max_tasks"),
        max_driving=max_driving,
        skills=vehicle.skills(),
        breaks=breaks,
        speed_factor=_speed_factor(vehicle),
        echoes=(echo,),
    )


def _speed_factor(vehicle: Fields) -> float:
    """VROOM multiplies the times by the inverse, which it rounds to two decimals."""
    if not SLOWEST <= (factor := vehicle.number("speed_factor", 1.0)) <= FASTEST:
        raise vehicle.error("speed_factor", f"from {SLOWEST:g} to {FASTEST:g}")
    return 100 / floor(1 / factor * 100 + 0.5)


def for_stops(
    kinds: list[VehicleType],
    vehicles: Sequence[Fields],
    stops: Sequence[Stop],
    choices: Choices,
    remarks: Remarks,
) -> list[VehicleType]:
    """Return the types with the categories and the capacities that the stops call for."""
    ids = {stop.id for stop in stops}
    for kind, vehicle in zip(kinds, vehicles, strict=True):
        if unknown := [step for step in kind.echoes[0].steps if step not in ids]:
            cause = f"its steps name tasks that the request lacks: {listed(unknown)}"
            raise InputError(f"{vehicle.label}: {cause}")
    if any(stop.service_by_type or stop.setup_by_type for stop in stops):
        pairs = zip(kinds, vehicles, strict=True)
        kinds = [replace(kind, category=own.text("type") or _NO_TYPE) for kind, own in pairs]
    # In VROOM a missing capacity is no room, not unlimited room.
    loaded = any(any(stop.delivery) or any(stop.pickup) for stop in stops)
    if not loaded or choices.capacity or choices.answers.get("capacity") == "unlimited":
        return kinds
    if not (size := max(len(kind.capacity) for kind in kinds)):
        text = "The jobs have amounts, but no vehicle has a capacity. VROOM refuses such a request."
        labels = {"unlimited": "The vehicles carry any amount"}
        raise Unanswered([Question.of(text, "capacity", labels)])
    if lacking := [v.label for v, kind in zip(vehicles, kinds, strict=True) if not kind.capacity]:
        remarks.add("A vehicle without a capacity carries nothing", *lacking)
    return [replace(kind, capacity=kind.capacity or (0.0,) * size) for kind in kinds]


def priced(
    instance: Instance,
    vehicles: Sequence[Fields],
    matrices: Matrices,
    remarks: Remarks,
    *,
    by_distance: bool,
    legs_added: bool,
) -> Instance:
    """Return the instance with each vehicle's profile, costs and limit on distance.

    `by_distance` makes the metres the cost. With `legs_added`, the user gave the main legs.
    """
    fleet = []
    for kind, vehicle in zip(instance.fleet, vehicles, strict=True):
        name = profile_of(vehicle)
        profile = name if name in instance.travel.profiles else kind.profile
        has_metres = matrices.has(name, "distances") or (
            instance.units.metres and (legs_added or not profile)
        )
        costs = vehicle.part("costs")
        own = _with_costs(kind, costs, has_costs=matrices.has(name, "costs"))
        if by_distance:
            own = replace(kind, fixed_cost=costs.number("fixed"))
        elif own.distance_cost and not has_metres:
            remarks.unmet("costs", "a cost per km without a matrix of distances", vehicle.label)
            own = replace(own, distance_cost=0.0)
        if (limit := vehicle.number("max_distance", inf)) < inf and not has_metres:
            rule = "a limit on the distance without a matrix of distances"
            remarks.unmet("max-distance", rule, vehicle.label)
        fleet.append(replace(own, profile=profile, max_distance=limit if has_metres else inf))
    return replace(instance, fleet=tuple(fleet))


def _with_costs(kind: VehicleType, costs: Fields, *, has_costs: bool) -> VehicleType:
    """A matrix of costs takes the place of the rates for driving. Breaks count as task time."""
    per_hour, per_km = costs.number("per_hour", _HOUR), costs.number("per_km")
    if has_costs and per_hour != _HOUR:
        raise costs.error("per_hour", "left out, as the request has a matrix of costs")
    per_task = costs.number("per_task_hour") / _HOUR
    return replace(
        kind,
        fixed_cost=costs.number("fixed") + per_task * sum(each.duration for each in kind.breaks),
        driving_cost=0.0 if has_costs else per_hour / _HOUR,
        distance_cost=0.0 if has_costs else per_km / 1000,
        service_cost=per_task,
    )


def grouped(kinds: Sequence[VehicleType]) -> tuple[VehicleType, ...]:
    """Make one type of the vehicles that differ only in their ids and steps."""
    numbers = defaultdict(list)
    for number, kind in enumerate(kinds, 1):
        numbers[replace(kind, echoes=())].append(number)
    in_order = [n for each in numbers.values() for n in each] == list(range(1, len(kinds) + 1))
    fleet = []
    for kind, own in numbers.items():
        echoes = tuple(kinds[number - 1].echoes[0] for number in own)
        name = kind.name or f"vehicle{'s' * (len(own) > 1)} {listed((e.id for e in echoes), 3)}"
        listing = () if in_order else tuple(own)
        fleet.append(replace(kind, name=name, count=len(own), numbers=listing, echoes=echoes))
    return tuple(fleet)

"""The rules that every instance keeps, whichever way it was made."""

from collections import Counter
from collections.abc import Sequence
from numbers import Integral, Real

from routelab.instances.errors import InputError
from routelab.instances.limits import MAX_DEPOTS, MAX_LOADS, MAX_MATRIX_NODES, MAX_NUMBER, MAX_STOPS
from routelab.instances.model.parts import Depot, Stop, VehicleType
from routelab.instances.travel import Travel


def check_nodes(
    depots: Sequence[Depot], stops: Sequence[Stop], loads: Sequence[str], *, geographic: bool
) -> None:
    """Raise InputError at the first depot or stop that makes no sense."""
    for noun, nodes in (("depot", depots), ("stop", stops)):
        ids = [node.id for node in nodes]
        if len(set(ids)) < len(ids):
            repeated, count = Counter(ids).most_common(1)[0]
            raise InputError(f"{count} {noun}s have the id {repeated!r}")
    for depot in depots:
        if fault := _node_fault(depot, geographic):
            raise InputError(f"depot {depot.id}: {fault}")
    for stop in stops:
        if fault := _node_fault(stop, geographic) or _order_fault(stop, loads):
            raise InputError(f"stop {stop.id}: {fault}")


def check_fleet(fleet: Sequence[VehicleType], depots: int, loads: int) -> None:
    """Raise InputError at the first vehicle type that makes no sense."""
    if not fleet:
        raise InputError("there is no vehicle type")
    for number, vehicle in enumerate(fleet, 1):
        if fault := _vehicle_fault(vehicle, depots, loads):
            raise InputError(f"vehicle type {vehicle.name or number}: {fault}")


def check_tare(tare: object) -> None:
    """Raise InputError unless a tare is an amount or "auto"."""
    if not isinstance(tare, Real) and tare != "auto":
        raise InputError(f"the tare is {tare!r}; it must be a number, or 'auto'")
    if isinstance(tare, Real) and (fault := _amount_fault("the tare", float(tare))):
        raise InputError(fault)


def check_whole_fleet(fleet: Sequence[VehicleType], stops: Sequence[Stop]) -> None:
    """Raise InputError if no plan could use every vehicle."""
    if any(vehicle.count is None for vehicle in fleet):
        raise InputError(
            "every vehicle is to be used, but the fleet is unlimited; give their number"
        )
    vehicles = sum(vehicle.count or 0 for vehicle in fleet)
    if vehicles > (count := sum(not stop.excluded for stop in stops)):
        raise InputError(
            f"every vehicle is to be used, but the fleet has {vehicles} and the stops are {count}"
        )


def check_sizes(depots: int, stops: int, loads: Sequence[str], travel: Travel) -> None:
    """Raise InputError if a count is over its limit, or does not fit the others."""
    nodes = depots + stops
    has_matrix = travel.distances is not None or travel.durations is not None
    for count, noun, most in (
        (stops, "stops", MAX_STOPS),
        (depots, "depots", MAX_DEPOTS),
        (len(loads), "load dimensions", MAX_LOADS),
        (nodes if has_matrix else 0, "nodes with a matrix", MAX_MATRIX_NODES),
    ):
        if count > most:
            raise InputError(f"{count:,} {noun} are over the limit of {most:,}")
    if not depots:
        raise InputError("there is no depot")
    if len(set(loads)) < len(loads):
        raise InputError(f"two load dimensions have the same name: {', '.join(loads)}")
    if travel.size != nodes:
        raise InputError(f"there are {nodes} depots and stops but legs for {travel.size}")


def _amount_fault(name: str, value: float) -> str | None:
    if 0 <= value <= MAX_NUMBER:
        return None
    return f"{name} is {value}; it must be a number from 0 to {MAX_NUMBER:g}"


def _span_fault(name: str, first: float, last: float) -> str | None:
    if not first <= last:
        return f"{name} runs from {first} to {last}; it must not end before it starts"
    return None if 0 <= first <= MAX_NUMBER else _amount_fault(f"the start of {name}", first)


def _node_fault(node: Depot | Stop, geographic: bool) -> str | None:
    if node.place is not None:
        if len(node.place) != 2:
            return f"its place {node.place} is not two numbers"
        x, y = node.place
        if not (abs(x) <= MAX_NUMBER and abs(y) <= MAX_NUMBER):
            return f"its place ({x}, {y}) is not two finite numbers of at most {MAX_NUMBER:g}"
        if geographic and (abs(x) > 180 or abs(y) > 90):
            return f"longitude {x} and latitude {y} are not a place on earth"
    return _span_fault("its time window", node.opens, node.closes)


def _order_fault(stop: Stop, loads: Sequence[str]) -> str | None:
    for name, amounts in (("its delivery", stop.delivery), ("its pickup", stop.pickup)):
        if amounts and len(amounts) != len(loads):
            return f"{name} has {len(amounts)} numbers for {len(loads)} load dimensions"
        for amount in amounts:
            if not 0 <= amount <= MAX_NUMBER:
                return _amount_fault(name, amount)
    return _amount_fault("its service time", stop.service) or _amount_fault(
        "its priority", stop.priority
    )


def _vehicle_fault(vehicle: VehicleType, depots: int, loads: int) -> str | None:
    for name in ("count", "max_stops", "start", "end"):
        whole = getattr(vehicle, name)
        if (whole is not None or name == "start") and not (
            isinstance(whole, Integral) and 0 <= int(whole) < 2**63
        ):
            return f"its {name} is {whole}; it must be a whole number from 0"
    for depot in (vehicle.start, vehicle.end):
        if depot is not None and depot >= depots:
            return f"it uses depot {depot}, but depots count from 0 to {depots - 1}"
    if vehicle.capacity and len(vehicle.capacity) != loads:
        return f"its capacity has {len(vehicle.capacity)} numbers for {loads} load dimensions"
    limits = [("max_duration", vehicle.max_duration), ("max_distance", vehicle.max_distance)]
    for name, limit in [*limits, *(("capacity", limit) for limit in vehicle.capacity)]:
        if not limit >= 0:
            return f"its {name} is {limit}; it must be 0 or more"
    for name in ("fixed_cost", "distance_cost", "time_cost"):
        if fault := _amount_fault(f"its {name}", getattr(vehicle, name)):
            return fault
    return _span_fault("its shift", vehicle.shift_start, vehicle.shift_end)

"""One visit for the orders at one address."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest

from routelab.instances.model import Stop, VehicleType
from routelab.instances.model.orders import order_size
from routelab.instances.model.windows import open_during, within

_OPEN_VISITS = 20
"""How many of the visits at one place an order may still join."""


def merged(stops: Sequence[Stop], fleet: Sequence[VehicleType]) -> list[Stop]:
    """Join orders with one place and the same skills, while windows overlap and a vehicle fits.

    Loads, service times and priorities add up. The visit stands where its first order stood.
    An order that is optional, may be late, or belongs to a job or a group keeps its own visit.
    """
    visits: list[Stop] = []
    orders: list[list[Stop]] = []
    at: dict[object, list[int]] = {}
    fleet = list({(kind.skills, kind.capacity): kind for kind in fleet}.values())
    for stop in stops:
        # All the houses that are only known by their street have one place.
        house = stop.address.casefold() if stop.found_as == "street" else ""
        key = stop.place, house, stop.skills, stop.release
        here = at.setdefault(key, []) if stop.place and not _stands_alone(stop) else []
        for index in here[-_OPEN_VISITS:]:
            both = _joined(visits[index], stop)
            if both and any(_fits(both, kind) for kind in fleet):
                visits[index] = both
                orders[index].append(stop)
                break
        else:
            here.append(len(visits))
            visits.append(stop)
            orders.append([stop])
    return [_labelled(*pair) for pair in zip(visits, orders, strict=True)]


def _stands_alone(stop: Stop) -> bool:
    return bool(stop.job or stop.group) or stop.prize is not None or stop.late_cost is not None


def _joined(visit: Stop, stop: Stop) -> Stop | None:
    """Return one visit for both, or None if they are never open at once."""
    shared = [its for window in stop.windows for its in within(visit.windows, *window)]
    if not shared:
        return None
    both = visit, stop
    return replace(
        visit,
        delivery=tuple(map(sum, zip_longest(visit.delivery, stop.delivery, fillvalue=0.0))),
        pickup=tuple(map(sum, zip_longest(visit.pickup, stop.pickup, fillvalue=0.0))),
        **open_during(shared),
        setup=max(visit.setup, stop.setup),
        setup_by_type={
            name: max(its.setup_by_type.get(name, its.setup) for its in both)
            for name in (*visit.setup_by_type, *stop.setup_by_type)
        },
        service_by_type={
            name: sum(its.service_by_type.get(name, its.service) for its in both)
            for name in (*visit.service_by_type, *stop.service_by_type)
        },
        service=visit.service + stop.service,
        priority=visit.priority + stop.priority,
    )


def _fits(visit: Stop, kind: VehicleType) -> bool:
    return visit.skills <= kind.skills and all(
        amount <= limit
        for amounts in (visit.delivery, visit.pickup)
        for amount, limit in zip(amounts, kind.capacity, strict=False)
    )


def _labelled(visit: Stop, orders: Sequence[Stop]) -> Stop:
    if len(orders) == 1:
        return visit
    columns = dict.fromkeys(column for order in orders for column in order.extra)
    return replace(
        visit,
        today=max(orders, key=lambda order: (bool(order.today), order_size(order))).today,
        id="+".join(order.id for order in orders),
        name=_each(order.name for order in orders),
        address=_each(order.address for order in orders),
        listings=tuple(its for order in orders for its in order.listings),
        extra={name: _each(order.extra.get(name, "") for order in orders) for name in columns},
    )


def _each(texts: Iterable[str]) -> str:
    return "; ".join(filter(None, dict.fromkeys(texts)))

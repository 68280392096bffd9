"""One visit for the orders at one address."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest

from routelab.instances.model import Stop, VehicleType

_OPEN_VISITS = 20
"""How many of the visits at one place an order may still join."""


def merged(stops: Sequence[Stop], fleet: Sequence[VehicleType]) -> list[Stop]:
    """Join orders with one place and the same skills, while windows overlap and a vehicle fits.

    Loads, service times and priorities add up. The visit stands where its first order stood.
    """
    visits: list[Stop] = []
    orders: list[list[Stop]] = []
    at: dict[object, list[int]] = {}
    fleet = list({(kind.skills, kind.capacity): kind for kind in fleet}.values())
    for stop in stops:
        here = at.setdefault((stop.place, stop.skills), []) if stop.place else []
        for index in here[-_OPEN_VISITS:]:
            both = _joined(visits[index], stop)
            if both.opens <= both.closes and any(_fits(both, kind) for kind in fleet):
                visits[index] = both
                orders[index].append(stop)
                break
        else:
            here.append(len(visits))
            visits.append(stop)
            orders.append([stop])
    return [_labelled(*pair) for pair in zip(visits, orders, strict=True)]


def _joined(visit: Stop, stop: Stop) -> Stop:
    return replace(
        visit,
        delivery=tuple(map(sum, zip_longest(visit.delivery, stop.delivery, fillvalue=0.0))),
        pickup=tuple(map(sum, zip_longest(visit.pickup, stop.pickup, fillvalue=0.0))),
        opens=max(visit.opens, stop.opens),
        closes=min(visit.closes, stop.closes),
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
        id="+".join(order.id for order in orders),
        name=_each(order.name for order in orders),
        extra={name: _each(order.extra.get(name, "") for order in orders) for name in columns},
    )


def _each(texts: Iterable[str]) -> str:
    return "; ".join(filter(None, dict.fromkeys(texts)))

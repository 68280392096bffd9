"""What a vehicle takes from the depot on each trip, and what it brings back."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routelab.instances.evaluation import RouteFigures
from routelab.instances.io.exports.clock import SheetClock
from routelab.instances.io.exports.sheets.words import amounts_in_words, has_own_name, name_of
from routelab.instances.io.exports.text import one_line
from routelab.instances.model import Instance
from routelab.instances.model.arrays import columns


class Item(NamedTuple):
    """An order to load, for the visit with the number `mark`."""

    mark: str
    name: str
    amounts: str
    tags: tuple[str, ...] = ()


class Trip(NamedTuple):
    """The `items` are in the order of loading: the last stop's goods go in first."""

    title: str
    about: str
    items: list[Item]
    takes: tuple[float, ...]
    brings: tuple[float, ...]
    leaves: float


def trips_of(instance: Instance, route: RouteFigures, clock: SheetClock) -> list[Trip]:
    """Return the trips of a route. A job's goods never pass through a depot, and are left out."""
    stops, data = [instance.stops[index] for index in route.stops.tolist()], columns(instance)
    shares = (route.share * [not stop.job for stop in stops])[:, None]
    delivery, pickup = data.delivery[route.stops] * shares, data.pickup[route.stops] * shares
    vehicle, trips = instance.fleet[route.vehicle_type], []
    starts = [(None if vehicle.open_start else vehicle.start, route.departure)]
    starts += [(reload.depot, reload.leave) for reload in route.reloads]
    spans = pairwise([0, *(reload.before for reload in route.reloads), len(stops)])
    for number, ((depot, leaves), (first, last)) in enumerate(zip(starts, spans, strict=True), 1):
        items = []
        for at in (first + np.flatnonzero(delivery[first:last].any(axis=1)))[::-1].tolist():
            stop, name = stops[at], name_of(stops[at])
            if has_own_name(stop):
                name = f"{one_line(stop.id)} · {name}"
            items.append(Item(str(at + 1), name, amounts_in_words(instance, delivery[at].tolist())))
        takes, brings = (tuple(a[first:last].sum(axis=0).tolist()) for a in (delivery, pickup))
        sets_out = "Starts" if depot is None else f"Leaves {name_of(instance.depots[depot])}"
        about = f"{sets_out} at {clock.time(leaves)}. In all {amounts_in_words(instance, takes)}."
        title = f"Loading list, trip {number}" if route.reloads else "Loading list"
        trips.append(Trip(title, about, items, takes, brings, leaves))
    return trips

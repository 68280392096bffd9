"""What a plan is. It holds no figures: those come from the evaluation."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class Visit:
    """A call at `instance.stops[stop]`. `quantity` is the share of its order that is handled."""

    stop: int
    quantity: float = 1.0


@dataclass(frozen=True, slots=True)
class Route:
    """The visits of one vehicle of `instance.fleet[vehicle_type]`, without its depots."""

    visits: tuple[Visit, ...]
    vehicle_type: int = 0

    @property
    def stops(self) -> tuple[int, ...]:
        """The index of each visit's stop."""
        return tuple(visit.stop for visit in self.visits)


@dataclass(frozen=True, slots=True)
class Unserved:
    """A stop that the plan leaves out, and why."""

    stop: int
    reason: str


@dataclass(frozen=True, slots=True)
class Plan:
    """Routes, and the stops that they leave out.

    `stated_cost` is what a plan file claims, give or take `stated_precision`: half a unit of the
    last digit that it prints.
    """

    routes: tuple[Route, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    stated_cost: float | None = None
    stated_precision: float = field(default=0.0, compare=False)


@dataclass(frozen=True, eq=False)
class Tours:
    """A plan's routes as arrays, cheap enough to make for every frame. Never written to.

    Route k has the vehicle type `types[k]` and the stops `stops[bounds[k]:bounds[k + 1]]`. No route
    is empty. `shares` has the quantity of each visit, or is None if every visit is whole.
    """

    stops: NDArray[np.int64]
    bounds: NDArray[np.int64]
    types: NDArray[np.int64]
    shares: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, plan: Plan) -> Self:
        """Return the routes of a plan."""
        routes = [route for route in plan.routes if route.visits]
        shares = np.array([visit.quantity for route in routes for visit in route.visits], float)
        return cls(
            np.array([stop for route in routes for stop in route.stops], np.int64),
            np.cumsum([0, *(len(route.visits) for route in routes)], dtype=np.int64),
            np.array([route.vehicle_type for route in routes], np.int64),
            shares if (shares != 1).any() else None,
        )

    def __len__(self) -> int:
        return len(self.types)

    def __iter__(self) -> Iterator[NDArray[np.int64]]:
        """Yield the stops of each route."""
        return (self.stops[a:b] for a, b in zip(self.bounds, self.bounds[1:], strict=False))

    def plan(self) -> Plan:
        """Return these routes as a plan, with no reasons yet for the stops left out."""
        shares = np.ones(len(self.stops)) if self.shares is None else self.shares
        visits, bounds = tuple(map(Visit, self.stops.tolist(), shares.tolist())), self.bounds
        spans = zip(bounds.tolist(), bounds[1:].tolist(), self.types.tolist(), strict=False)
        return Plan(tuple(Route(visits[a:b], kind) for a, b, kind in spans))


def same_tours(a: Tours, b: Tours) -> bool:
    """Return whether two plans have the same routes in the same order."""
    pairs = ((a.stops, b.stops), (a.bounds, b.bounds), (a.types, b.types))
    if a.shares is not None and b.shares is not None:
        return all(np.array_equal(x, y) for x, y in (*pairs, (a.shares, b.shares)))
    return a is b or (a.shares is b.shares and all(np.array_equal(x, y) for x, y in pairs))

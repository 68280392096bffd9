"""Requests in parts that a vehicle fresh from the depot can serve."""

from math import ceil, floor
from typing import NamedTuple

from routelab.solvers.scenarios.relief.model import Case, Pallets, Request

_PART = 0.25  # of the capacity: the chapter's 50 pallets


class Part(NamedTuple):
    """Parts of one request that follow each other in a route make one visit."""

    request: int
    rank: int
    delivery: Pallets
    pickup: Pallets


def part_count(case: Case, request: Request) -> int:
    """Return 1 if one visit can serve the request, or else the number of its parts."""
    room = case.capacity - sum(case.load)
    stocked = all(asked <= held for asked, held in zip(request.delivery, case.load, strict=True))
    if stocked and sum(request.pickup) - sum(request.delivery) <= room:
        return 1
    most = case.capacity * _PART
    pairs = zip(request.delivery, case.load, strict=True)
    counts = [asked / whole(min(held, most)) for asked, held in pairs if asked]
    each = whole(min(room, most) / max(1, sum(map(bool, request.pickup))))
    return ceil(max(*counts, max(request.pickup) / each, 1))


def parts_of(case: Case, number: int) -> list[Part]:
    """Cut a request into parts that are as even as whole pallets allow."""
    request = case.requests[number]
    count = part_count(case, request)

    def share(amounts: Pallets, rank: int) -> Pallets:
        return tuple(
            amount // count + (rank < amount % count)
            if amount % 1 == 0 and amount >= count
            else amount / count
            for amount in amounts
        )

    return [
        Part(number, rank, share(request.delivery, rank), share(request.pickup, rank))
        for rank in range(count)
    ]


def whole(amount: float) -> float:
    """Round an amount down to whole pallets, unless none would be left."""
    return float(floor(amount + 1e-9)) or amount

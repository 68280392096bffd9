"""Which stops come first in a day under way, when not all can be served."""

from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import Stop


class Precedence(NamedTuple):
    """The `stops` with their new priorities, and the ids of those that give way to all others."""

    stops: list[Stop]
    lesser: frozenset[str]


def precedence(stops: list[Stop], on_board: Set[int]) -> Precedence:
    """Give the stops priorities that also tell what has been promised and loaded.

    A stop is promised if it has a route in the drivers' plan. No number of others outweighs it,
    unless they have a higher priority than some promised stop. Among stops of one priority, those
    whose goods are `on_board` come first.
    """
    waiting = {k for k, stop in enumerate(stops) if not stop.excluded}
    promised = {k for k in waiting if stops[k].usual_route or k in on_board}
    if not promised:
        return Precedence(stops, frozenset())
    lowest = min(stops[k].priority for k in promised)
    lesser = {k for k in waiting - promised if stops[k].priority <= lowest}
    for_a_promise = 1 + sum(stops[k].priority for k in lesser) if lesser else 0
    for_goods = 1 + for_a_promise * len(promised - on_board)
    for_a_level = 1 + for_a_promise + for_goods

    def priority(k: int) -> int:
        own = stops[k].priority * for_a_level
        own += for_a_promise * (k in promised) + for_goods * (k in on_board)
        return min(own, int(MAX_NUMBER))

    raised = waiting - lesser
    return Precedence(
        [replace(s, priority=priority(k)) if k in raised else s for k, s in enumerate(stops)],
        frozenset(stops[k].id for k in lesser),
    )

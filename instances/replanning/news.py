"""What a planner knows at the moment of planning again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Mark = Literal["done", "failed", "open"]


@dataclass(frozen=True, kw_only=True)
class News:
    """Until `now`, the day went as planned but for the `marks`, which are by a stop's index.

    A stop that is `done` is over, and so are those before it on its route. One that has `failed`
    keeps its visit if the driver can have got there, and is otherwise taken off the route. One
    that is `open` has not been served, although the plan has it before now.

    Vehicles are indexes into the fleet of `with_numbered_routes`. `delays` says for how long each
    is held up from now on. One that is `out_of_service` takes its goods back to the depot, and one
    that is `back_in_service` may work again.
    """

    now: float
    marks: Mapping[int, Mark] = field(default_factory=dict)
    delays: Mapping[int, float] = field(default_factory=dict)
    out_of_service: frozenset[int] = frozenset()
    back_in_service: frozenset[int] = frozenset()

"""What the walks between local optima share: a random kick, and the descent after it."""

from collections.abc import Generator
from dataclasses import dataclass

from routelab.solvers.method import Report, Steps
from routelab.solvers.neighbourhood.explorer import Explorer, Point
from routelab.solvers.neighbourhood.params import MoveParams, only
from routelab.solvers.parameters import Value, param

ONE_MOVE: dict[str, Value] = {
    **only("relocate"),
    "strength": 1.0,
    "improvement": "best",
    "neighbours": 0,
    "new_routes": False,
    "cross_size": 5,
}


@dataclass(frozen=True, kw_only=True)
class WalkParams(MoveParams):
    strength: float = param(
        15.0,
        low=0.1,
        high=100,
        label="Random moves",
        help="The mean number of random moves in a perturbation. The number is binomial.",
    )


def perturb(explorer: Explorer, strength: float) -> Steps:
    """Make a binomial number of random moves that break no rule."""
    stops = max(1, explorer.s.members)
    yield from explorer.shake(int(explorer.random.binomial(stops, min(1.0, strength / stops))))


def local_optimum(explorer: Explorer) -> Generator[Report, None, Point]:
    """Serve the absent stops that fit, and descend."""
    yield from explorer.serve_absent()
    yield from explorer.descend()
    return explorer.current

"""The short memory of tabu search: the legs that the latest moves have added and dropped."""

from dataclasses import dataclass

from routelab.solvers.method import Steps
from routelab.solvers.neighbourhood.reasons import now_tabu
from routelab.solvers.parameters import param
from routelab.solvers.searches.penalised import PenalisedParams, PenalisedSearch


@dataclass(frozen=True, kw_only=True)
class TabuParams(PenalisedParams):
    tenure: int = param(
        5,
        low=0,
        high=1_000,
        label="Tenure of dropped legs",
        help="For this many moves, it is tabu to add a dropped leg again.",
    )
    keep_tenure: int = param(
        2,
        low=0,
        high=1_000,
        label="Tenure of added legs",
        help="For this many moves, it is tabu to drop an added leg again.",
    )
    tenure_spread: float = param(
        0.5,
        low=0,
        high=1,
        label="Spread of the tenures",
        help="Each iteration draws its tenures from up to this share above or below those values.",
    )
    tabu_legs: int = param(
        2,
        low=1,
        high=8,
        label="Tabu legs in a move",
        help="A move is refused if it adds or drops this many tabu legs, unless it beats the best.",
    )
    sample: float = param(
        0.05,
        low=0.01,
        high=1,
        label="Share of stops",
        help="A tabu step looks at the moves of this share of the stops, drawn anew each time.",
    )


def obey_tabu_list(explorer: PenalisedSearch) -> None:
    """Let the next moves obey the list and enter it. The parameters must be `TabuParams`."""
    params, m = explorer.context.params, explorer.m
    factor = 1 + params.tenure_spread * (2 * explorer.random.random() - 1)
    m.remembers, m.leg_limit, m.share = 1, params.tabu_legs, params.sample
    m.ban_tenure, m.keep_tenure = round(params.tenure * factor), round(params.keep_tenure * factor)
    explorer.state["tenure"], explorer.state["moves refused as tabu"] = m.ban_tenure, m.tabu_hits


def tabu_step(explorer: PenalisedSearch, listing: int = 0) -> Steps:
    """Make the best move that is not tabu. If there is none, the list ages all the same.

    `listing` is the numbered step that lists its legs, if that has a step of its own.
    """
    obey_tabu_list(explorer)
    if not (yield from explorer.step()):
        explorer.m.now += 1
    elif listing:
        explorer.tell(listing, lambda: now_tabu(explorer.m))
    explorer.state["move"] = explorer.last_move


def tabu_descent(explorer: PenalisedSearch) -> Steps:
    """Make moves that are not tabu, up to and including the first that gains nothing."""
    obey_tabu_list(explorer)
    explorer.reconsider()
    yield from explorer.descend()
    yield from tabu_step(explorer)

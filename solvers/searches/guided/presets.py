"""The published settings that the five methods share."""

from routelab.solvers.neighbourhood.params import only
from routelab.solvers.parameters import Value

PAPER = "Carić & Gold (eds, 2008), chapter 3"
FOUR_MOVES: dict[str, Value] = {
    **only("two_opt", "relocate_within", "relocate", "exchange_within", "exchange", "two_opt_star"),
    "improvement": "best",
    "neighbours": 0,
    "new_routes": False,
    "soft_rules": False,
    "patience": 0,
}
PENALTIES: dict[str, Value] = {
    "penalty_factor": 0.15,
    "penalty_base": "own-cost",
    "penalty_rounds": 1,
}
TABU_LIST: dict[str, Value] = {
    "tenure": 20,
    "keep_tenure": 20,
    "tenure_spread": 0.0,
    "tabu_legs": 3,
    "sample": 1.0,
}

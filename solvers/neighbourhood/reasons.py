"""Why a kernel has made a change, read from what it left in its state."""

import math
from typing import NamedTuple, Self

from routelab.instances.wording import counted
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.state import State
from routelab.solvers.explain.events import accepted, amount, listed
from routelab.solvers.neighbourhood import exchanges
from routelab.solvers.neighbourhood.layout import DESCEND, WANDER, Moves
from routelab.solvers.neighbourhood.trial import CHOSEN

_TITLES = {"two_opt": "2-opt", "three_opt": "3-opt", "two_opt_star": "2-opt*", "or_opt": "or-opt"}


class Ledger(NamedTuple):
    """The totals of a plan that have a price, or the change in them."""

    cost: float
    excess_load: int
    time_violation: int
    routes: int

    @classmethod
    def of(cls, s: State) -> Self:
        return cls(s.cost, s.excess_load, s.time_violation, s.routes)

    def change(self, s: State) -> "Ledger":
        """Return what has been added since."""
        return Ledger(
            s.cost - self.cost,
            s.excess_load - self.excess_load,
            s.time_violation - self.time_violation,
            s.routes - self.routes,
        )

    def surcharges(self, s: State) -> dict[str, float]:
        """Return what the search adds to the cost of this change, by name."""
        return {
            "overload": self.excess_load * s.load_rate,
            "lateness": self.time_violation * s.time_rate,
            "the number of routes": self.routes * s.route_rate,
        }


def priced(problem: Packed, price: float, surcharges: dict[str, float]) -> str:
    """Return a clause, with its comma, on a price that is not the plain cost. Else nothing."""
    names = [name for name, value in surcharges.items() if value]
    if not names:
        return ""
    size = amount(problem.instance, abs(price) / problem.scale)
    return f"a {'loss' if price > 0 else 'gain'} of {size} counting {listed(names)}, "


def move_title(name: str) -> str:
    """Return what a move of `exchanges.MOVES` is called in a sentence."""
    return _TITLES.get(name, name.removesuffix("_within").replace("_", " "))


def why_moved(problem: Packed, s: State, m: Moves, before: Ledger, refused: int) -> str:
    """Explain the move that was just made. `refused` moves were tabu while it was chosen."""
    move_name = move_title(exchanges.MOVES[m.last_move])
    if m.mode == WANDER and m.temperature == math.inf:
        return f"a random {move_name} move, made at any price"
    price, change = float(m.move[CHOSEN]["price"]), before.change(s)
    surcharges = change.surcharges(s)
    if abs(price - change.cost - sum(surcharges.values())) > 1e-9 * (s.cost + abs(price)):
        repeats = m.remembers and m.frequency_rate
        surcharges["penalised legs" if m.edge_penalty_weight else "repeated moves"] = (
            m.edge_penalty_weight or repeats
        )
    clause = priced(problem, price, surcharges)
    if m.mode == WANDER:
        return clause + accepted(
            problem.instance, price / problem.scale, m.temperature / problem.scale
        )
    allowed = "allowed " * bool(m.remembers)
    if m.first_improvement and m.found:
        choice = f"the best {allowed}move of the first stop that has a gain"
    else:
        sampled = m.mode != DESCEND and m.share < 1
        choice = f"the best {allowed}move {'of a sample of the stops' if sampled else 'tried'}"
    return f"{clause}{choice} ({move_name}{f'; {refused:,} refused as tabu' * bool(refused)})"


def why_stuck(m: Moves, moves: tuple[str, ...] | None) -> str:
    """Explain why no move was made."""
    move_name = f"{move_title(moves[0])} " if moves and len(moves) == 1 else ""
    if m.mode == WANDER:
        return "The random draws are used up."
    if m.mode != DESCEND:
        return "None of the moves tried is allowed."
    allowed, edge_penalties = (
        "allowed " * bool(m.remembers),
        ", counting penalties" * bool(m.edge_penalty_weight),
    )
    return f"None of the {allowed}{move_name}moves tried gains{edge_penalties}: a local optimum."


def now_tabu(m: Moves) -> str:
    """Say what the move that was just made has put on the tabu list."""
    bans = {
        "adding the legs that it dropped": m.ban_tenure,
        "dropping those that it added": m.keep_tenure,
        "taking its stops back to their routes": m.assignment_tenure,
    }
    listing = [f"{ban}, for {counted(moves, 'move')}" for ban, moves in bans.items() if moves]
    return f"On the tabu list: {'; '.join(listing) or 'nothing, as the tenure is 0'}."

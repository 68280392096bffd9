"""A small population of plans that is kept diverse, with a second one of plans that break rules."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from routelab.instances.plan import Tours


@dataclass(frozen=True, eq=False)
class Member:
    """A plan that serves every stop. `following` is what `successors` gives for it."""

    tours: Tours
    following: NDArray[np.int64]
    cost: float
    excess_load: int = 0
    time_violation: int = 0

    @property
    def feasible(self) -> bool:
        """Whether it breaks no rule."""
        return not (self.excess_load or self.time_violation)


class Population:
    """Up to `size` plans that keep the rules, and half as many that do not."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.members: list[Member] = []

    def offer(self, new: Member, rates: tuple[float, float], niche: float) -> None:
        """Admit a plan in place of a worse one of its sort.

        If members differ from it in at most `niche` legs, it must beat them all and replaces the
        most similar. So one good plan cannot fill the population with its variants.
        """

        def price(member: Member) -> float:
            return member.cost + member.excess_load * rates[0] + member.time_violation * rates[1]

        peers = [member for member in self.members if member.feasible == new.feasible]
        apart = {peer: np.count_nonzero(peer.following != new.following) for peer in peers}
        rivals = sorted((peer for peer in peers if apart[peer] <= niche), key=apart.__getitem__)
        if not rivals and len(peers) >= (self.size if new.feasible else self.size / 2):
            rivals = [max(peers, key=price)]
        if all(price(new) < price(rival) for rival in rivals):
            self.members = [member for member in self.members if member not in rivals[:1]] + [new]

    def bar(self) -> float:
        """Return the cost above which a plan that keeps the rules is hardly of interest."""
        costs = [member.cost for member in self.members if member.feasible]
        return max(costs) if len(costs) >= self.size else 1.05 * min(costs, default=np.inf)

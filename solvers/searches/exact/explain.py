"""What the proof tells from its own thread, and the words for its figures."""

from collections.abc import Callable

from routelab.solvers.explain.events import Event, Listener, amount, brief, named
from routelab.solvers.searches.exact.incumbent import Incumbent
from routelab.solvers.searches.exact.network import Network

NARROW, RELAX, MODEL, BRANCH, CLOSE = range(2, 7)
"""The numbered steps of the method."""


class Explainer:
    """It keeps events until the next checkpoint, and adds none: a replay counts those."""

    def __init__(self, listener: Listener, best: Incumbent) -> None:
        self._listener, self._best = listener, best
        self.events: list[Event] = []

    def __call__(self, line: int, says: Callable[[], str]) -> None:
        """If someone listens, say what was just done, in that numbered step."""
        if self._listener.present:
            self.events.append(Event(lines=(line,), after=self._best.tours, says=says()))

    def taken(self) -> tuple[Event, ...]:
        """Hand the events over. The proof's thread must stand still."""
        events, self.events = tuple(self.events), []
        return events if self._listener.present else ()


def figure(network: Network, value: float, priced: bool) -> str:
    """Return a cost, or else a count of stops or vehicles."""
    return amount(network.instance, value) if priced else brief(value)


def leg(network: Network, arc: int) -> str:
    """Return an arc by the ids of its ends."""
    tail, head = (
        named(network.instance, [node]) if node < network.stops else end
        for node, end in ((network.tail[arc], "the depot"), (network.head[arc], "the route's end"))
    )
    return f"the leg from {tail} to {head}"

"""What a search tells someone who listens, and the words for its stops and figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import exp

from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.plan import Tours

_MOST_NAMED, _LONGEST_ID = 5, 16


@dataclass
class Listener:
    """Every copy of a run's context shares it, so a search within a search knows of it too."""

    present: bool = False


@dataclass(frozen=True, kw_only=True)
class Event:
    """One thing that a method did, in these `lines` of the numbered steps of its docstring.

    How it changed the plan is not told, but read from `after` and the plan before. An event with
    no words only says where the method is, and is passed over if the plan is the same.
    """

    lines: tuple[int, ...]
    after: Tours
    says: str = ""
    """A sentence to go before the change."""
    why: str = ""
    """A clause to go after it."""
    taken_out: tuple[int, ...] = ()
    """Stops that are out of their routes for the moment, though `after` still has them."""


def carried(events: Sequence[Event], back: Callable[[Tours], Tours]) -> tuple[Event, ...]:
    """Return the events of a search on a derived problem, with their plans carried `back`."""
    return tuple(replace(event, after=back(event.after)) for event in events)


def named(instance: Instance, stops: Sequence[int]) -> str:
    """Return the ids of stops as a list in words, a long one cut short."""
    shown = len(stops) if len(stops) <= _MOST_NAMED + 1 else _MOST_NAMED
    ids = [" ".join(instance.stops[stop].id.split())[:_LONGEST_ID] for stop in stops[:shown]]
    return listed(ids + [f"{len(stops) - shown:,} more"] * (shown < len(stops)))


def listed(words: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def brief(value: float) -> str:
    """Return a number in three significant digits, or whole if it has more."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def cost_is_distance(instance: Instance) -> bool:
    """Return whether a plan costs just its length."""
    rates = {(v.fixed_cost, v.distance_cost, v.time_cost) for v in instance.fleet}
    return instance.objective not in LOAD_OBJECTIVES and rates == {(0, 1, 0)}


def amount(instance: Instance, cost: float) -> str:
    """Return a cost, with its unit if it is a distance that has one."""
    if not (instance.units.metres and cost_is_distance(instance)):
        return brief(cost)
    return f"{brief(cost)} m" if abs(cost) < 1000 else f"{brief(cost / 1000)} km"


def chance(share: float) -> str:
    """Return a probability in brackets."""
    return "(chance under 0.01)" if share < 0.005 else f"(chance {share:.2f})"


def accepted(instance: Instance, loss: float, temperature: float) -> str:
    """Return why the rule of annealing has let a change pass."""
    if loss <= 0:
        return "accepted as it loses nothing"
    odds = chance(exp(-loss / temperature)) if temperature > 0 else ""
    return f"accepted at temperature {amount(instance, temperature)} {odds}".rstrip()

"""A batch of ruin-and-recreate iterations at one temperature."""

import math

from routelab.solvers.core.journal import commit, keep_if_best, rollback
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import State, below, uniform
from routelab.solvers.jit import inlined, kernel
from routelab.solvers.jit.bundle import Bundle, Ints
from routelab.solvers.jit.replacing import replaceable
from routelab.solvers.moves.recreate import Recreate, recreate
from routelab.solvers.moves.ruin import Ruin, ruin_around

_RECALLED = 5  # absent stops that one iteration tries to serve
_PRESSED = 20  # absent stops whose price one iteration raises
# Seeds are drawn from a window that creeps over the sites, which keeps its data in the cache.
_WINDOW, _ITERATIONS_PER_STEP = 32, 4


class Rebuild(Bundle):
    """The settings of a batch, and its counts."""

    temperature: float  # a rise in price of this much is accepted 37 % of the time
    pressure: float  # what each iteration adds to the price of a stop that is still absent
    mending: float  # the chance of seeking a seed on a route that breaks a rule
    seeds: int  # the sites around which to ruin
    seed: Ints
    iterations: int

    accepted: int
    unloaded: int  # iterations that ended with no route overloaded
    punctual: int  # and with none late


@replaceable
@kernel(effort=5)
def rebuild(
    p: Problem, s: State, o: Rebuild, ruin: Ruin, again: Recreate, most: int, work: int
) -> int:
    """Iterate until `most` iterations are done or `s.work` reaches `work`. Return the number."""
    return iterate(p, s, o, ruin, again, most, work)


@inlined
def iterate(
    p: Problem, s: State, o: Rebuild, ruin: Ruin, again: Recreate, most: int, work: int
) -> int:
    """The one loop of ruin and recreate. A kind of state may replace each step of it."""
    done = o.accepted = o.unloaded = o.punctual = 0
    while done < most and s.work < work:
        done += 1
        s.work += 100
        recalled = recall_count(s)
        budget = recall(s, recalled)
        # Drawing the threshold first lets a hopeless iteration end early.
        budget -= o.temperature * math.log(1.0 - uniform(s))
        seed = s.pool[0] if recalled and uniform(s) < 0.5 else draw_seed(s, o)
        budget = ruin_around(p, s, ruin, seed, budget)
        if recreate(p, s, again, ruin, budget):
            accept(p, s, recalled)
            o.accepted += 1
        else:
            rollback(p, s)
        press(p, s, o)
    return done


@replaceable
@inlined
def press(p: Problem, s: State, o: Rebuild) -> None:
    """End an iteration: make absent stops dearer, and count the rules that are kept."""
    for k in range(min(s.absentees, _PRESSED) if o.pressure else 0):
        v = s.absent[k if s.absentees <= _PRESSED else below(s, s.absentees)]
        s.absence_rate[v] += o.pressure * p.site[v].weight
    o.unloaded += s.excess_load == 0
    o.punctual += s.time_violation == 0


@replaceable
@inlined
def recall_count(s: State) -> int:
    """Return how many absent stops an iteration tries to serve."""
    return min(s.absentees, _RECALLED)


@inlined
def recall(s: State, count: int) -> float:
    """Start the pool with random absent stops, moved to their list's end. Return their price."""
    s.pooled, price = count, 0.0
    for k in range(count):
        last = s.absentees - 1 - k
        at = below(s, last + 1)
        v = s.pool[k] = s.absent[at]
        s.absent[at], s.absent[last] = s.absent[last], v
        price += s.absence_rate[v]
    return price


@replaceable
@inlined
def draw_seed(s: State, o: Rebuild) -> int:
    """Return the stop around which to ruin."""
    o.iterations += 1
    if (s.excess_load or s.time_violation) and uniform(s) < o.mending:
        for _ in range(20):
            v = s.member[below(s, s.members)]
            r = s.node[v].route
            if r >= 0 and (s.route[r].excess_load or s.route[r].time_violation):
                return int(v)
    return int(o.seed[(o.iterations // _ITERATIONS_PER_STEP + below(s, _WINDOW)) % o.seeds])


@replaceable
@inlined
def accept(p: Problem, s: State, recalled: int) -> None:
    """Keep the iteration: the stops that are still in the pool are now the absent ones."""
    for _ in range(recalled):
        s.absentees -= 1
        s.missing -= p.site[s.absent[s.absentees]].weight
    for k in range(s.pooled):
        s.absent[s.absentees] = s.pool[k]
        s.absentees += 1
        s.missing += p.site[s.pool[k]].weight
    commit(s)
    keep_if_best(p, s)

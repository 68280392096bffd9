"""The phase for stops that can be reached only through other stops."""

from routelab.solvers.method import Report, Steps, fixed
from routelab.solvers.searches.relinker import Relinker
from routelab.solvers.searches.ruin_recreate.annealer_pool import Crew

_LONG_SHARE, _SHORT_SHARE = 0.8, 0.25  # of what is left of the round
_MOVES = 25  # count as one iteration, which takes about as long


def relink(crew: Crew) -> Steps:
    """Let a `Relinker` improve the best plan, if the legs call for one."""
    reach, best = crew.reach, crew.best()
    if not (reach.tangled or reach.may_serve_more(best)):
        return
    insertion_fails = reach.chained or (reach.tangled and reach.may_serve_more(best))
    share = _LONG_SHARE if insertion_fails else _SHORT_SHARE
    until = crew.progress + share * (1 - crew.progress)
    relinker = Relinker(crew.problem, reach.possible, best, crew.context.seed + crew.iterations)
    while crew.progress < until and (reach.tangled or not relinker.complete):
        before = relinker.best
        done = -(-relinker.anneal(_MOVES * crew.allowance) // _MOVES)
        crew.iterations += done
        if relinker.best is not before:
            crew.first.load(relinker.best, crew.fleet)
            crew.offer(crew.first.solution.score(), fixed(relinker.best))
        yield Report(done, relinker.current, crew.best, {"phase": "linking chains of stops"})
    crew.start = crew.best()
    crew.fleet = max(crew.fleet, len(crew.start))
    crew.measure_leg()

"""The phase for stops that can be reached only through other stops."""

from routelab.solvers.method import Report, Steps, fixed
from routelab.solvers.searches.relinker import Relinker
from routelab.solvers.searches.ruin_recreate.annealer_pool import AnnealerPool

_LONG_SHARE, _SHORT_SHARE = 0.8, 0.25  # of what is left of the round
_MOVES = 25  # count as one iteration, which takes about as long


def relink(pool: AnnealerPool) -> Steps:
    """Let a `Relinker` improve the best plan, if the legs call for one."""
    reach, best = pool.reach, pool.best()
    if not (reach.tangled or reach.may_serve_more(best)):
        return
    insertion_fails = reach.chained or (reach.tangled and reach.may_serve_more(best))
    share = _LONG_SHARE if insertion_fails else _SHORT_SHARE
    until = pool.progress + share * (1 - pool.progress)
    relinker = Relinker(pool.problem, reach.possible, best, pool.context.seed + pool.iterations)
    while pool.progress < until and (reach.tangled or not relinker.complete):
        before = relinker.best
        done = -(-relinker.anneal(_MOVES * pool.allowance) // _MOVES)
        pool.iterations += done
        if relinker.best is not before:
            pool.first.load(relinker.best, pool.fleet)
            pool.offer(pool.first.solution.score(), fixed(relinker.best))
        yield Report(done, relinker.current, pool.best, {"phase": "linking chains of stops"})
    pool.start = pool.best()
    pool.fleet = max(pool.fleet, len(pool.start))
    pool.measure_leg()

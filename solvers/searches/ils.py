"""Iterated local search, as in Carić, Fosin, Galić, Gold and Reinholz (2007), section 2.4.

1. Lead the first plan to a local optimum by moving single stops.
2. Perturb the best plan with a few random moves, and lead the result to a local optimum.
3. Keep it if it is better than the best. Repeat from 2.

Departures: stops that the first plan leaves out are inserted as soon as they fit, or in place of
lower priorities. The `tuned` preset makes more random moves, takes the first improvement among
neighbouring stops, and also moves stops within a route and to idle vehicles.
"""

from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.searches.walk import PAPER_MOVES, Walk, WalkParams


def _steps(context: Context[WalkParams]) -> Steps:
    if not len(context.problem.servable):
        return
    walk = Walk(context)
    walk.current = walk.best = yield from walk.local_search()
    while True:
        walk.perturb(walk.best)
        walk.current = yield from walk.local_search()
        if walk.current.score < walk.best.score:
            walk.best = walk.current
        yield from walk.end_iteration()


METHOD = Method(
    name="ils",
    role="search",
    title="Iterated local search",
    summary="Shakes the best plan, descends to a local optimum, and keeps it only if it is better.",
    paper="Carić, Fosin, Galić, Gold & Reinholz (2007)",
    params=WalkParams,
    steps=_steps,
    paper_preset=PAPER_MOVES,
)

"""The local search that gives the proof a good plan to beat."""

from dataclasses import replace
from typing import Any

from routelab.solvers import load_dependent
from routelab.solvers.method import Context, Steps, fixed
from routelab.solvers.neighbourhood.explorer import Explorer
from routelab.solvers.proof import Proof
from routelab.solvers.searches.exact.incumbent import Incumbent
from routelab.solvers.searches.walk import WalkParams, keep_the_better, local_optimum, perturb


def warm_up(context: Context[Any], best: Incumbent) -> Steps:
    """Improve the best plan for as many iterations as the parameters say."""
    inner = replace(context, params=WalkParams())
    for report in _search(inner, context):
        best.take(report.best())
        state = {"model": "warm-up"}
        yield replace(report, best=fixed(best.tours), state=state, proof=Proof(best.value))
        inner.allowance = context.allowance


def _search(inner: Context[WalkParams], context: Context[Any]) -> Steps:
    explorer = Explorer(inner)
    kept = yield from local_optimum(explorer)
    while explorer.iterations < context.params.warm_up:
        yield from perturb(explorer, inner.params.strength)
        found = yield from local_optimum(explorer)
        if keep_the_better(explorer, found, kept, 1):
            kept = found
        yield from explorer.end_iteration()
    yield from explorer.pause(always=True)
    if load_dependent.needed(inner.problem):  # so far it has known only distances
        from routelab.solvers.load_dependent.explorer import WeightedExplorer

        for start in (context.start, kept.tours):
            descent = WeightedExplorer(replace(inner, start=start))
            yield from local_optimum(descent)
            yield from descent.pause(always=True)

"""An exact search for small instances. It proves that no plan is better than its own, and then
ends. If the time limit or Stop comes first, it gives its best plan and the proven gap: the most
that any other plan could save, as a share of this plan's objective.

1. Warm up: improve the first plan by a short iterated local search. It is the plan to beat.
2. Narrow the windows, and drop the legs that no plan can use.
3. Get a first lower bound from the legs alone, with capacity cuts. Drop the legs too dear to help.
4. Solve a model in HiGHS, and raise the bound until it meets the best plan.

The flow model is the chapter's. It has a yes or no for each leg, and the load on that leg, for
delivery or collection. For windows, each leg also carries a time. The route model chooses among
whole routes, which are generated as its linear program asks for them (branch and price). It proves
far more where routes are short or have windows. Flows take over where a route's duration has a
limit or a cost, or the routes outgrow their memory.

Steps 3 and 4 settle the stops served, then the vehicles if they count, and then the cost. There is
no gap until the cost's turn. The bound holds on your own numbers, the evaluation judges every
plan, and optimal means to within a millionth.

It refuses more than 100 stops, and more than 400 stops times vehicle types. Expect a proof for 25
stops, and only a gap for 100. It also refuses split deliveries, balance, and a cost for time where
vehicles leave early.

After the warm-up, an iteration is a checkpoint of the solver, which waits there during a pause.
Stop does not wait for one. A replay passes the same checkpoints, so it gives the same plan and
bound with the same version of HiGHS. A parameter that is changed after the warm-up has no effect.

The `paper` preset is the flow model without capacity cuts. Departures: the chapter has one
vehicle type, no windows and no route model, and its bound on the first leg of a latency tour is
too low.
"""

from dataclasses import replace

from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.solvers.features import WHOLE_MODEL, Feature
from routelab.solvers.method import Context, Method, Report, Steps, fixed
from routelab.solvers.neighbourhood.explorer import Explorer
from routelab.solvers.proof import Proof
from routelab.solvers.searches.exact.incumbent import Incumbent
from routelab.solvers.searches.exact.labels import GROUP
from routelab.solvers.searches.exact.lockstep import Lockstep
from routelab.solvers.searches.exact.params import ExactParams
from routelab.solvers.searches.exact.prover import Prover
from routelab.solvers.searches.walk import WalkParams, local_optimum, perturb

MOST_STOPS, MOST_PAIRS = 100, 400


def _steps(context: Context[ExactParams]) -> Steps:
    best = Incumbent(context.problem.instance, context.start)
    if context.params.warm_up:
        inner = replace(context, params=WalkParams())  # type: ignore[arg-type]
        for report in _warm_up(Explorer(inner), context):
            best.take(report.best())
            yield replace(report, best=fixed(best.tours), proof=Proof(best.value))
            inner.allowance = context.allowance
    lockstep, plan = Lockstep(), fixed(best.tours)
    prover = Prover(best, context.params, lockstep)
    report, turns = Report(0, plan, plan, proof=prover.proof), lockstep.steps(prover.prove)
    try:
        for halted in turns:
            if halted:
                plan = fixed(best.tours)
                report = Report(1, plan, plan, prover.state, prover.proof)
            yield report if halted else replace(report, iterations=0, idle=True)
    finally:
        turns.close()


def _warm_up(explorer: Explorer, context: Context[ExactParams]) -> Steps:
    explorer.state["model"] = "warm-up"
    kept = yield from local_optimum(explorer)
    while explorer.iterations < context.params.warm_up:
        yield from perturb(explorer, explorer.context.params.strength)
        found = yield from local_optimum(explorer)
        if found.score < kept.score:
            kept = found
        else:
            explorer.go_to(kept, optimum=True)
        yield from explorer.end_iteration()
    yield from explorer.pause(always=True)


def _beyond(instance: Instance) -> str | None:
    stops, kinds = len(instance.stops), len(instance.fleet)
    if stops > MOST_STOPS:
        return f"more than {MOST_STOPS} stops, and this has {stops:,}"
    if stops * kinds > MOST_PAIRS:
        return f"more than {MOST_PAIRS} stops times vehicle types, and this has {stops} x {kinds}"
    if instance.balance != "off":
        return "balance"
    paid = instance.objective not in LOAD_OBJECTIVES and any(v.time_cost for v in instance.fleet)
    return (
        "a cost for time where vehicles leave early" if paid and instance.leave == "early" else None
    )


METHOD = Method(
    name="exact",
    role="search",
    title="Exact",
    summary="Proves a plan optimal on a small instance, or else says how far from it it can be.",
    paper="Carić and Gold (eds), Vehicle Routing Problem, 2008, chapter 6",
    params=ExactParams,
    steps=_steps,
    handles=WHOLE_MODEL | {Feature.LOAD_COSTS, Feature.EVERY_VEHICLE},
    beyond=_beyond,
    proves=True,
    paper_preset={"model": "flows", "cuts": False},
    kernels=lambda instance: (GROUP,),
)

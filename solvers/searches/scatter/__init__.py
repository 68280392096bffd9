"""Scatter search. It keeps a small reference set of plans, some good and some unlike the others,
and makes new plans from what two of them have in common. With split deliveries, several routes may
share a stop's order, and an order that no vehicle holds is served in parts.

1. Build trial plans one route at a time. A route begins with one of the farthest stops and takes
   one of the cheapest insertions until none fits. If orders may be split, the stop that fills the
   vehicle is served in part, and its rest begins the next route.
2. Improve each plan in five phases, and end with the first again: swap stops within a route; hand
   a part of an order to another route that calls there; join two routes; move a stop to a route
   whose ends are near; give the smallest parts of an order to new routes.
3. Fill the reference set with the best plans, and then with those that share the fewest arcs with
   the set.
4. Combine each pair in the set. Pair off their routes by the stops that they share, and keep those
   stops with the smaller quantity. Serve the rest, the farthest stop first: in the routes that
   call there, then beside a stop that a parent has beside it, then in new routes. Improve as in 2.
5. A result replaces the worst good plan if it is better. If not, it may replace the least diverse
   plan. Repeat from 4 until no plan enters.
6. Replace the diverse plans from new trial plans, and repeat from 4.

An iteration is one plan that is built or combined, and improved.

Departures: the chapter's formula for the candidate list has its difference the wrong way round, so
we follow its prose. It gives no value for the randomness, the price of delay or the number of
candidate routes. Any route may be joined to another, if that saves. A pair is combined only once,
and a copy of a good plan does not enter. Diversity is measured against the whole set, and a trial
plan of step 6 may enter as a good one. The run's first plan is one of the trial plans. Higher
priorities are served first. With a mixed fleet, a trial route takes a random vehicle among those
that hold the most of its first stop. An order of over 1,000 vehicle loads is left out.

The `tuned` preset ends the improvement with a descent that moves, swaps and reverses stretches of
routes and splits orders anew. A combination forgets a few neighbouring stops, and sometimes serves
the rest at the cheapest places. The good plans must differ from each other.

In runs of under a second, against the chapter's quarter of an hour, `paper` misses several means of
its Table 2, most of all where orders are largest. Some of those means are doubtful: many of the
table's vehicle counts are too small to carry the demand.
"""

from collections.abc import Generator
from functools import partial
from itertools import combinations, count

from routelab.instances.wording import counted
from routelab.solvers.features import WHOLE_MODEL, Feature
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.searches.scatter import explain, tasks
from routelab.solvers.searches.scatter.operators import ScatterOperators
from routelab.solvers.searches.scatter.params import PAPER, ScatterParams
from routelab.solvers.searches.scatter.reference import (
    Member,
    Reason,
    ReferenceSet,
    apart,
    isolation,
)

_ARC_WORK = 5  # what it takes Python to look an arc up


class _Search:
    def __init__(self, context: Context[ScatterParams]) -> None:
        self._context, self._operators, self._set = (
            context,
            ScatterOperators(context),
            ReferenceSet(),
        )
        self._operators.overlay = partial(self._set.overlay, context.problem)
        self._state = self._operators.state
        self._state.update({"phase": "building", "round": 1, "pairs left": 0, "plans admitted": 0})
        self._combined: set[frozenset[Member]] = set()
        self._admitted = 0

    def steps(self) -> Steps:
        first = yield from self._operators.first()
        first = first and (yield from self._operators.improved(first))
        yield from self._operators.pause(iterations=1)
        trials = [first] if first else []
        for done in count(1):
            yield from self._rebuild(trials)
            while pairs := self._new_pairs():
                yield from self._combine(pairs)
            if 0 < self._context.params.rounds <= done:
                break
            trials, self._state["phase"], self._state["round"] = [], "rebuilding", done + 1
            self._operators.tell(6, self._settled)
        yield from self._operators.pause(always=True)

    def _rebuild(self, trials: list[Member]) -> Steps:
        shop, members = self._operators, self._set
        for _ in range(max(1, self._context.params.population - len(trials))):
            if trial := (yield from shop.trial()):
                trials.append(trial)
            yield from shop.pause(iterations=1)
        members.drop_diverse()
        gaps, line = {}, 3 if self._state["round"] == 1 else 6
        for trial in sorted(trials, key=lambda trial: trial.score):
            members.admit_for_quality(trial, self._context.params)
            self._judged(line, trial, members.reasons)
            yield from self._compared(trial)
        for trial in trials:
            if trial not in members.good:
                gaps[trial] = isolation(trial, members.good)
                yield from self._compared(trial)
        while len(members.diverse) < self._context.params.diverse and any(gaps.values()):
            members.add_diverse(chosen := max(gaps, key=gaps.__getitem__))
            self._judged(line, chosen, [Reason("farthest", None, gaps[chosen])])
            gaps = {trial: min(gap, apart(trial, chosen)) for trial, gap in gaps.items()}
            yield from self._compared(chosen)

    def _new_pairs(self) -> list[tuple[Member, Member]]:
        pairs = {frozenset(pair): pair for pair in combinations(self._set.members, 2)}
        self._combined.intersection_update(pairs)
        return [pair for key, pair in pairs.items() if key not in self._combined]

    def _combine(self, pairs: list[tuple[Member, Member]]) -> Steps:
        self._show()
        waiting: list[Member] = []
        for done, pair in enumerate(pairs, 1):
            if not set(pair).issubset(self._set.members):
                continue
            self._combined.add(frozenset(pair))
            self._state["pairs left"] = len(pairs) - done
            if child := (yield from self._operators.combined(*pair)):
                waiting.append(child)
            if self._context.params.timing == "dynamic":
                waiting = yield from self._update(waiting)
            yield from self._operators.pause(iterations=1)
        yield from self._update(waiting)

    def _update(self, children: list[Member]) -> Generator[Report, None, list[Member]]:
        for child in sorted(children, key=lambda child: child.score):
            if self._set.admit(child, self._context.params):
                self._admitted += 1
                self._show()
            self._judged(5, child, self._set.reasons)
            yield from self._compared(child)
        return []

    def _judged(self, line: int, member: Member, reasons: list[Reason]) -> None:
        problem = self._context.problem
        self._operators.tell(line, lambda: explain.verdict(problem, member, reasons), member)

    def _settled(self) -> str:
        diverse = counted(len(self._set.diverse), "diverse plan")
        return f"Every pair in the set has been combined. New trial plans replace its {diverse}."

    def _compared(self, member: Member) -> Steps:
        return self._operators.pause(_ARC_WORK * len(member.arcs) * len(self._set.members))

    def _show(self) -> None:
        good, diverse = self._set.good, self._set.diverse
        self._state["phase"], self._state["plans admitted"] = "combining", self._admitted
        self._state["good plans"], self._state["diverse plans"] = len(good), len(diverse)
        self._state["arcs between best and worst good plan"] = apart(good[0], good[-1])


def _steps(context: Context[ScatterParams]) -> Steps:
    return _Search(context).steps()


METHOD = Method(
    name="scatter",
    role="search",
    title="Scatter search",
    summary="Combines what pairs of good and of diverse plans share, and can split deliveries.",
    paper="Belfiore & Yoshizaki, in Carić & Gold (2008), chapter 1",
    params=ScatterParams,
    steps=_steps,
    handles=WHOLE_MODEL | {Feature.SPLIT},
    paper_preset=PAPER,
    kernels=lambda instance: (tasks.GROUP,),
)

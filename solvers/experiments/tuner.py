"""Tune for me: Optuna searches a method's parameters, and the winner must then prove itself.

1. Hold back a third of the instances, if there are several, and a third of the time.
2. Each trial runs one setting on a few of the other instances, always with the same seeds. The
   first is the default, and the next are near it.
3. The leading settings, which owe some of their lead to luck, race again on new seeds.
4. The winner and the default run in pairs on the held-back instances, with yet other seeds.
   Only a paired Wilcoxon test of these runs can call the winner better.
"""

import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import count, islice
from math import inf
from statistics import fmean
from typing import Any, cast

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.travel import Floats
from routelab.instances.wording import counted, listed
from routelab.solvers import registry
from routelab.solvers.experiments.analysis import significance
from routelab.solvers.experiments.analysis.results import Reference
from routelab.solvers.experiments.analysis.significance import Comparison
from routelab.solvers.experiments.analysis.terms import ORDERS, Terms
from routelab.solvers.experiments.execution import runner, workers
from routelab.solvers.experiments.execution.runner import Listener, Progress, Stopped
from routelab.solvers.experiments.execution.work import Figures
from routelab.solvers.experiments.space import Values, brief, distribution, near
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.parameters import Parameter
from routelab.solvers.presets import Preset
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings, resolve

_SEARCH_UNTIL, _RACE_UNTIL = 0.55, 0.68  # shares of the budget
_PER_TRIAL, _NEAR_TRIALS, _FINALISTS = 3, 8, 3
_LEAST_PAIRS, _LEAST_RUNS = 6, 50
_FAILED = 1e4  # the excess of a run without a plan
_RACE_SEEDS, _CHECK_SEEDS = 1_000_000, 2_000_000
Case = tuple[Loaded, int]
Round = tuple[Case, list[Figures]]


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """`trials` has each setting with its mean excess over the default's runs, the default first.

    `importance` sums to 1, or is empty if the trials are too few or too alike. In a planner's
    `terms`, the excess only sorts the trials, and `gains` has each one's mean gain on each tier.
    """

    trials: Sequence[tuple[Values, float]] = ()
    gains: Sequence[Floats] = ()
    terms: Terms | None = None
    importance: Mapping[str, float]
    changes: Values
    check: Comparison | None = None
    preset: Preset | None = None
    verdict: str = ""

    @property
    def better(self) -> bool:
        """Whether the winner has beaten the default on runs that it was not tuned on."""
        return bool(self.check and self.check.shown and self.check.ahead == "tuned")


def tunable(settings: Settings) -> list[Parameter]:
    """Return the search's own parameters, without the switches of moves and those that are set."""
    if settings.search is None:
        raise InputError("there is no search to tune")
    method = registry.find("search", settings.search)
    held = {key.removeprefix(f"{method.name}.").replace("-", "_") for key in settings.parameters}
    return [p for p in method.parameters if not (p.group or p.kind == "text" or p.name in held)]


def tune(
    loaded: Sequence[Loaded],
    settings: Settings,
    budget: float,
    *,
    count: int | None = None,
    scheduler: str | None = None,
    listener: Listener = lambda progress: None,
    stopped: Stopped = lambda: False,
    show: Callable[[Tuning], None] = lambda tuning: None,
) -> Tuning:
    """Tune for about `budget` seconds. `settings` has the default and the limit of one run."""
    if not tunable(settings):
        raise InputError(f"{settings.search} has no parameter left to tune")
    if settings.seconds is None and settings.iterations is None:
        raise InputError("a run needs a limit; give seconds or iterations")
    if not 0 < budget < inf:
        raise InputError(f"the budget must be a number of seconds above 0, not {budget:g}")
    for each in loaded:
        Run(each.instance, settings)  # raises what would fail every run
    with closing(workers.start(count, scheduler)) as pool:
        if budget < (least := _LEAST_RUNS * (settings.seconds or 0) / max(1, pool.size)):
            cause = f"with {settings.seconds:g} s a run, tuning needs a budget of {least:g} s"
            raise InputError(f"{cause} at least; raise it, or shorten the runs")
        if not scheduler:
            runner.compiled([each.instance for each in loaded], [settings], listener, stopped)
        tuner = _Tuner(loaded, settings, budget, pool, listener, stopped, show)
        try:
            tuner.work()
        except InterruptedError:
            return replace(tuner.state, verdict="Stopped before any setting was checked.")
        return tuner.state


class _Tuner:
    def __init__(
        self,
        loaded: Sequence[Loaded],
        settings: Settings,
        budget: float,
        pool: workers.Workers,
        listener: Listener,
        stopped: Stopped,
        show: Callable[[Tuning], None],
    ) -> None:
        self.state = Tuning(importance={}, changes={})
        self._settings, self._budget, self._pool = settings, budget, pool
        self._listener, self._stopped, self._show = listener, stopped, show
        self._held = list(loaded[1::3])
        self._training = [each for each in loaded if each not in self._held]
        self._method = registry.find("search", settings.search or "")
        preset, self._parameters = self._method.preset(settings.preset), tunable(settings)
        self._default = {p.name: preset[p.name] for p in self._parameters}
        self._subjects = {each.subject.name: each.subject for each in loaded}
        self._began = time.monotonic()

    def work(self) -> None:
        self._search()
        order = sorted(self.state.trials[1:], key=lambda trial: trial[1])
        leaders = [values for values, excess in order[:_FINALISTS] if excess < 0]
        if not leaders:
            tried = counted(len(order), "other setting")
            self._update(verdict=f"None of {tried} beat the default. Keep the default.")
            return
        race = self._rounds(
            "Racing the leaders", leaders, self._training, _RACE_SEEDS, _RACE_UNTIL, 1
        )
        scores = [[_excess(case, runs[0], run) for run in runs] for case, runs in race]
        winner = leaders[int(np.argmin(np.mean(scores, axis=0)))]
        instances = self._held or self._training
        pairs = self._rounds(
            "Checking the winner", [self._default, winner], instances, _CHECK_SEEDS, 1, _LEAST_PAIRS
        )
        check = self._check(pairs)
        changes = {name: value for name, value in winner.items() if value != self._default[name]}
        self.state = replace(self.state, changes=changes, check=check)
        verdict = self._verdict(check)
        self._update(verdict=verdict, preset=self._preset(winner, verdict))

    def _check(self, pairs: list[Round]) -> Comparison:
        """A later tier decides only if the tuned setting is behind on none of those before."""
        if not (terms := self.state.terms):
            gaps = [-_excess(case, *runs) for case, runs in pairs]
            return significance.comparison("tuned", "default", gaps, "paired run")
        gains = np.array([self._gain(case, *runs) for case, runs in pairs])
        tests = significance.by_tier("tuned", "default", gains, "paired run", terms)
        behind = (test for test in tests if test.ahead != "tuned" or test.lead < 0 or test.shown)
        return next(behind, tests[0])

    def _gain(self, case: Case, base: Figures, run: Figures) -> Floats:
        """Return by how much a run is ahead on each tier. One without a plan serves nothing."""
        loaded, terms = case[0], Terms(self._subjects)
        stops = loaded.instance.stops
        nothing = 0, 0.0, len(stops), sum(stop.priority for stop in stops)
        old, new = (each.sums if each.feasible else nothing for each in (base, run))
        return terms.standing(loaded.subject.name, *old) - terms.standing(loaded.subject.name, *new)

    def _search(self) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        seed = self._settings.seed
        study = optuna.create_study(
            sampler=optuna.samplers.TPESampler(seed=seed, n_startup_trials=0)
        )
        space = {p.name: distribution(p, self._default[p.name]) for p in self._parameters}
        random = np.random.default_rng(seed)
        nearby = [near(self._default, self._parameters, random) for _ in range(_NEAR_TRIALS)]
        for values in [self._default, *nearby]:
            study.enqueue_trial(dict(values))
        size = max(_PER_TRIAL, min(len(self._training), 2 * _PER_TRIAL))
        cases, base = list(islice(_cases(self._training, seed), size)), list[Figures]()
        while len(self.state.trials) < 2 or self._share < _SEARCH_UNTIL:
            trials = [study.ask(space) for _ in range(max(1, self._pool.size))]
            tried = [{k: brief(v) if t.number else v for k, v in t.params.items()} for t in trials]
            runs = self._run(f"Trying setting {len(self.state.trials) + 1}", tried, cases)
            base = base or runs[0]
            if failed := next((run for run in base if run.error), None):
                raise InputError(f"the default setting fails: {failed.error}")
            scores = [fmean(map(_excess, cases, base, each)) for each in runs]
            for trial, score in zip(trials, scores, strict=True):
                study.tell(trial, score)
            gains = (np.mean([*map(self._gain, cases, base, each)], axis=0) for each in runs)
            trials_now = [*self.state.trials, *zip(tried, scores, strict=True)]
            self._update(trials=trials_now, gains=[*self.state.gains, *gains])
        if len({round(score, 9) for _, score in self.state.trials}) > _NEAR_TRIALS:
            with warnings.catch_warnings(action="ignore"):
                judge = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.25)
                self._update(
                    importance=optuna.importance.get_param_importances(study, evaluator=judge)
                )

    def _rounds(
        self,
        doing: str,
        tried: list[Values],
        instances: list[Loaded],
        seed: int,
        until: float,
        least: int,
    ) -> list[Round]:
        """Return new cases, each with a run of each setting."""
        cases, found = _cases(instances, self._settings.seed + seed), list[Round]()
        while len(found) < least or self._share < until:
            some = list(islice(cases, max(1, self._pool.size)))
            runs = self._run(doing, tried, some)
            found += [(case, [each[k] for each in runs]) for k, case in enumerate(some)]
        return found

    def _run(self, doing: str, tried: Sequence[Values], cases: list[Case]) -> list[list[Figures]]:
        waiting = [(row, k) for row in range(len(tried)) for k in range(len(cases))]
        ended: dict[tuple[int, int], Figures] = {}
        while len(ended) < len(tried) * len(cases):
            if self._stopped():
                raise InterruptedError
            while waiting and self._pool.room > 0:
                row, k = tag = waiting.pop()
                self._pool.submit(tag, cases[k][0], self._with(tried[row], cases[k][1]))
            ended |= {cast(Any, tag): done.figures for tag, done in self._pool.collect(0.05)}
            share = min(self._share, 1.0)
            self._listener(Progress(doing, share, self._budget * (1 - share)))
        named = ((cases[k][0].subject.name, run) for (_, k), run in ended.items())
        self.state = replace(self.state, terms=self.state.terms or Terms.of(self._subjects, named))
        return [[ended[row, k] for k in range(len(cases))] for row in range(len(tried))]

    def _with(self, values: Values, seed: int) -> Settings:
        settings, own = self._settings, {f"{self._method.name}.{k}": v for k, v in values.items()}
        # A setting that makes iterations slow must not use up the budget. It is not the limit
        # that the method paces itself by, unless it is that slow.
        seconds = settings.seconds or self._budget / 4
        return replace(
            settings, parameters={**settings.parameters, **own}, seed=seed, seconds=seconds
        )

    def _verdict(self, check: Comparison) -> str:
        unseen = listed(each.subject.name for each in self._held)
        where = f"On new seeds and on {unseen}, which it was not tuned on"
        where = where if unseen else "On new seeds (a single instance leaves none to hold back)"
        won, lost = (check.wins, check.losses)[:: 1 if check.ahead == "tuned" else -1]
        lead = check.lead if check.ahead == "tuned" else -check.lead
        score = f"won {won} and lost {lost} of {counted(check.pairs, 'paired run')}"
        gain = f"{lead:z.2f} points"
        if terms := check.terms:
            gain = terms.amount(check.tier, lead)
            alike = ", where both served as many," * (check.tier > ORDERS)
            score += f" in {terms.word(check.tier)}{alike}"
        score += f" against the default, with a mean gain of {gain} (p = {check.p:.3f})"
        if self.state.better:
            return f"The tuned setting is better. {where}, it {score}."
        finding = "is worse" if check.shown else "is no better, as far as could be shown"
        if check.is_sweep and not check.shown and lead > 0:
            finding = "never lost, but so few runs do not rule out luck"
            return f"The tuned setting {finding}. {where}, it {score}. Try a larger budget."
        return f"The tuned setting {finding}. {where}, it {score}. Keep the default."

    def _preset(self, winner: Values, about: str) -> Preset:
        settings = self._with(winner, 0)
        known = settings.methods(self._training[0].instance)
        methods = known if settings.constructor else [self._method]
        values = {f"{m.name}.{k}": v for m in methods for k, v in m.preset(settings.preset).items()}
        for key, given in settings.parameters.items():
            values |= {
                f"{owner}.{name}": value for owner, name, value in resolve(known, key, given)
            }
        constructor = settings.constructor
        return Preset(
            search=self._method.name, constructor=constructor, parameters=values, about=about
        )

    @property
    def _share(self) -> float:
        return (time.monotonic() - self._began) / self._budget

    def _update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
        self._show(self.state)


def _cases(instances: list[Loaded], seed: int) -> Iterator[Case]:
    return ((instances[k % len(instances)], seed + k) for k in count())


def _excess(case: Case, base: Figures, run: Figures) -> float:
    if not (run.feasible and base.feasible):
        return _FAILED * (base.feasible - run.feasible)
    most = max(base.unserved, run.unserved)
    return float(Reference(case[0].instance.objective, *base.sums, most, False).excess(*run.sums))

"""An experiment's runs, and the one measure by which they are compared.

A run's *excess* is how much worse it is than its instance's reference, in per cent of the
reference's objective. The reference is the best known plan, or else the best of these runs. Under
`vehicles`, each extra vehicle counts 100 points, and under every objective each stop more that is
left out counts 1,000. A unit of priority that is left out counts one stop more than any of the runs
leaves out. The excess thus has the objective's order unless a saved vehicle doubles the cost, or a
served stop takes ten more vehicles. `Results.best` goes by the objective itself.

On a planner's instances the excess only sorts runs, and all that is shown is in `Results.terms`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io import formats
from routelab.instances.io.files import PathLike
from routelab.instances.model import Instance
from routelab.instances.plan import Plan
from routelab.instances.travel import Floats
from routelab.instances.wording import counted
from routelab.solvers.experiments import folder, subjects
from routelab.solvers.experiments.analysis.terms import Terms
from routelab.solvers.experiments.digest import problem_digest
from routelab.solvers.experiments.execution.work import Figures
from routelab.solvers.experiments.manifest import Key, Manifest
from routelab.solvers.experiments.subjects import Subject
from routelab.solvers.running.ranking import Rank, rank

_PER_VEHICLE, _PER_STOP = 100.0, 1000.0


class Reference(NamedTuple):
    """The plan that has an excess of 0. It is `known` if it is the published record."""

    objective: str
    vehicles: int
    cost: float
    unserved: int
    priority_left_out: int
    most_unserved: int  # by any of the runs that are compared
    known: bool

    @classmethod
    def of(cls, subject: Subject, runs: Sequence[Figures]) -> "Reference":
        """Return an instance's record, or else the best of some runs."""
        objective, cost, vehicles = subject.objective, subject.best_cost, subject.best_vehicles
        most = max(run.unserved for run in runs)
        if cost is not None and (vehicles or objective not in ("vehicles", "product")):
            return cls(objective, vehicles or 0, cost, 0, 0, most, True)
        best = min(runs, key=lambda run: rank(objective, *run.sums))
        return cls(objective, *best.sums, most, False)

    def excess(self, vehicles: Any, cost: Any, unserved: Any, priority_left_out: Any) -> Any:
        """Return the excess of a plan, or of arrays of them."""
        product = self.objective == "product"
        value, least = (
            (cost * vehicles, self.cost * self.vehicles) if product else (cost, self.cost)
        )
        fleet = _PER_VEHICLE * (vehicles - self.vehicles) * (self.objective == "vehicles")
        priority = (priority_left_out - self.priority_left_out) * (self.most_unserved + 1)
        stops = _PER_STOP * (unserved - self.unserved + priority)
        return 100 * (value - least) / (least or 1) + fleet + stops


class Curve(NamedTuple):
    """The excess of a run's best plan from each moment on. The last moment is the run's end.

    `sums` has a row of `Figures.sums` for each moment.
    """

    seconds: Floats
    iterations: Floats
    excess: Floats
    sums: Floats

    def at(self, seconds: Floats) -> Floats:
        """Return the excess at some moments, which is infinite before the first plan."""
        levels: Floats = np.append(np.inf, self.excess)
        return levels[np.searchsorted(self.seconds, seconds, "right")]


@dataclass(frozen=True, eq=False)
class Results:
    """Immutable, so any thread may analyse it. Traces are read when they are first asked for."""

    manifest: Manifest
    runs: Mapping[Key, Figures]
    folder: Path
    _traces: dict[Key, Floats | None] = field(default_factory=dict, repr=False)

    @classmethod
    def open(cls, path: PathLike) -> Self:
        """Read an experiment's folder, also while it is being written."""
        return cls(*folder.read(path), Path(path))

    def with_runs(self, runs: Mapping[Key, Figures]) -> Self:
        """Return the same experiment at a later moment."""
        return replace(self, runs=dict(runs))

    @property
    def whole(self) -> bool:
        """Whether every run has been made."""
        return len(self.runs) == self.manifest.size

    @cached_property
    def failed(self) -> list[Key]:
        """The runs that gave no plan, or one that breaks a rule."""
        return [key for key, run in self.runs.items() if not run.feasible]

    @cached_property
    def failures(self) -> Counter[tuple[str, str]]:
        """The number of those, by instance and method."""
        return Counter(key[:2] for key in self.failed)

    @cached_property
    def cells(self) -> Mapping[tuple[str, str], list[Key]]:
        """The other runs, by instance and method."""
        cells = defaultdict(list)
        for key in sorted(key for key, run in self.runs.items() if run.feasible):
            cells[key[:2]].append(key)
        return dict(cells)

    @cached_property
    def instances(self) -> list[str]:
        """The instances that have such a run, in the experiment's order."""
        seen = {instance for instance, _ in self.cells}
        return [name for name in self.manifest.subjects if name in seen]

    @cached_property
    def methods(self) -> list[str]:
        """The methods that have such a run, in the experiment's order."""
        seen = {method for _, method in self.cells}
        return [name for name in self.manifest.variants if name in seen]

    def keys(self, instance: str | None = None, method: str | None = None) -> list[Key]:
        """Return the good runs of one instance or all, and of one method or all."""
        instances = self.instances if instance is None else [instance]
        methods = self.methods if method is None else [method]
        return [key for i in instances for m in methods for key in self.cells.get((i, m), ())]

    def best(self, keys: Iterable[Key]) -> Key:
        """Return the best of some good runs on one instance."""

        def place(key: Key) -> Rank:
            run, objective = self.runs[key], self.manifest.subjects[key.instance].objective
            return rank(objective, *run.sums)

        return min(keys, key=place)

    @cached_property
    def references(self) -> Mapping[str, Reference]:
        """Each instance's reference."""
        return {
            name: Reference.of(
                self.manifest.subjects[name], [self.runs[key] for key in self.keys(name)]
            )
            for name in self.instances
        }

    @cached_property
    def excess(self) -> Mapping[Key, float]:
        """The excess of each good run."""
        return {
            key: self.references[key.instance].excess(*run.sums)
            for key, run in self.runs.items()
            if run.feasible
        }

    @cached_property
    def terms(self) -> Terms | None:
        """The terms in which to speak of a planner's instances, or None for benchmarks."""
        return Terms.of(self.manifest.subjects, ((k.instance, r) for k, r in self.runs.items()))

    @cached_property
    def standings(self) -> Mapping[Key, Floats]:
        """The figure of each good run on each tier of the terms."""
        terms, runs = Terms(self.manifest.subjects), self.runs.items()
        return {key: terms.standing(key.instance, *run.sums) for key, run in runs if run.feasible}

    @cached_property
    def best_standings(self) -> Mapping[str, Floats]:
        """The same of each instance's best run."""
        return {name: self.standings[self.best(self.keys(name))] for name in self.instances}

    @property
    def measure(self) -> str:
        """By what the runs are compared, in a sentence."""
        if self.terms:
            return self.terms.about
        known = {reference.known for reference in self.references.values()}
        over = "the best plan of these runs"
        if True in known:
            over = "the best known plan" + (f", or else {over}" if False in known else "")
        words = [f"Excess is in per cent over {over}."]
        if any(each.objective == "vehicles" for each in self.references.values()):
            words.append(f"An extra vehicle counts {_PER_VEHICLE:.0f} points.")
        if any(run.unserved for run in self.runs.values()):
            words.append(f"An extra stop left out counts {_PER_STOP:,.0f} points.")
        if any(run.priority_left_out for run in self.runs.values()):
            words.append("A unit of priority left out counts more than all the stops left out.")
        return " ".join(words)

    def has_trace(self, key: Key) -> bool:
        """Return whether a good run's trace is there, and ends where the run did."""
        if key not in self._traces:
            points, run = folder.read_trace(self.folder, key), self.runs[key]
            whole = points is not None and points[-1, 1] == run.iterations
            self._traces[key] = points if whole else None
        return self._traces[key] is not None

    def traced(self, instance: str, method: str) -> list[Curve]:
        """Return the curves of a method's `with_traces`."""
        return [self.curve(key) for key in self.with_traces(self.keys(instance, method))]

    def with_traces(self, keys: list[Key]) -> list[Key]:
        """Return those of some runs that have a trace, or all if none has."""
        return [key for key in keys if self.has_trace(key)] or keys

    def curve(self, key: Key) -> Curve:
        """Return a good run's course. Without its trace, only its end is known."""
        if key not in self._curves:
            if not self.has_trace(key) or (points := self._traces[key]) is None:
                run = self.runs[key]
                points = np.array([[run.seconds, run.iterations, *run.sums]])
            excess = self.references[key.instance].excess(*points[:, 2:].T)
            # The live sums may differ from the evaluation's in the last digits.
            excess[abs(excess - excess[-1]) < 1e-9] = self.excess[key]
            self._curves[key] = Curve(points[:, 0], points[:, 1], excess, points[:, 2:])
        return self._curves[key]

    def untraced(self, instance: str | None = None) -> str:
        """Return a sentence on the lost traces, if there are any."""
        lost = sum(not self.has_trace(key) for key in self.keys(instance))
        return f"Only the end is known of {counted(lost, 'run')} with a lost trace." if lost else ""

    @cached_property
    def _curves(self) -> dict[Key, Curve]:
        return {}

    def instance(self, name: str) -> Instance:
        """Read an instance again, or raise InputError if its files are gone or have changed."""
        design, subject = self.manifest.design, self.manifest.subjects[name]
        instance = subjects.read(design, subject.source, subject.read)
        if subject.by_files:
            digest = subjects.files_digest(design, subject.source)
        else:
            digest = problem_digest(instance)
        if digest != subject.digest:
            raise InputError("it has changed since the experiment was run", subject.source)
        return instance

    def plan(self, key: Key, instance: Instance) -> Plan:
        """Read a good run's plan."""
        return formats.read_plan(self.folder / folder.plan_file(key), instance)

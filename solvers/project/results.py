"""A scenario's result in the file. The names of the fields are its keys, and so stay for ever.

The case is stored and never prepared again: an example depends on the version and on the library.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from routelab.instances.errors import InputError
from routelab.solvers.parameters import Value
from routelab.solvers.project.saved_courier import SavedComparison
from routelab.solvers.project.saved_periods import SavedFronts
from routelab.solvers.project.saved_relief import SavedSimulation
from routelab.solvers.project.soundness import in_range
from routelab.solvers.scenarios import find
from routelab.solvers.scenarios.kept import Kept, params_of, values_of


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedResult:
    """It has one of `fronts`, `simulation` and `comparison`."""

    parameters: Mapping[str, Value]
    fronts: SavedFronts | None = None
    simulation: SavedSimulation | None = None
    comparison: SavedComparison | None = None
    studies: Mapping[str, tuple[SavedSimulation, ...]] = field(default_factory=dict)
    shown: float | None = None

    @classmethod
    def of(cls, kept: Kept) -> "SavedResult":
        name, outcome = kept.name, kept.outcome
        return cls(
            parameters=values_of(kept.params),
            fronts=SavedFronts.of(outcome) if name == "two-period" else None,
            simulation=SavedSimulation.of(outcome) if name == "relief" else None,
            comparison=SavedComparison.of(outcome) if name == "courier" else None,
            studies={k: tuple(map(SavedSimulation.of, runs)) for k, runs in kept.studies.items()},
            shown=kept.shown,
        )

    def kept(self) -> Kept:
        """Return the result, checked so that it can be shown, or raise InputError."""
        try:
            return self._kept()
        except InputError:
            raise
        except (LookupError, ArithmeticError, ValueError, StopIteration) as error:
            raise InputError("it does not fit its case") from error

    def _kept(self) -> Kept:
        parts = {"two-period": self.fronts, "relief": self.simulation, "courier": self.comparison}
        given = [(name, part) for name, part in parts.items() if part]
        if len(given) != 1:
            raise InputError("it must have one of fronts, simulation and comparison")
        if not in_range([self.shown or 0]):
            raise InputError("shown must be finite")
        name, part = given[0]
        params = params_of(find(name).params, self.parameters)
        outcome: Any = part.outcome(params)
        studies = {
            study: tuple(run.outcome(params, outcome.case) for run in runs)
            for study, runs in self.studies.items()
            if part is self.simulation
        }
        return Kept(name, params, outcome, studies, self.shown)

"""A summary of the window's work that is cheap to take, to tell whether it has changed."""

from typing import NamedTuple

from routelab.app.window.document.document import Document
from routelab.app.window.document.opening import same_orders
from routelab.app.window.document.runs import RunEntry
from routelab.app.window.scenarios.controller import SetUp
from routelab.app.window.scenarios.tabs import ScenarioTabs
from routelab.instances.model import Instance
from routelab.solvers.running.settings import Settings
from routelab.widgets.panels.method_panel import MethodPanel


class Work(NamedTuple):
    """The three places that hold what a project saves."""

    document: Document
    form: MethodPanel
    scenarios: ScenarioTabs


class Stamp(NamedTuple):
    """The work at one moment. Instances and runs compare by identity, so undo restores a stamp.

    `runs` has the seconds that each has lasted.
    """

    instance: Instance
    runs: dict[RunEntry, float]
    settings: Settings
    scenarios: dict[str, SetUp]

    @classmethod
    def of(cls, work: Work) -> "Stamp":
        document = work.document
        runs = {run: run.snapshot.seconds if run.snapshot else 0.0 for run in document.runs}
        return cls(document.scene.instance, runs, work.form.chosen(), work.scenarios.set_ups())

    def edited_since(self, old: "Stamp") -> bool:
        """Whether the user has changed stops, vehicles, legs, locks or a plan."""
        a, b = self.instance, old.instance
        legs = ("points", "distances", "durations")
        return (
            any(run.by_hand and run not in old.runs for run in self.runs)
            or any(getattr(a.travel, name) is not getattr(b.travel, name) for name in legs)
            or (a.travel.speed, a.travel.detour) != (b.travel.speed, b.travel.detour)
            or a.locks != b.locks
            or not same_orders(a, b)
        )

    def scenarios_changed_since(self, old: "Stamp") -> bool:
        """Whether a scenario has been given stops or news, or has a new result."""
        return any(
            (now.source or now.news or now.result) and now != old.scenarios.get(name)
            for name, now in self.scenarios.items()
        )

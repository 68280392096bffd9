"""What the user asks of an experiment's results."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from routelab.solvers.experiments.analysis.charts import caption
from routelab.solvers.experiments.analysis.multistart import (
    ACCURACIES,
    THRESHOLDS,
    Cost,
    Threshold,
    chance,
)
from routelab.solvers.experiments.analysis.report import BUDGET
from routelab.solvers.experiments.analysis.tabular import COPIES
from routelab.solvers.experiments.analysis.terms import COST, ORDERS, Terms
from routelab.widgets.common.controls import STRETCH, Switch, label, row
from routelab.widgets.common.fields import Choice, Number, Option
from routelab.widgets.common.theme import Theme

_EXCESS, _OVER_BEST = "An excess, %", "% over the best"
_CHANCES = {chance(accuracy): accuracy for accuracy in ACCURACIES}


class Query(NamedTuple):
    """An `instance` of None is all of them. What a view has no use for keeps its default.

    `tier` is what a plot shows of a planner's terms, or None for what decides between the runs.
    """

    instance: str | None = None
    target: Threshold = "T1"
    accuracy: float = ACCURACIES[0]
    budget: float = BUDGET
    tier: int | None = None


class QueryBar(QWidget):
    """Shows only the fields that the view in front uses."""

    changed = Signal()
    copy_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.instance, self._names = Choice([Option(None, "All instances")]), list[str]()
        self.target = Choice(
            [
                *(Option(name, f"{name}: best {100 * x:.0f} %") for name, x in THRESHOLDS.items()),
                Option("excess", _EXCESS),
                Option("cost", "A cost"),
            ]
        )
        self.excess, self.cost = Number(-100, 1e6, 1, whole=False), Number(0, 1e15, whole=False)
        self.accuracy = Switch(dict.fromkeys(_CHANCES, "The chance of reaching the target"))
        self.budget = Number(0.001, 1e6, BUDGET, whole=False)
        self.tier = Choice()
        self._terms: Terms | None = None
        self.copy = QPushButton("Copy as")
        self.copy.setMenu(menu := QMenu(self.copy))
        for name in COPIES:
            menu.addAction(name).setData(name)
        menu.triggered.connect(lambda action: self.copy_wanted.emit(action.data()))
        self._parts: dict[str, list[QWidget]] = {
            "tier": [label("Show"), self.tier],
            "target": [label("Target"), self.target, self.excess, self.cost],
            "accuracy": [label("Chance"), self.accuracy],
            "budget": [label("Seconds"), self.budget],
            "copy": [self.copy],
        }
        self._uses: Collection[str] = ()
        *fields, copy = (widget for widgets in self._parts.values() for widget in widgets)
        self.setLayout(row(self.instance, *fields, STRETCH, copy, margin=6, spacing=8))
        choices = {"Instance": self.instance, "Show": self.tier, "Target": self.target}
        for name, choice in choices.items():
            choice.setAccessibleName(name)
            choice.currentIndexChanged.connect(self._announce)
        for field, name in ((self.excess, "Excess"), (self.cost, "Cost"), (self.budget, "Seconds")):
            field.setAccessibleName(name)
            field.valueChanged.connect(self._announce)
        self.accuracy.chosen.connect(self._announce)

    def set_theme(self, theme: Theme) -> None:
        widths = {self.instance: 150, self.target: 125, self.excess: 70, self.cost: 95}
        for field, width in (widths | {self.budget: 80, self.tier: 140}).items():
            field.setFixedWidth(theme.px(width))
            field.setSizePolicy(self.accuracy.sizePolicy())

    @property
    def query(self) -> Query:
        kind, asked = self.target.currentData(), Query(self.instance.currentData())
        own: dict[str, Threshold] = {"excess": self.excess.value(), "cost": Cost(self.cost.value())}
        return Query(
            asked.instance,
            own.get(kind, kind) if "target" in self._uses else asked.target,
            _CHANCES[self.accuracy.word] if "accuracy" in self._uses else asked.accuracy,
            self.budget.value() if "budget" in self._uses else asked.budget,
            int(tier) if "tier" in self._uses and (tier := self.tier.currentData()) else None,
        )

    def offer(self, instances: Sequence[str]) -> None:
        """List the instances, without a signal. The chosen one stays if it is among them."""
        if list(instances) != self._names:
            chosen, self._names = self.instance.currentData(), list(instances)
            each = (Option(name, caption(name)) for name in instances)
            self.instance.offer([Option(None, "All instances"), *each])
            self.instance.choose(chosen)

    def speak(self, terms: Terms | None) -> None:
        """Word the fields for a planner's terms, or for benchmarks, without a signal."""
        if terms == self._terms:
            return
        self._terms = terms
        tiers = [Option(str(tier), terms.title(tier)) for tier in (ORDERS, COST)] if terms else []
        self.tier.offer([Option(None, "What decides"), *tiers])
        self.target.setItemText(self.target.findData("excess"), _OVER_BEST if terms else _EXCESS)
        cost = terms.title(COST) if terms else "A cost"
        self.target.setItemText(self.target.findData("cost"), cost)
        self.use(self._uses)

    def use(self, parts: Collection[str]) -> None:
        """Show some of `tier`, `target`, `accuracy`, `budget` and `copy`."""
        self._uses, kind = parts, self.target.currentData()
        unused = [w for name, w in (("excess", self.excess), ("cost", self.cost)) if name != kind]
        hidden = unused if self._terms else [*unused, *self._parts["tier"]]
        for part, widgets in self._parts.items():
            for widget in widgets:
                widget.setVisible(part in parts and widget not in hidden)

    def _announce(self) -> None:
        self.use(self._uses)
        self.changed.emit()

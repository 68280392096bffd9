"""The papers' experiments on Solomon's instances: how each was set up, and what it reported."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

from routelab.instances.model import Objective
from routelab.instances.travel import Rounding
from routelab.solvers.parameters import Value

CLASSES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
Best = Mapping[str, str]
"""An instance's row of `best-known.csv`."""


class Outcome(NamedTuple):
    """One run's plan."""

    vehicles: int
    distance: float
    best: Best


class Measure(NamedTuple):
    """How a paper sums up its runs. Each figure is better the lower it is."""

    figures: Callable[[Sequence[Outcome]], tuple[float, ...]]
    pattern: str
    separator: str = ""

    def text(self, figures: Sequence[float]) -> str:
        """Return figures as the paper prints them."""
        return self.separator.join(map(self.pattern.format, figures))


def _class_means(runs: Sequence[Outcome]) -> tuple[float, ...]:
    classes = [[r.distance for r in runs if r.best["instance"][:-2] == name] for name in CLASSES]
    return tuple(fmean(distances) for distances in classes if distances)


def _excess(share: Callable[[Outcome], float]) -> Measure:
    return Measure(lambda runs: (100 * (fmean(map(share, runs)) - 1),), "{:z.2f} %")


TOTALS = Measure(
    lambda runs: (sum(r.vehicles for r in runs), sum(r.distance for r in runs)), "{:,.0f}", " / "
)
CLASS_MEANS = Measure(_class_means, "{:.0f}", ", ")
PRODUCT_EXCESS = _excess(
    lambda r: r.vehicles * r.distance / (int(r.best["vehicles"]) * float(r.best["distance"]))
)
EXCESS_ON_25 = _excess(lambda r: r.distance / float(r.best["first25_shortest_dimacs"]))
EXCESS = _excess(lambda r: r.distance / float(r.best["shortest_dimacs"]))


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One way to run a method on every instance. `capped` gives `vvh` the best known fleet."""

    constructor: str | None = None
    search: str | None
    preset: str = "paper"
    objective: Objective = "product"
    rounding: Rounding = "exact"
    parameters: Mapping[str, Value] = field(default_factory=dict)
    iterations: int | None = None
    seconds: float = 2
    stops: int | None = None
    capped: bool = False

    def tuned(self) -> "Trial":
        """Return the same task for the `tuned` preset, from the default constructor."""
        return Trial(
            constructor=None if self.search else self.constructor,
            search=self.search,
            preset="tuned",
            objective=self.objective,
            rounding=self.rounding,
            seconds=0.25 if self.stops else 1.0,
            stops=self.stops,
        )


class Row(NamedTuple):
    """A published figure, and the trial that repeats it."""

    label: str
    figures: tuple[float, ...]
    trial: Trial


class Paper(NamedTuple):
    """A table of published figures."""

    title: str
    explanation: str
    measure: Measure
    rows: list[Row]


def _nine(search: str, *figures: float) -> Row:
    nine: dict[str, Value] = {"set_up": "nine-move", "improvement": "first"}
    trial = Trial(constructor="solomon-i1", search=search, parameters=nine)
    return Row(f"`{search}`", figures, trial)


def _one(search: str, *figures: float) -> Row:
    return Row(f"`{search}`", figures, Trial(constructor="cwdth", search=search, iterations=4_000))


def _tan(search: str, *figures: float, seconds: float = 2) -> Row:
    rule = {"pfih.rule": "tan"}
    trial = Trial(constructor="pfih", search=search, objective="distance", parameters=rule)
    return Row(f"`{search}`", figures, replace(trial, seconds=seconds))


def _guided(search: str, constructor: str, figure: float) -> Row:
    trial = Trial(
        constructor=constructor,
        search=search,
        iterations=1_000,
        capped=constructor == "vvh",
    )
    return Row(f"`{search}` from `{constructor}`", (figure,), trial)


PAPERS = [
    Paper(
        "Carić, Fosin, Galić, Gold and Reinholz (2007)",
        "Vehicles / distance, summed. The searches start from `cwdth`, have one move and make "
        "4,000 iterations under `product`; the paper made 30 runs. Its two totals for `cwdth`, "
        "489 / 77,556, come from two objectives.",
        TOTALS,
        [
            Row("`cwdth`, `product`", (495, 77_556), Trial(constructor="cwdth", search=None)),
            _one("ils", 459, 59_888),
            _one("annealing", 441, 61_523),
        ],
    ),
    Paper(
        "Carić, Galić, Fosin, Gold and Reinholz (2008)",
        "Vehicles / distance, summed, from `solomon-i1` with `set_up=nine-move` under `product`. "
        "The chapter made five runs of nine minutes.",
        TOTALS,
        [_nine("ils", 442, 56_353), _nine("annealing", 441, 56_290), _nine("vns", 440, 56_934)],
    ),
    Paper(
        "Tan, Lee, Zhu and Ou (2001)",
        f"Mean distance in {', '.join(CLASSES)}, from `pfih`. `genetic` has 1 s, which ends it "
        "long before the paper's 1,000 generations.",
        CLASS_MEANS,
        [
            _tan("descent", 965, 780, 1469, 1330, 1680, 1700),
            _tan("annealing-reheat", 943, 766, 1422, 1279, 1657, 1642),
            _tan("tabu-strict", 874, 644, 1292, 1097, 1471, 1331),
            _tan("genetic", 872, 641, 1333, 1124, 1547, 1343, seconds=1.0),
        ],
    ),
    Paper(
        "The guided search hybrids",
        "Mean excess of vehicles times distance over the best known, after 1,000 iterations. Ours "
        "is over today's best known plans, which are better than the paper's.",
        PRODUCT_EXCESS,
        [
            _guided(search, constructor, figure)
            for constructor, figures in {
                "pfih": (14.21, 15.59, 14.53, 16.10),
                "vvh": (14.83, 14.74, 12.26, 12.96),
            }.items()
            for search, figure in zip(("gls", "gts", "gls-ts", "gls-ts-sa"), figures, strict=True)
        ],
    ),
    Paper(
        "The ant colony on Solomon's instances",
        "Mean excess over the shortest known plans, from `random`, with 20 ants and 0.5 s. The "
        "chapter's figure is over the best known plans of its day, and its table is lost.",
        EXCESS,
        [
            Row(
                "`ant-colony`",
                (0.30,),
                Trial(
                    constructor="random",
                    search="ant-colony",
                    objective="distance",
                    rounding="dimacs",
                    parameters={"ants": 20},
                    seconds=0.5,
                ),
            )
        ],
    ),
    Paper(
        "The tabu search thesis",
        "Mean excess over the optimum on the first 25 customers, after 100 iterations from "
        "`urgency-savings`. The thesis has no figures for the other searches that it describes.",
        EXCESS_ON_25,
        [
            Row(
                "`tabu-basic`",
                (36,),
                Trial(
                    constructor="urgency-savings",
                    search="tabu-basic",
                    objective="distance",
                    rounding="dimacs",
                    iterations=100,
                    stops=25,
                ),
            )
        ],
    ),
]

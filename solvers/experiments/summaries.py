"""Tables of results by instance and by class, and their text as CSV, Markdown or LaTeX."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from routelab.instances.exports._text import inert, one_line
from routelab.solvers.experiments.manifest import Key
from routelab.solvers.experiments.results import Results

Cell = str | int | float | None
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}"}
_LATEX |= {letter: "\\" + letter for letter in "&%$#_{}"}


@dataclass(frozen=True)
class Summary:
    """A table. Where a row stands for some runs, `best` has the best of them."""

    title: str
    about: str
    header: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]
    best: Sequence[Key | None] = ()

    def is_text(self, column: int) -> bool:
        """Return whether a column has words, and not numbers."""
        return any(isinstance(row[column], str) for row in self.rows)


def shown(cell: Cell) -> str:
    """Return a cell as people read it."""
    if isinstance(cell, float):
        return f"{cell:z,.2f}"
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else one_line(cell)


def by_instance(results: Results) -> Summary:
    """Return a row for each instance and method."""
    rows, bests = [], []
    for instance in results.instances:
        for method in results.methods:
            if keys := results.cells.get((instance, method)):
                runs, best = [results.runs[key] for key in keys], _best(results, keys)
                costs = [run.cost for run in runs]
                row: tuple[Cell, ...] = (instance, method, len(keys))
                row += (results.runs[best].vehicles, results.runs[best].cost)
                row += (fmean(run.vehicles for run in runs), fmean(costs), _spread(costs))
                row += (_gap(results, keys), fmean(run.seconds for run in runs))
                rows.append(row)
                bests.append(best)
    header = ("Instance", "Method", "Runs", "Best: vehicles", "Best: cost", "Mean vehicles")
    about = (
        "Spread is the standard deviation of the cost. Gap is the mean cost over the best known"
        " one, or else over that of the best run."
    )
    return Summary(
        "By instance", about, (*header, "Mean cost", "Spread", "Gap, %", "Seconds"), rows, bests
    )


def by_class(results: Results) -> Summary:
    """Return a row for each class of instances and method, and for all instances together."""
    groups: dict[str, list[str]] = {}
    for name in results.instances:
        groups.setdefault(results.manifest.subjects[name].group, []).append(name)
    classes = [*(groups.items() if len(groups) > 1 else ()), ("All", results.instances)]
    rows: list[tuple[Cell, ...]] = []
    for group, instances in classes:
        for method in results.methods:
            if cells := [keys for i in instances if (keys := results.cells.get((i, method)))]:
                rows.append((group, method, len(cells), *_class_figures(results, cells)))
    header = ("Class", "Method", "Instances", "Best", "Mean", "Spread", "Gap, %", "Excess, %")
    about = (
        "Best, mean and spread are of the cost, averaged over the instances. CNV and CTD are the"
        " cumulative vehicles and distance of each instance's best run."
    )
    return Summary("By class", about, (*header, "CNV", "CTD"), rows)


def failures(results: Results) -> Summary:
    """Return a row for each instance, method and error."""
    seeds: dict[tuple[str, str, str], int] = {}
    for key in sorted(results.failed):
        cause = key.instance, key.method, results.runs[key].error or "its plan breaks a rule"
        seeds[cause] = seeds.get(cause, 0) + 1
    rows = [(instance, method, runs, error) for (instance, method, error), runs in seeds.items()]
    about = "They are in no other table and in no plot."
    return Summary("Failed runs", about, ("Instance", "Method", "Runs", "Error"), rows)


def _class_figures(results: Results, cells: list[list[Key]]) -> tuple[Cell, ...]:
    bests = [results.runs[_best(results, keys)] for keys in cells]
    costs = [[results.runs[key].cost for key in keys] for keys in cells]
    spreads = [spread for each in costs if (spread := _spread(each)) is not None]
    return (
        fmean(best.cost for best in bests),
        fmean(map(fmean, costs)),
        fmean(spreads) if spreads else None,
        fmean(_gap(results, keys) for keys in cells),
        fmean(fmean(results.excess[key] for key in keys) for keys in cells),
        sum(best.vehicles for best in bests),
        sum(best.distance for best in bests),
    )


def _best(results: Results, keys: list[Key]) -> Key:
    return min(keys, key=results.excess.__getitem__)


def _spread(values: list[float]) -> float | None:
    return float(np.std(values, ddof=1)) if len(values) > 1 else None


def _gap(results: Results, keys: list[Key]) -> float:
    least = results.references[keys[0].instance].cost
    return 100 * (fmean(results.runs[key].cost for key in keys) - least) / (least or 1)


def as_csv(table: Summary) -> str:
    """Return a table with plain numbers, in which no text runs as a formula."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [inert(c) if isinstance(c, str) else c and round(c, 6) for c in row]
        for row in (table.header, *table.rows)
    )
    return out.getvalue()


def as_markdown(table: Summary) -> str:
    """Return a table for GitHub's dialect."""
    rows = [
        [re.sub(r"[\\|`*_<>\[\]&~]", r"\\\g<0>", shown(cell)) for cell in row]
        for row in (table.header, *table.rows)
    ]
    rows.insert(1, ["---" if table.is_text(k) else "--:" for k in range(len(table.header))])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def as_latex(table: Summary) -> str:
    """Return a `tabular` that needs no package."""
    head, *body = (
        " & ".join(shown(cell).translate(str.maketrans(_LATEX)) for cell in row) + r" \\"
        for row in (table.header, *table.rows)
    )
    columns = "".join("l" if table.is_text(k) else "r" for k in range(len(table.header)))
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


COPIES: dict[str, Callable[[Summary], str]] = {
    "CSV": as_csv,
    "Markdown": as_markdown,
    "LaTeX": as_latex,
}

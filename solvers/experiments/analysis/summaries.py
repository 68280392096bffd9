"""Tables of results by instance, by class and by run."""

from math import dist, sqrt
from statistics import fmean

from routelab.solvers.experiments.analysis import day_summaries
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.tabular import Cell, Seconds, Summary
from routelab.solvers.experiments.manifest import Key


def by_instance(results: Results, instance: str | None = None) -> Summary:
    """Return a row for each instance and method."""
    if results.terms:
        return day_summaries.by_instance(results, results.terms, instance)
    rows, bests = [], []
    for name in results.instances if instance is None else [instance]:
        for method in results.methods:
            if keys := results.cells.get((name, method)):
                runs, best = [results.runs[key] for key in keys], results.best(keys)
                costs = [run.cost for run in runs]
                row: tuple[Cell, ...] = (name, method, len(keys))
                row += (results.runs[best].vehicles, results.runs[best].cost)
                row += (fmean(run.vehicles for run in runs), fmean(costs), _spread(costs))
                row += (_gap(results, keys), _excess(results, keys))
                row += (Seconds(fmean(run.seconds for run in runs)), _unserved(results, keys))
                rows.append(row)
                bests.append(best)
    header = ("Instance", "Method", "Runs", "Best: vehicles", "Best: cost", "Mean vehicles")
    more = ("Mean cost", "Spread", "Gap, %", "Excess, %", "Seconds")
    about = (
        "Spread is the standard deviation of the cost. Gap is the mean cost over the best known"
        " one, or else over that of the best run; unlike the excess, it is of the cost alone,"
        " and blank where a run serves less than that plan."
    )
    return Summary("By instance", about, *_with_unserved((*header, *more), rows), bests)


def by_class(results: Results, instance: str | None = None) -> Summary:
    """Return a row for each class and method, and for all instances; or for an instance's class."""
    groups: dict[str, list[str]] = {}
    for name in results.instances:
        groups.setdefault(results.manifest.subjects[name].group, []).append(name)
    classes = [*(groups.items() if len(groups) > 1 else ()), ("All", results.instances)]
    if instance is not None:
        classes = [(group, names) for group, names in groups.items() if instance in names]
    if results.terms:
        return day_summaries.by_class(results, results.terms, classes)
    rows: list[tuple[Cell, ...]] = []
    for group, names in classes:
        for method in results.methods:
            if cells := [keys for i in names if (keys := results.cells.get((i, method)))]:
                figures = _class_figures(results, cells, whole=len(cells) == len(names))
                rows.append((group, method, len(cells), *figures))
    header = ("Class", "Method", "Instances", "Best", "Mean", "Spread", "Gap, %", "Excess, %")
    about = (
        "Best, mean and spread are of the cost, averaged over the instances. CNV and CTD are the"
        " cumulative vehicles and distance of each instance's best run, for a method that has one"
        " on every instance."
    )
    return Summary("By class", about, *_with_unserved((*header, "CNV", "CTD"), rows))


def every_run(results: Results, instance: str | None = None) -> Summary:
    """Return a row for each good run, in the order in which they ended."""
    keys = [key for key in results.excess if instance in (None, key.instance)]
    if results.terms:
        return day_summaries.every_run(results, results.terms, keys)
    rows: list[tuple[Cell, ...]] = []
    for key in keys:
        run = results.runs[key]
        figures = run.vehicles, run.distance, run.cost, results.excess[key]
        rows.append((*key, *figures, Seconds(run.seconds), run.iterations, run.unserved))
    header = ("Instance", "Method", "Seed", "Vehicles", "Distance", "Cost", "Excess, %", "Seconds")
    return Summary("Runs", "", *_with_unserved((*header, "Iterations"), rows), keys, naming=3)


def failures(results: Results, instance: str | None = None) -> Summary:
    """Return a row for each instance, method and error."""
    seeds: dict[tuple[str, str, str], int] = {}
    for key in sorted(key for key in results.failed if instance in (None, key.instance)):
        cause = key.instance, key.method, results.runs[key].error or "its plan breaks a rule"
        seeds[cause] = seeds.get(cause, 0) + 1
    rows = [(name, method, runs, error) for (name, method, error), runs in seeds.items()]
    about = "They count as misses in the advice and in the time to target, and nowhere else."
    return Summary("Failed runs", about, ("Instance", "Method", "Runs", "Error"), rows)


def _with_unserved(
    header: tuple[str, ...], rows: list[tuple[Cell, ...]]
) -> tuple[tuple[str, ...], list[tuple[Cell, ...]]]:
    """Name the last cell of the rows, which has the stops left out, or drop it if all are 0."""
    if any(row[-1] for row in rows):
        return (*header, "Left out"), rows
    return header, [row[:-1] for row in rows]


def _class_figures(results: Results, cells: list[list[Key]], whole: bool) -> tuple[Cell, ...]:
    bests = [results.runs[results.best(keys)] for keys in cells]
    costs = [[results.runs[key].cost for key in keys] for keys in cells]
    spreads = [spread for each in costs if (spread := _spread(each)) is not None]
    gaps = [gap for keys in cells if (gap := _gap(results, keys)) is not None]
    return (
        fmean(best.cost for best in bests),
        fmean(map(fmean, costs)),
        fmean(spreads) if spreads else None,
        fmean(gaps) if len(gaps) == len(cells) else None,
        fmean(_excess(results, keys) for keys in cells),
        sum(best.vehicles for best in bests) if whole else None,
        sum(best.distance for best in bests) if whole else None,
        fmean(_unserved(results, keys) for keys in cells),
    )


def _spread(values: list[float]) -> float | None:
    count = len(values)
    return dist(values, [fmean(values)] * count) / sqrt(count - 1) if count > 1 else None


def _gap(results: Results, keys: list[Key]) -> float | None:
    """A plan that serves less is cheaper for no merit, so it has no gap."""
    to, runs = results.references[keys[0].instance], [results.runs[key] for key in keys]
    if any((r.priority_left_out, r.unserved) > (to.priority_left_out, to.unserved) for r in runs):
        return None
    return 100 * (fmean([run.cost for run in runs]) - to.cost) / (to.cost or 1)


def _excess(results: Results, keys: list[Key]) -> float:
    return fmean([results.excess[key] for key in keys])


def _unserved(results: Results, keys: list[Key]) -> float:
    return fmean([results.runs[key].unserved for key in keys])

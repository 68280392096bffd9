"""The views of an experiment's results, and what each computes off the window's thread."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from routelab.solvers.experiments.analysis import charts, multistart, significance, summaries
from routelab.solvers.experiments.analysis.measures import measure
from routelab.solvers.experiments.analysis.multistart import Advice
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.tabular import Cell, Seconds, Summary, shown
from routelab.widgets.lab.plots import BoxPlot, HeatPlot, LinePlot
from routelab.widgets.lab.query_bar import Query
from routelab.widgets.lab.summary_table import SummaryTable
from routelab.widgets.lab.verdicts import AdviceByInstance, AdviceView, Sentences

NO_PLAN = "No run has given a plan."


class Answer(NamedTuple):
    """What a view presents, which is nothing if it is empty, and the note below it."""

    content: Any
    note: str = ""
    table: Summary | None = None


class View(NamedTuple):
    """`uses` names fields of the query bar, and `traces` if the answer needs those."""

    make: Callable[[str], Any]
    answer: Callable[[Results, Query], Answer]
    uses: tuple[str, ...] = ()
    empty: str = NO_PLAN


def _table(
    make: Callable[[Results, str | None], Summary], results: Results, asked: Query
) -> Answer:
    table = make(results, asked.instance)
    ranking = results.measure if "Excess, %" in table.header else ""
    plan = "best plan" if table.naming < 3 else "plan"
    click = f"Click a row to open its {plan}." if table.best else ""
    return Answer(table.rows and table, _joined(table.about, ranking, click), table)


def _boxes(results: Results, asked: Query) -> Answer:
    about = "A box spans the quartiles and marks the median. A dot is a run: click it for its plan."
    axis = measure(results, asked.instance, asked.tier)
    return Answer(charts.boxes(axis), _joined(about, axis.about))


def _convergence(results: Results, asked: Query) -> Answer:
    about = "The median run, in a band between the quartiles."
    axis = measure(results, asked.instance, asked.tier)
    notes = charts.left_out(results), axis.about, results.untraced(asked.instance)
    return Answer(charts.convergence(axis), _joined(about, *notes))


def _time_to_target(results: Results, asked: Query) -> Answer:
    about = "The share of runs that have reached the target. Click a step for its run's plan."
    notes = _target(results, asked), charts.left_out(results), results.untraced(asked.instance)
    lines = charts.time_to_target(results, asked.target, asked.instance)
    return Answer(lines, _joined(about, *notes))


def _heat(results: Results, asked: Query) -> Answer:
    axis = measure(results, asked.instance, asked.tier)
    about = (
        f"The mean {axis.title.lower() if results.terms else 'excess'}, also over any further"
        " parameters; the stronger the colour, the better. Click a cell to open its best plan."
    )
    return Answer(charts.heat_maps(axis), _joined(about, axis.about))


def _tests(results: Results, asked: Query) -> Answer:
    tests = significance.compare(results, asked.instance)
    return Answer([test.sentence for test in tests], significance.about(results, asked.instance))


def _restarts(results: Results, asked: Query) -> Answer:
    found: dict[str, Advice | str] = {}
    for name in _instances(results, asked):
        best = results.best(results.keys(name))
        cost, excess = shown(results.runs[best].cost), shown(results.excess[best])
        has = f"a cost of {cost} and an excess of {excess} %"
        has = results.terms.plan(results.standings[best]) if results.terms else has
        found[name] = multistart.advise(results, name, asked.target, asked.accuracy) or (
            f"No run has reached the target on {name}, so no number of restarts can be given. The"
            f" best has {has}."
        )
    aims = multistart.aim_titles(results, "Target excess, %")
    table = _advice_table(found, aims, "iteration", lambda advice: advice.iterations)
    note = _joined(_target(results, asked), results.untraced(asked.instance))
    return Answer(found and AdviceByInstance(table, found), note, table)


def _budget(results: Results, asked: Query) -> Answer:
    found: dict[str, Advice | str] = {
        name: multistart.within(results, asked.budget, name)
        or f"No method always had a plan for {name} within {multistart.duration(asked.budget)}."
        for name in _instances(results, asked)
    }
    aims = multistart.aim_titles(results, "Expected excess, %")
    table = _advice_table(found, aims, "seconds", lambda a: a.each and Seconds(a.each))
    overall = multistart.within(results, asked.budget) if len(found) > 1 else None
    sentence = f"Over all instances. {overall.sentence}" if overall else ""
    about = "The method and the stop whose best run is expected to be best. A blank stop is none."
    note = _joined(about, results.measure, results.untraced(asked.instance))
    return Answer(found and AdviceByInstance(table, found, sentence), note, table)


def _advice_table(
    found: Mapping[str, Advice | str],
    aims: tuple[str, ...],
    unit: str,
    stop: Callable[[Advice], Cell],
) -> Summary:
    rows = [
        (name, "", None, None, None, *(None for _ in aims))
        if isinstance(each, str)
        else (name, each.method, each.restarts, stop(each), Seconds(each.seconds), *each.aim)
        for name, each in found.items()
    ]
    header = "Instance", "Method", "Restarts", f"Stop after {unit}", "Seconds in all", *aims
    return Summary("Advice", "", header, rows, naming=1)


def _instances(results: Results, asked: Query) -> list[str]:
    return [name for name in results.instances if asked.instance in (None, name)]


def _target(results: Results, asked: Query) -> str:
    if isinstance(asked.target, multistart.Cost):
        return "The cost is that of a plan with as many vehicles and stops served as the best one."
    if results.terms and not isinstance(asked.target, str):
        return "The target is to serve as much as the best run, for at most so many per cent more."
    return _joined(multistart.ABOUT if isinstance(asked.target, str) else "", results.measure)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


_TABLE = ("copy",)
VIEWS = {
    "By class": View(SummaryTable, partial(_table, summaries.by_class), _TABLE),
    "By instance": View(SummaryTable, partial(_table, summaries.by_instance), _TABLE),
    "Every run": View(SummaryTable, partial(_table, summaries.every_run), _TABLE),
    "Failed runs": View(
        SummaryTable, partial(_table, summaries.failures), _TABLE, "No run has failed."
    ),
    "Box plots": View(BoxPlot, _boxes, ("tier",)),
    "Convergence": View(LinePlot, _convergence, ("traces", "tier")),
    "Time to target": View(LinePlot, _time_to_target, ("traces", "target")),
    "Heat map": View(
        HeatPlot, _heat, ("tier",), "A heat map takes runs of a grid of two parameters."
    ),
    "Which is better": View(Sentences, _tests, (), "A test takes runs of two methods."),
    "Restarts": View(AdviceView, _restarts, ("traces", "target", "accuracy", "copy")),
    "Time budget": View(AdviceView, _budget, ("traces", "budget", "copy")),
}

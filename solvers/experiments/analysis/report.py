"""`report.html`: the whole analysis on one page, with no script and no request."""

from collections.abc import Iterable, Iterator
from html import escape
from urllib.parse import quote

from routelab.instances.io.exports.text import clean
from routelab.instances.io.files import write_atomically
from routelab.instances.wording import counted, listed
from routelab.solvers.experiments import folder
from routelab.solvers.experiments.analysis import charts, figures, multistart, summaries, tabular
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.significance import about, compare
from routelab.solvers.experiments.analysis.tabular import Summary
from routelab.solvers.experiments.design import EXAMPLES

BUDGET = 30.0
"""The seconds for which advice is given unless the user names others."""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_MOST_PLOTTED = 60  # instances


def write(results: Results) -> None:
    """Write the report into the experiment's folder."""
    title, style = (
        _safe(results.manifest.title),
        (EXAMPLES.parent / "report.css").read_text("utf-8"),
    )
    page = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>",
        _note(overview(results)),
        *(["<h2>Rules let go</h2>", _list(lines)] if (lines := let_go(results)) else ()),
        *(_analysis(results) if results.cells else ()),
        *(_table(summaries.failures(results)) if results.failed else ()),
        *_table(_set_up(results)),
        _note(f"Made with Routelab {results.manifest.version}."),
    ]
    write_atomically(results.folder / folder.REPORT, "\n".join([*page, "</html>\n"]).encode())


def overview(results: Results) -> str:
    """Return how many runs there are, in words."""
    manifest = results.manifest
    made = counted(manifest.size, "run")
    made = made if results.whole else f"{len(results.runs):,} of {made}"
    parts = (len(manifest.variants), "method"), (len(manifest.subjects), "instance")
    sizes = ", ".join(counted(*part) for part in (*parts, (len(manifest.seeds), "seed")))
    return f"{made}: {sizes}." + (f" {len(results.failed):,} failed." if results.failed else "")


def let_go(results: Results) -> list[str]:
    """Return a sentence for each instance that was solved without some of its rules."""
    return [
        f"{subject.name} is planned without {'; '.join(subject.let_go)}."
        for subject in results.manifest.subjects.values()
        if subject.let_go
    ]


def _analysis(results: Results) -> Iterator[str]:
    yield _note(f"{results.measure} {results.untraced()}")
    if advice := multistart.within(results, BUDGET):
        yield f"<h2>What to run</h2>\n<p>{_safe(advice.sentence)}</p>"
    if tests := compare(results):
        yield "<h2>Which is better</h2>"
        yield _note(about(results))
        yield _list(test.sentence for test in tests)
    yield from _table(summaries.by_class(results))
    yield from _plots(results, None, "h2")
    restarts = multistart.table(results)
    yield f"<h2>{restarts.title}</h2>"
    found = (multistart.advise(results, name, "T1", 0.9) for name in results.instances)
    yield _list(each.sentence for each in found if each)
    yield "<details><summary>Both thresholds, at each chance</summary>"
    yield from list(_table(restarts))[1:]
    yield "</details>"
    yield from _table(summaries.by_instance(results))
    for name in results.instances if 1 < len(results.instances) <= _MOST_PLOTTED else ():
        yield f"<details><summary>Plots of {_safe(name)}</summary>"
        yield from _plots(results, name, "h3")
        yield "</details>"


def _plots(results: Results, instance: str | None, tag: str) -> Iterator[str]:
    some = f" {charts.left_out(results)}"
    yield f"<{tag}>Final excess</{tag}>"
    yield figures.box_plot(charts.boxes(results, instance))
    yield f"<{tag}>Convergence</{tag}>{_note(f'The median run, between the quartiles.{some}')}"
    yield figures.line_plot(charts.convergence(results, instance), "Excess, %")
    yield f"<{tag}>Time to target</{tag}>"
    yield _note(f"The target is T1, which the best 25 % of an instance's runs reach.{some}")
    yield figures.line_plot(charts.time_to_target(results, "T1", instance), "Runs there, %")
    for heat in charts.heat_maps(results, instance):
        yield f"<{tag}>Heat map of {_safe(heat.family)}</{tag}>{_note('Mean excess; dark is low.')}"
        yield figures.heat_map(heat)


def _set_up(results: Results) -> Summary:
    rows: list[tuple[tabular.Cell, ...]] = []
    for name, variant in results.manifest.variants.items():
        settings = variant.settings
        changed = listed((f"{key}={value}" for key, value in settings.parameters.items()), 40)
        methods = settings.constructor or "default", settings.search or "none", settings.preset
        seconds = settings.seconds and tabular.Seconds(settings.seconds)
        made_by = ", ".join(f"{m} {n}" for m, n in results.manifest.revisions_of(name).items())
        rows.append((name, *methods, seconds, settings.iterations, changed, made_by))
    header = ("Method", "Constructor", "Search", "Preset", "Seconds", "Iterations", "Parameters")
    rules = ", ".join(f"{key} {value}" for key, value in results.manifest.rules.items())
    return Summary(
        "Methods", f"Rules: {rules or 'those of each file'}.", (*header, "Revisions"), rows
    )


def _table(table: Summary) -> Iterator[str]:
    sides = [' class="text"' if words else "" for words in table.worded]
    yield f"<h2>{table.title}</h2>"
    yield _note(table.about)
    titles = "".join(f"<th{s}>{_safe(t)}</th>" for s, t in zip(sides, table.header, strict=True))
    yield f'<div class="table"><table>\n<tr>{titles}</tr>'
    for number, row in enumerate(table.rows):
        cells = [_safe(tabular.shown(cell)) for cell in row]
        if table.best:
            best = table.best[number]
            at = table.header.index("Best: cost")
            cells[at] = f'<a href="{quote(folder.plan_file(best))}">{cells[at]}</a>'
        yield f"<tr>{''.join(f'<td{s}>{c}</td>' for s, c in zip(sides, cells, strict=True))}</tr>"
    yield "</table></div>"
    for name, copy in tabular.COPIES.items() if len(table.rows) <= 2_000 else ():
        text = _safe(copy(table))
        yield f'<details class="copy"><summary>Copy as {name}</summary><pre>{text}</pre></details>'


def _list(lines: Iterable[str]) -> str:
    return "<ul>\n" + "".join(f"<li>{_safe(line)}</li>\n" for line in lines) + "</ul>"


def _note(text: str) -> str:
    return f'<p class="note">{_safe(text)}</p>'


def _safe(text: str) -> str:
    return escape(clean(text))

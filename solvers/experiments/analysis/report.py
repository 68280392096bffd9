"""`report.html`: the whole analysis on one page, with no script and no request."""

from routelab.instances.io.exports.text import clean
from routelab.instances.io.files import write_atomically
from routelab.instances.wording import counted, listed
from routelab.solvers.experiments import folder
from routelab.solvers.experiments.analysis import (
    charts,
    measures,
    multistart,
    significance,
    summaries,
    tabular,
)
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.tabular import Summary

BUDGET = 30.0
"""The seconds for which advice is given unless the user names others."""


def write(results: Results) -> None:
    """Write the report into the experiment's folder."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    from routelab.solvers.experiments.analysis import figures  # matplotlib is slow to import

    templates = Environment(
        loader=PackageLoader("routelab.resources", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("report.html").render(
        results=results,
        overview=overview(results),
        let_go=let_go(results),
        set_up=_set_up(results),
        advice=results.cells and multistart.within(results, BUDGET),
        plan_file=folder.plan_file,
        charts=charts,
        measures=measures.measures,
        figures=figures,
        multistart=multistart,
        significance=significance,
        summaries=summaries,
        tabular=tabular,
    )
    write_atomically(results.folder / folder.REPORT, clean(page).encode())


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


def _set_up(results: Results) -> Summary:
    rows: list[tuple[tabular.Cell, ...]] = []
    for name, variant in results.manifest.variants.items():
        settings = variant.settings
        changed = listed((f"{key}={value}" for key, value in settings.parameters.items()), 40)
        methods = settings.constructor or "default", settings.search or "none", settings.preset
        seconds = settings.seconds and tabular.Seconds(settings.seconds)
        made_by = ", ".join(f"{m} {n}" for m, n in results.manifest.revisions_of(name).items())
        rows.append((name, *methods, seconds, settings.iterations, changed, made_by))
    header = ("Method", "Constructor", "Search", "Preset", "Seconds", "Iterations")
    rules = ", ".join(f"{key} {value}" for key, value in results.manifest.rules.items())
    about = f"Rules: {rules or 'those of each file'}."
    return Summary("Methods", about, (*header, "Parameters", "Revisions"), rows)

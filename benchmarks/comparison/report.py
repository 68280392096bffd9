"""The comparison as Markdown."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from common import machine
from common.pages import table
from peers import SOLVERS

from comparison.groups import Group
from comparison.results import Result
from comparison.runs import Runs, distinct
from comparison.sets import SETS

PLOT = "../images/gap-against-time.png"
_NAMED_FILES = 4
_NO_GAP = 0.005  # per cent, which is shown as 0.00
_Figure = Callable[[Runs], str]


def report(results: Runs, group: Group, flags: str = "") -> str:
    """Return a group's section of the performance page. Parts without results are left out.

    `flags` are the options that would measure the same again.
    """
    parts = [
        f"### {group.title}",
        group.note,
        _by_limit(results, group.limits) if group.limits else _gaps(results),
        _fewest_vehicles(results),
        _scores(results, "optima", _optima),
        _large(results),
        _ratios(results),
        _unknown(results),
        f"![Mean gap against time]({PLOT})" if group.has_plot and results.complete else "",
        _pairs(results),
        _troubles(results),
        _setup(results, flags),
    ]
    return "\n\n".join(filter(None, parts))


def method() -> str:
    """Return the section that says, for all groups, how the solvers are run."""
    rows = [[solver.title, solver.setup] for solver in SOLVERS.values()]
    return (
        "### How the solvers are run\n\nEach run has one thread, and every plan is judged by "
        "Routelab's evaluation. Reading the file and building a peer's model are not timed. The "
        "peers get whole numbers, with times rounded against them at a thousandth; where loads "
        "alone bound the fleet, HGS-CVRP, OR-Tools and VROOM get 30 % and three vehicles more than "
        "the loads fill. A run overran if it took a tenth longer than its limit. A mean is over "
        "the complete plans, late ones included; brackets count the runs that gave none or "
        f"overran.\n\n{table(['Solver', 'How it is run'], rows)}"
    )


def _table(header: list[str], rows: list) -> str:
    return table(header, rows) if rows else ""


def _gap(runs: Runs) -> str:
    return f"{runs.gap:z.2f} %"


def _gaps(results: Runs) -> str:
    note, more = "Each cell is the mean gap to the best known cost.", {}
    if any(result.job.solver == "baseline" for result in results):
        more["Ratio"] = partial(_ratio, other="baseline")
        note += " The ratio is Routelab's gap over the baseline's."
    scores = _scores(results, "gap", _gap, more)
    return scores and f"{scores}\n\n{note}"


def _by_limit(results: Runs, limits: tuple[float, ...]) -> str:
    rows = [
        [name, SOLVERS[solver].title, _names(results.of(name, solver, limits[0]))]
        + [_cell(results.of(name, solver, limit), _gap) for limit in limits]
        for name, solver in dict.fromkeys((r.job.set, r.job.solver) for r in results)
    ]
    header = ["Set", "Solver", "Files", *(f"{limit:g} s" for limit in limits)]
    return (
        f"{table(header, sorted(rows))}\n\nEach cell is the mean gap to the best known cost, in "
        "runs of their own with that limit."
    )


def _ratios(results: Runs) -> str:
    scores = _scores(results, "ratio", _gap, {"Ratio": partial(_ratio, other="pyvrp")})
    note = (
        "Each cell is the mean gap to the best known cost. The ratio is Routelab's gap over "
        "PyVRP's, on the files that both solved."
    )
    if any(result.job.set == "rush-hour" for result in results):
        note += " The gap on rush-hour is to the optima. PyVRP has no speeds by time of day."
    return scores and f"{scores}\n\n{note}"


def _unknown(results: Runs) -> str:
    if not (unknown := results.where(lambda result: not SETS[result.job.set].is_known)):
        return ""
    return (
        f"No best values are known for {distinct(r.job.set for r in unknown)}. There the gap is to "
        "the cheapest plan, published or found in these runs, of up to "
        f"{max(result.job.seconds for result in unknown):g} s."
    )


def _ratio(runs: Runs, other: str) -> str:
    ours, theirs = (runs.of(runs[0].job.set, solver).complete for solver in ("routelab", other))
    if not (both := ours.files & theirs.files):
        return ""
    gap, their_gap = (own.where(lambda r: r.job.file in both).gap for own in (ours, theirs))
    return f"{gap / their_gap:z.2f}" if their_gap >= _NO_GAP else ""


def _pairs(results: Runs) -> str:
    def excess(runs: Runs) -> str:
        return "{} ({:+g} / {:+z.2f} %)".format(_sums(runs), *runs.excess)

    scores = _scores(results, "excess", excess, {"Best known": _best_sums})
    return scores and (
        f"{scores}\n\nEach cell sums vehicles / distance, with the excess over the best known "
        "plans in brackets. For PyVRP a vehicle costs 20 times the longest leg."
    )


def _fewest_vehicles(results: Runs) -> str:
    scores = _scores(results, "sums", _sums, {"Best known": _best_sums})
    return scores and f"{scores}\n\nEach cell sums vehicles / distance."


def _sums(runs: Runs) -> str:
    return "{:g} / {:,.2f}".format(*runs.sums)


def _optima(runs: Runs) -> str:
    return f"{len(runs.optimal)} of {len(runs)}"


def _scores(
    results: Runs, score: str, figure: _Figure, more: Mapping[str, _Figure] | None = None
) -> str:
    """Return a table with a row for each set that has this score and a column for each solver.

    `more` has further columns, each made from all the runs of a set.
    """
    more = more or {}
    results = results.where(lambda result: SETS[result.job.set].score == score)
    columns: dict[str, tuple[str, float | None]] = {
        solver.title: (name, None)
        for name, solver in SOLVERS.items()
        if any(result.job.solver == name for result in results)
    }
    for job in (result.job for result in results):
        if job.limit == SETS[job.set].glance:
            columns[f"Routelab, {job.limit:g} s"] = ("routelab", job.limit)
    rows = [
        [label, len(own.files), f"{one.seconds:g} s"]
        + [_cell(own.of(name, *column), figure) for column in columns.values()]
        + [column(own) for column in more.values()]
        for name, one in SETS.items()
        for label, own in _rows_of(results, name)
    ]
    return _table(["Set", "Files", "Limit", *columns, *more], rows)


def _rows_of(results: Runs, name: str) -> Iterator[tuple[str, Runs]]:
    """Yield the runs on a set and, if only some are on held-out files, those too."""
    if own := results.where(lambda result: result.job.set == name):
        yield name, own
    held_out = own.where(lambda result: SETS[name].holds_out(result.job.file))
    if 0 < (count := len(held_out.files)) < len(own.files):
        yield f"{name}, held out", Runs(replace(result, set_size=count) for result in held_out)


def _cell(runs: Runs, figure: _Figure) -> str:
    if not runs:
        return "not run"
    return (figure(runs) if runs.complete else "none") + runs.trouble


def _names(runs: list[Result]) -> str:
    files = sorted({Path(result.job.file).stem for result in runs})
    more = f" and {len(files) - _NAMED_FILES} more" if len(files) > _NAMED_FILES else ""
    return distinct(files[:_NAMED_FILES]) + more


def _best_sums(runs: Runs) -> str:
    known = {r.job.file: r for r in runs if r.best_vehicles is not None}.values()
    vehicles = sum(result.best_vehicles or 0 for result in known)
    return f"{vehicles} / {sum(result.best_cost for result in known):,.2f}"


def _large(results: Runs) -> str:
    rows = [
        [
            Path(result.job.file).stem,
            SOLVERS[result.job.solver].title,
            result.job.seed,
            f"{result.gap:z.2f} %" if result.complete else result.status,
            f"{result.seconds:.1f} s" if result.seconds else "",
            f"{result.first_plan:.1f} s" if result.complete else "",
            machine.gigabytes(result.peak_bytes),
        ]
        for result in results
        if SETS[result.job.set].score == "large"
    ]
    header = ["File", "Solver", "Seed", "Gap", "Solving", "First plan", "Peak memory"]
    text = _table(header, sorted(rows, key=str))
    return text and (
        f"{text}\n\nThe time to the first plan counts from opening the file; Routelab's is its "
        "constructor's finished plan. Memory is that of a fresh process; for a peer it includes "
        "the matrix that it is given."
    )


def _troubles(results: Runs) -> str:
    groups: dict[tuple[str, str, str], list[Result]] = defaultdict(list)
    for result in results:
        for what in _what_went_wrong(result):
            where = f"{result.job.set}, {result.job.limit:g} s"
            groups[where, SOLVERS[result.job.solver].title, what].append(result)
    rows = []
    for (where, title, what), group in groups.items():
        detail = group[0].detail
        if what == "overran":
            detail = f"up to {max(result.seconds for result in group):.1f} s"
        rows.append([where, title, what, len(group), _names(group), detail])
    text = _table(["Set", "Solver", "What", "Runs", "Files", "For example"], rows)
    return text and f"Runs without a complete plan in time:\n\n{text}"


def _what_went_wrong(result: Result) -> Iterator[str]:
    if not result.complete:
        yield result.status
    if result.overran:
        yield "overran"


def _setup(results: Runs, flags: str) -> str:
    solvers = []
    for name, solver in SOLVERS.items():
        if own := [result for result in results if result.job.solver == name]:
            last = max(result.job.seed for result in own)
            seeds = f", seeds 1 to {last}" if last > 1 else ", seed 1" if solver.seeded else ""
            solvers.append(f"{solver.title} {own[0].version}{seeds}")
    command = f"python benchmarks/compare.py {flags}".strip()
    scale = results[0].job.time_scale
    trial = f"**A trial: every limit was cut to {scale:g} of itself.** " if scale != 1 else ""
    return f"{trial}`{command}` on {results[0].machine}. {'; '.join(solvers)}."

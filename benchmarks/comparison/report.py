"""The comparison as Markdown."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from common import machine
from common.pages import table
from peers import SOLVERS

from comparison.results import Result
from comparison.runs import Runs, distinct
from comparison.sets import GLANCE, SETS

PLOT = "../images/gap-against-time.png"
_NAMED_FILES = 4
_NO_GAP = 0.005  # per cent, which is shown as 0.00
_Figure = Callable[[Runs], str]


def report(results: Runs, flags: str = "") -> str:
    """Return the section of the performance page. Parts without results are left out.

    `flags` are the options that would measure the same again.
    """
    parts = {
        "Mean gap to the best known cost": _gaps(results),
        "Fewest vehicles, then distance": _fewest_vehicles(results, "sums", _sums),
        "Runs that reach the optimum": _scores(results, "optima", _optima),
        "Large instances": _large(results),
        "Mean gap under each rule": _ratios(results),
        "Pairs: fewest vehicles, then distance": _pairs(results),
        "Runs without a complete plan in time": _troubles(results),
        "Set-up": _setup(results, flags),
    }
    return "\n\n".join(f"### {title}\n\n{text}" for title, text in parts.items() if text)


def _table(header: list[str], rows: list) -> str:
    return table(header, rows) if rows else ""


def _gaps(results: Runs) -> str:
    scores = _scores(results, "gap", lambda runs: f"{runs.gap:z.2f} %")
    return scores and (
        f"{scores}\n\nA mean is over the complete plans, late ones included; brackets count the "
        f"runs that gave none or overran.\n\n![Mean gap against time]({PLOT})"
    )


def _ratios(results: Runs) -> str:
    scores = _scores(results, "ratio", lambda runs: f"{runs.gap:z.2f} %", {"Ratio": _ratio})
    notes = ["The ratio is Routelab's gap over PyVRP's, on the files that both solved."]
    if unknown := results.where(lambda result: not SETS[result.job.set].is_known):
        longest = max(result.job.seconds for result in unknown)
        notes.append(
            f"No best values are known for {distinct(r.job.set for r in unknown)}. There the gap "
            f"is to the cheapest plan, published or found in runs of up to {longest:g} s."
        )
    if any(result.job.set == "rush-hour" for result in results):
        notes.append("The gap on rush-hour is to the optima. PyVRP has no speeds by time of day.")
    return scores and f"{scores}\n\n{' '.join(notes)}"


def _ratio(runs: Runs) -> str:
    ours, theirs = (runs.of(runs[0].job.set, solver).complete for solver in ("routelab", "pyvrp"))
    if not (both := ours.files & theirs.files):
        return ""
    gap, their_gap = (own.where(lambda r: r.job.file in both).gap for own in (ours, theirs))
    return f"{gap / their_gap:z.2f}" if their_gap >= _NO_GAP else ""


def _pairs(results: Runs) -> str:
    def excess(runs: Runs) -> str:
        return "{} ({:+g} / {:+z.2f} %)".format(_sums(runs), *runs.excess)

    scores = _fewest_vehicles(results, "excess", excess)
    return scores and (
        f"{scores}\n\nEach cell sums vehicles / distance, with the excess over the best known "
        "plans in brackets. For PyVRP a vehicle costs 20 times the longest leg."
    )


def _fewest_vehicles(results: Runs, score: str, figure: _Figure) -> str:
    return _scores(results, score, figure, {"Best known": _best_sums})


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
    if any(result.job.limit == GLANCE for result in results):
        columns[f"Routelab, {GLANCE:g} s"] = ("routelab", GLANCE)

    def cell(runs: Runs) -> str:
        if not runs:
            return "not run"
        return (figure(runs) if runs.complete else "none") + runs.trouble

    rows = []
    for name, one in SETS.items():
        if own := Runs(result for result in results if result.job.set == name):
            cells = [cell(own.of(name, *column)) for column in columns.values()]
            seeds = len({result.job.seed for result in own})
            rows.append([name, len(own.files), f"{one.seconds:g} s", seeds, *cells])
            rows[-1] += [column(own) for column in more.values()]
    return _table(["Set", "Files", "Limit", "Seeds", *columns, *more], rows)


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
        files = sorted({Path(result.job.file).stem for result in group})
        more = f" and {len(files) - _NAMED_FILES} more" if len(files) > _NAMED_FILES else ""
        detail = group[0].detail
        if what == "overran":
            detail = f"up to {max(result.seconds for result in group):.1f} s"
        rows.append([where, title, what, len(group), distinct(files[:_NAMED_FILES]) + more, detail])
    return _table(["Set", "Solver", "What", "Runs", "Files", "For example"], rows)


def _what_went_wrong(result: Result) -> Iterator[str]:
    if not result.complete:
        yield result.status
    if result.overran:
        yield "overran"


def _setup(results: Runs, flags: str) -> str:
    rows = []
    for name, solver in SOLVERS.items():
        if own := [result for result in results if result.job.solver == name]:
            seeds = distinct(sorted(r.job.seed for r in own)) if solver.seeded else "takes none"
            rows.append([solver.title, own[0].version, seeds, solver.setup])
    command = f"python benchmarks/compare.py {flags}".strip()
    scale = results[0].job.time_scale
    trial = f"**A trial: every limit was cut to {scale:g} of itself.** " if scale != 1 else ""
    return (
        f"{trial}Measured by `{command}` on "
        f"{results[0].machine}. Each run has "
        "one thread, and every plan is judged by Routelab's evaluation. Reading the file and "
        "building a peer's model are not timed. The peers get whole numbers, with times rounded "
        "against them at a thousandth; where loads alone bound the fleet, OR-Tools and VROOM get "
        "30 % and three vehicles more than the loads fill. A run overran if it took a tenth longer "
        f"than its limit.\n\n{table(['Solver', 'Version', 'Seeds', 'How it is run'], rows)}"
    )

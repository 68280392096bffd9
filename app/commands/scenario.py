"""`routelab scenario`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from routelab.app.commands.common import instance_options, sheet_options, targets
from routelab.app.commands.common.output import print_json, warn_of_straight_lines
from routelab.app.commands.common.progress import progress_bar
from routelab.app.commands.common.running import catching_ctrl_c, load_kernels
from routelab.instances.errors import InputError, blaming
from routelab.instances.io import loading
from routelab.instances.io.exports import check_format, periods, records
from routelab.instances.io.exports.text import one_line
from routelab.instances.io.formats import names_project
from routelab.instances.model import Instance
from routelab.instances.questions import Answer
from routelab.solvers import scenarios
from routelab.solvers.scenarios.kept import Kept, changes_of
from routelab.solvers.scenarios.scenario import Job


def run(options: Namespace) -> int:
    """Solve a scenario on a file or on its example."""
    scenario = scenarios.find(options.name)
    params = scenario.with_values(instance_options.assignments("--set", "KEY=VALUE", options.set))
    seconds = scenario.seconds if options.seconds is None else options.seconds
    Job(params=params, seconds=seconds, seed=options.seed)  # refuses bad limits before any work
    targets.check(options, periods.SUFFIXES if scenario.plans else records.SUFFIXES)
    if not scenario.plans and (options.plan or options.sheet_columns or options.sheet_parts):
        raise InputError("--plan, --sheet-columns and --sheet-parts are for two-period")
    if options.plan is not None and options.plan < 1:
        raise InputError(f"--plan counts from 1, so it cannot be {options.plan}")
    additions, given = instance_options.additions(options), None
    if options.instance is not None:
        with progress_bar("Reading") as show:
            given = scenario.read(options.instance, additions, lambda what, at: show(at, what))
    elif additions != loading.Additions():
        raise InputError("the flags that describe an instance need a FILE; the example takes --set")
    letting_go = (Answer("", "let-go", key) for key in sorted(additions.choices.let_go))
    params = scenario.answered(params, letting_go)
    try:
        with progress_bar("Preparing") as show:
            case = scenario.case(given, params, options.seed, lambda what, at: show(at, what))
    except InputError as error:
        error.place_in(error.file or options.instance)
        raise
    layout = sheet_options.applied(case.instance, options).sheet
    for target in options.out:
        with blaming(target):
            check_format(target.suffix.lower(), case.instance)
    for note in case.instance.notes:
        print(f"Note: {note}", file=sys.stderr)
    load_kernels(scenario.kernels)

    with catching_ctrl_c() as interrupted:
        with progress_bar("Solving") as show:
            job: Job[Any, Any] = Job(
                params=params,
                seconds=seconds,
                seed=options.seed,
                stopped=interrupted.is_set,
                listener=lambda share, _: show(share),
            )
            outcome = scenario.solve(case, job)

        def write(target: Path) -> str | None:
            if names_project(target):
                _save(target, given, Kept(scenario.name, params, outcome), options)
            elif scenario.plans and (options.plan or target.suffix.lower() not in records.SUFFIXES):
                return periods.write(target, scenario.plans(outcome, options.plan), layout)
            else:
                records.write(target, outcome.records())
            return None

        targets.deliver(options.out, write, ".csv", outcome.summary)
    if interrupted.is_set():
        print("Interrupted: this is the result so far.", file=sys.stderr)
    let_go = case.instance.let_go
    if options.json:
        print_json({**outcome.facts(), **({"let_go": let_go} if let_go else {})})
    else:
        print(outcome.summary(), *(f"Let go: {one_line(rule)}" for rule in let_go), sep="\n")
        if given:
            warn_of_straight_lines(case.instance)
    return 0


def _save(target: Path, given: Instance | None, kept: Kept, options: Namespace) -> None:
    from routelab.solvers.project import archive
    from routelab.solvers.project.contents import Project, SavedScenario

    tab = SavedScenario(
        instance=given,
        parameters=changes_of(kept.name, kept.params),
        seconds=options.seconds,
        seed=options.seed,
        result=kept,
    )
    instance = given or kept.outcome.case.instance
    archive.write(target, Project(instance=instance, scenarios={kept.name: tab}))

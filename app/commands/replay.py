"""`routelab replay`."""

import time
from argparse import Namespace
from pathlib import Path

from routelab.app.commands.common import recipe_option
from routelab.app.commands.common.output import print_json, print_summary
from routelab.app.commands.common.running import load_kernels
from routelab.app.commands.solve import account, run_facts
from routelab.instances.errors import InputError, blaming
from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats import is_project
from routelab.solvers.project import archive
from routelab.solvers.running.run import Run, replay


def run(options: Namespace) -> int:
    """Repeat a project's last run, and say whether it ends in the saved plan."""
    if Path(options.project).is_file() and not is_project(options.project):
        raise InputError("this is not a project, which is a .routelab file", options.project)
    project = archive.read(options.project)
    saved = next((each for each in reversed(project.runs) if each.record), None)
    if saved is None or (record := saved.record) is None:
        raise InputError("the project has no run to repeat", options.project)
    recipe, search = recipe_option.load(options), record.settings.search
    if saved.recipe and recipe != search:
        given = f"{options.recipe} is the recipe {recipe}" if recipe else "a project holds no code"
        raise InputError(
            f"run {saved.number} used the recipe {search}, and {given}; "
            f"give the file of {search} with --recipe",
            options.project,
        )
    instance = saved.solved or project.instance
    with blaming(options.project), recipe_option.prints_aside():
        load_kernels(Run(instance, record.settings, record.start).kernels)
        began = time.perf_counter()
        again = replay(instance, record)
        again.seconds = time.perf_counter() - began
    identical = again.best().plan() == saved.plan.plan()
    figures = evaluate(instance, again.plan())
    if options.json:
        print_json(run_facts(again, figures) | {"identical": identical})
    else:
        verdict = f"{'the same plan as' if identical else 'another plan than'} run {saved.number}"
        print_summary(instance, figures, account(again, []) | {"Replay": verdict})
    return 0

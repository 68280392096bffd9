"""`routelab check`."""

from argparse import Namespace

from routelab._functions import check
from routelab.app.commands import instance_options
from routelab.app.commands.output import plan_facts, print_json, print_list, print_summary


def run(options: Namespace) -> int:
    """Judge a plan file. The status is 1 if anything is wrong with it."""
    instance = instance_options.load(options)
    verdict = check(instance, options.plan)
    if options.json:
        print_json(plan_facts(instance, verdict.evaluation) | {"problems": verdict.problems})
    else:
        outcome = "no problems" if verdict.ok else "the plan has problems"
        print_summary(instance, verdict.evaluation, {"Verdict": outcome})
        print_list("Problems", verdict.problems)
        print_list("Notes", verdict.notes)
    return 0 if verdict.ok else 1

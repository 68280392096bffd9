"""`routelab check`."""

from argparse import Namespace

from routelab.app.commands.common import instance_options
from routelab.app.commands.common.output import plan_facts, print_json, print_list, print_summary
from routelab.app.commands.common.saving import baseline_facts, print_saving
from routelab.functions import check
from routelab.instances.baseline.today import means_today
from routelab.instances.diagnosis import explain_by_hand


def run(options: Namespace) -> int:
    """Judge a plan file. The status is 1 if anything is wrong with it."""
    instance = instance_options.load(options)
    plan = instance_options.plan(options.plan, instance)
    verdict = check(instance, plan if plan.unserved else explain_by_hand(instance, plan))
    if options.json:
        facts = plan_facts(instance, verdict.evaluation) | {"problems": verdict.problems}
        print_json(facts | baseline_facts(instance, plan))
    else:
        good = "it keeps the rules that were not let go" if instance.let_go else "no problems"
        outcome = good if verdict.ok else "the plan has problems"
        print_summary(instance, verdict.evaluation, {"Verdict": outcome})
        print_list("Problems", verdict.problems)
        print_list("Notes", verdict.notes)
        if not means_today(options.plan):
            print_saving(instance, plan)
    return 0 if verdict.ok else 1

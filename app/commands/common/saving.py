"""What `solve` and `check` print about today's routes, for people and as JSON."""

from routelab.app.commands.common.output import print_list
from routelab.instances.baseline import words
from routelab.instances.baseline.saving import saving_of
from routelab.instances.baseline.today import has_today
from routelab.instances.io.exports.text import one_line
from routelab.instances.model import Instance
from routelab.instances.plan import Plan


def baseline_facts(instance: Instance, plan: Plan) -> dict[str, object]:
    """Return the key `baseline`, if the instance has today's routes."""
    if not has_today(instance):
        return {}
    saving, ids = saving_of(instance, plan), [stop.id for stop in instance.stops]
    routes = [
        share._asdict() | {"today": share.today._asdict(), "plan": share.plan._asdict()}
        for share in saving.shares
    ]
    facts = saving.today._asdict() | {
        "problems": saving.problems,
        "plan": saving.plan._asdict(),
        "moved": [ids[move.stop] for move in saving.moved],
        "only_today": [ids[stop] for stop in saving.only_today],
        "only_planned": [ids[stop] for stop in saving.only_planned],
        "routes": routes,
        "notes": saving.notes,
    }
    return {"baseline": facts}


def print_saving(instance: Instance, plan: Plan) -> None:
    """Print a plan's figures beside those of today's routes, if the instance has them."""
    if not has_today(instance):
        return
    saving = saving_of(instance, plan)
    print(f"\n{'Against today':<16}{'Today':>12}{'This plan':>12}")
    for title, old, new, difference in words.total_rows(instance, saving):
        print(f"  {title:<14}{old:>12}{new:>12}   {difference}".rstrip())
    for line in (words.moved(saving) + ".", *saving.notes):
        print(f"  {one_line(line)}")
    print_list("Today's routes break these rules", [*map(one_line, saving.problems)])

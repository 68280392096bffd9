"""Which revisions of its methods recorded a saved run, and why a replay may differ from it."""

from contextlib import suppress

from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.solvers import registry
from routelab.solvers.running import revisions
from routelab.solvers.running.records import Record


def recorded_by(record: Record, instance: Instance) -> dict[str, int]:
    """Return the revision of each method that made a run."""
    if record.revisions:
        return dict(record.revisions)
    names = [record.settings.constructor, record.settings.search]
    with suppress(InputError):  # a recipe or a plug-in that is not loaded
        names = [method.name for method in record.settings.methods(instance)]
    return {name: 1 for name in (names if record.start is None else names[1:]) if name}


def changes_since(record: Record, instance: Instance) -> list[str]:
    """Return a sentence for each reason why a replay may take another course than the run did."""
    now = revisions.installed((*registry.methods("constructor"), *registry.methods("search")))
    changes = [
        f"Revision {then} of {name} recorded the run, and this Routelab has revision {now[name]}."
        for name, then in recorded_by(record, instance).items()
        if now.get(name, then) != then
    ]
    if not record.revisions:
        changes += [
            f"An earlier Routelab recorded the run, and searched differently with {feature}."
            for feature in revisions.changed_within_revision_1(instance)
        ]
    return changes


def is_from_another_version(record: Record, instance: Instance) -> bool:
    """Whether a record stores no revisions, or others than those that are installed."""
    return not record.revisions or bool(changes_since(record, instance))

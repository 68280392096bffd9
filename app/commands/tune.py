"""`routelab tune`."""

import os
from argparse import Namespace
from glob import glob

from routelab.app.commands.common import instance_options
from routelab.app.commands.common.output import print_json, print_list
from routelab.app.commands.common.running import catching_ctrl_c, settings_of
from routelab.app.commands.experiment import watching
from routelab.instances.errors import InputError, of_system
from routelab.instances.io.files import check_writable
from routelab.solvers import presets
from routelab.solvers.experiments import tuner
from routelab.solvers.experiments.subjects import Loaded


def run(options: Namespace) -> int:
    """Tune a search on some instances, and save the winner if asked to."""
    if options.save is not None:
        presets.check_name(options.save)
        if options.save in presets.names() and not options.replace:
            raise InputError(f"there is a preset {options.save!r} already; --replace overwrites it")
        _check_room(options.save)
    seconds = 1.0 if options.seconds is None and options.iterations is None else options.seconds
    settings = settings_of(options, search=options.search, seconds=seconds)
    files = [file for pattern in options.files for file in _matches(pattern)]
    instances = [instance_options.load(Namespace(**vars(options), instance=f)) for f in files]
    with catching_ctrl_c() as interrupted, watching() as listener:
        found = tuner.tune(
            [Loaded.of(instance, instance.name) for instance in instances],
            settings,
            options.budget,
            count=options.workers,
            scheduler=options.scheduler,
            listener=listener,
            stopped=interrupted.is_set,
        )
    if interrupted.is_set() and found.preset is None:
        raise KeyboardInterrupt
    saved = options.save if found.preset else None
    changes = [f"--set {k}={str(v).lower()}" for k, v in found.changes.items()]
    if saved and found.preset:
        try:
            presets.save(saved, found.preset)
        except InputError as error:
            raise InputError(f"{error}; the winner is {' '.join(changes)}") from None
    if options.json:
        facts = {"better": found.better, "verdict": found.verdict, "trials": len(found.trials)}
        print_json(
            facts | {"changes": found.changes, "importance": found.importance, "saved": saved}
        )
        return 0
    print(found.verdict)
    print_list("Its changes", changes)
    print_list("What matters", [f"{100 * v:3.0f} %  {k}" for k, v in found.importance.items()])
    if options.save:
        print(f"\nSaved: use it with --preset {saved}" if saved else "\nThere is nothing to save.")
    return 0


def _matches(pattern: str) -> list[str]:
    """Expand a pattern such as *.vrp, which the shells of Windows leave as it is."""
    found = [] if os.path.lexists(pattern) else sorted(glob(pattern))  # noqa: PTH207
    return found or [pattern]


def _check_room(name: str) -> None:
    """Raise InputError now if the preset could not be saved after the tuning."""
    try:
        presets.folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"no preset can be saved: {of_system(error)}") from None
    check_writable(presets.folder() / f"{name}.toml")

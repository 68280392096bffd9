"""The slow work on an instance that is added to the Lab: reading it, or keeping it as a project."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from routelab.app.window.lab.plan_opener import alike
from routelab.instances.errors import InputError
from routelab.instances.io import formats
from routelab.instances.io.tables import Tables, open_tables
from routelab.instances.model import Instance
from routelab.solvers.experiments import design, reading, subjects
from routelab.solvers.experiments.digest import problem_digest
from routelab.solvers.experiments.subjects import UnansweredSource


@dataclass
class Finding:
    """What a file gives with an experiment's options. A stop list without a site has `tables`."""

    is_open_problem: bool = False
    questions: UnansweredSource | None = None
    tables: Tables | None = None
    is_bare_list: bool = False
    """Whether it is a stop list for which the experiment names no site, depot, fleet or legs."""


def examined(table: Mapping[str, Any], base: Path, line: str, opened: Instance | None) -> Finding:
    """Read the file of one line of an experiment's `instances`, and compare it with the open one.

    Errors are ignored, since the form may be half filled in. A run reports them.
    """
    found = Finding()
    with suppress(InputError):
        listed, source = design.of_instances(table, base), subjects.matches(base, line)[0]
        own = subjects.sources(listed)[source]
        options = reading.merged(listed.reading, own)
        if formats.kind_of(source) == "table" and "site" not in options:
            found.is_bare_list = options.keys().isdisjoint(reading.FILE_KEYS)
            with suppress(InputError):
                found.tables = open_tables(source, reading.additions(options, base).choices)
        if {"site", "roads", "geocoder"} & options.keys() and opened is None:
            return found  # they are slow to read, so the run asks what there is to ask
        try:
            instance = subjects.read(listed, source, own)
        except UnansweredSource as error:
            found.questions = error
        else:
            if opened is not None:
                ruled = opened.with_rules(**reading.rules(listed.rules))
                found.is_open_problem = problem_digest(instance) == problem_digest(ruled)
    return found


def stored(instance: Instance, folder: Path, name: str) -> Path:
    """Return a project with this instance. None is overwritten, since results refer to them."""
    from routelab.solvers.project import archive  # slow, with every scenario
    from routelab.solvers.project.contents import Project

    def can_serve(path: Path) -> bool:
        if not path.exists():
            return True
        try:
            kept = archive.read(path).instance
        except InputError:
            return False
        return alike(kept, instance) and problem_digest(kept) == problem_digest(instance)

    names = (name if number == 1 else f"{name}-{number}" for number in count(1))
    path = next(filter(can_serve, (folder / (each + formats.PROJECT_SUFFIX) for each in names)))
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive.write(path, Project(instance=instance))
    return path

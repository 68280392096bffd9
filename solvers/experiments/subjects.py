"""The instances of an experiment: found, read once, and known by their content."""

import glob
import hashlib
import os
import pickle
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Self

from routelab.instances import library
from routelab.instances.errors import InputError
from routelab.instances.io import formats, loading
from routelab.instances.io.documents import within
from routelab.instances.io.files import PathLike, read_bytes
from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.model.working_day import has_costs
from routelab.instances.questions import Unanswered
from routelab.instances.streets import Watch, unwatched
from routelab.solvers.experiments import reading
from routelab.solvers.experiments.design import Design
from routelab.solvers.experiments.digest import problem_digest
from routelab.solvers.experiments.reading import Reading

_SAMPLE = "sample:"
_CLASS = re.compile(r"[a-z]+\d(?=\d\d$)|[a-z]+\d_\d+(?=_\d+$)|[a-z]+(?=-n\d+-k\d+$)", re.I)


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What the results keep of an instance.

    `digest` is its `problem_digest`, or with `by_files` its `files_digest`. `read` has the options
    that it is read with besides those of every instance. `clock` and `metres` are of its `Units`,
    and it is `priced` if a plan's cost is not simply its distance.
    """

    name: str
    source: str
    digest: str
    group: str
    objective: str
    best_cost: float | None = None
    best_vehicles: int | None = None
    by_files: bool = False
    read: Reading = field(default_factory=dict)
    let_go: tuple[str, ...] = ()
    clock: bool = False
    metres: bool = False
    priced: bool = True


@dataclass(frozen=True, eq=False)
class Loaded:
    """A subject with its instance."""

    subject: Subject
    instance: Instance = field(repr=False)

    @classmethod
    def of(
        cls, instance: Instance, name: str, source: str = "", read: Reading | None = None
    ) -> Self:
        """Describe an instance."""
        best, family = library.best_known(instance), _CLASS.match(Path(source or name).stem)
        subject = Subject(
            name=name,
            source=source,
            digest=problem_digest(instance),
            group=family[0].upper() if family else Path(source).parent.name or "other",
            objective=instance.objective,
            best_cost=best.cost if best else None,
            best_vehicles=best.vehicles if best else None,
            read=read or {},
            let_go=instance.let_go,
            clock=instance.units.clock,
            metres=instance.units.metres,
            priced=has_costs(instance) or instance.objective in LOAD_OBJECTIVES,
        )
        return cls(subject, instance)

    @cached_property
    def pickled(self) -> bytes:
        """The instance for a worker: without its streets, and no longer a published one."""
        travel = self.instance.travel
        profiles = {name: replace(legs, streets=None) for name, legs in travel.profiles.items()}
        bare = replace(self.instance, travel=replace(travel, streets=None, profiles=profiles))
        return pickle.dumps(bare, pickle.HIGHEST_PROTOCOL)


class UnansweredSource(Unanswered):
    """The questions of the instance `source`. They may be about its fleet or its matrices."""

    source = ""


def sources(design: Design) -> dict[str, Reading]:
    """Return the files and samples that an experiment's patterns match, or raise InputError.

    Each comes with the options that it is read with besides the experiment's `reading`.
    """
    with within("instances"):
        found: dict[str, Reading] = {
            source: {} for pattern in design.instances for source in matches(design.base, pattern)
        }
    with within("read_for"):
        for pattern, own in design.own_readings.items():
            if not (meant := [each for each in matches(design.base, pattern) if each in found]):
                raise InputError(f"{pattern!r} is not among the instances")
            found |= {source: reading.merged(found[source], own) for source in meant}
    return found


def load_all(design: Design, watch: Watch = unwatched) -> list[Loaded]:
    """Read every instance, or raise InputError."""
    found, loaded = sources(design), []
    for done, (source, name) in enumerate(zip(found, _names([*found]), strict=True)):
        watch(f"Reading {name}", done / len(found))
        instance = read(design, source, found[source], watch)
        loaded.append(Loaded.of(instance, name, source, found[source]))
    return loaded


def read(design: Design, source: str, own: Reading, watch: Watch = unwatched) -> Instance:
    """Read one instance as the experiment describes it. Of a project, only that is taken."""
    options = reading.merged(design.reading, own, design.rules)
    reader = _project_instance if formats.is_project(source) else None
    try:
        instance = loading.load(source, reading.additions(options, design.base), watch, reader)
    except Unanswered as error:
        questions = UnansweredSource(error.questions)
        questions.source = source
        questions.place_in(error.file or source)
        raise questions from None
    except InputError as error:
        error.place_in(error.file or source)
        raise
    rules = reading.rules(options)
    return instance.with_rules(**rules) if rules else instance


def files_digest(design: Design, source: str) -> str:
    """Return the checksum of an instance's files and options, which formats 1 and 2 know it by."""
    facts = {"instance": source, **design.reading, **design.rules}
    facts |= {key: str(design.base / facts[key]) for key in reading.files(facts, design.base)}
    digest = hashlib.sha256()
    for key, value in sorted(facts.items()):
        is_file = key in ("instance", *reading.FILE_KEYS) and os.path.isfile(value)  # noqa: PTH113
        digest.update(
            f"\n{key}=".encode() + (read_bytes(value) if is_file else repr(value).encode())
        )
    return digest.hexdigest()[:16]


def _project_instance(path: PathLike) -> Instance:
    from routelab.solvers.project import archive  # slow, with every scenario

    return archive.read(path).instance


def matches(base: Path, pattern: str) -> list[str]:
    """Return the sources that one entry of `instances` means. A pattern passes over plans."""
    if pattern.startswith(_SAMPLE):
        return [pattern]
    if (path := base / pattern).is_file():
        return [os.path.normpath(path)]
    found = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207
    paths = [os.path.normpath(base / name) for name in sorted(found, key=_natural)]
    paths = [path for path in paths if Path(path).is_file() and formats.kind_of(path) != "plan"]
    if not paths:
        beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        close = get_close_matches(path.name, beside, n=1)
        hint = f"; did you mean {Path(pattern).with_name(close[0]).as_posix()}?" if close else ""
        raise InputError(f"no file matches {pattern!r} in {base}{hint}")
    return paths


def named_from(base: Path, source: str) -> str:
    """Return an entry of `instances` for a source, which counts from `base` if it lies under it."""
    path = Path(source)
    return (path.relative_to(base) if path.is_relative_to(base) else path).as_posix()


def _natural(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _names(sources: list[str]) -> list[str]:
    """Return each file's stem, or as much of its path as tells it from the others."""
    paths = [Path(source.removeprefix(_SAMPLE)) for source in sources]
    names = [path.stem for path in paths]
    for depth in range(1, max(len(path.parts) for path in paths) + 1):
        uses = Counter(names)
        longer = ["/".join(path.parts[-depth:]) for path in paths]
        names = [old if uses[old] == 1 else new for old, new in zip(names, longer, strict=True)]
    uses = Counter(names)
    return [n if uses[n] == 1 else source for n, source in zip(names, sources, strict=True)]

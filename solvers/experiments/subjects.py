"""The instances of an experiment: found, read once, and known by their content."""

import glob
import hashlib
import os
import pickle
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from routelab.instances import formats, library, loading
from routelab.instances.errors import InputError
from routelab.instances.files import read_bytes
from routelab.instances.model import Instance
from routelab.instances.streets import Watch, unwatched
from routelab.instances.tables import Choices
from routelab.solvers.experiments.design import Design

_SAMPLE = "sample:"
_FILES = ("depot", "fleet", "roads", "distances", "durations")
_CLASS = re.compile(r"[a-z]+\d(?=\d\d$)|[a-z]+\d_\d+(?=_\d+$)|[a-z]+(?=-n\d+-k\d+$)", re.I)


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What the results keep of an instance. `digest` changes with its files and its rules."""

    name: str
    source: str
    digest: str
    group: str
    objective: str
    best_cost: float | None = None
    best_vehicles: int | None = None


@dataclass(frozen=True, eq=False)
class Loaded:
    """A subject with its instance."""

    subject: Subject
    instance: Instance = field(repr=False)

    @classmethod
    def of(cls, instance: Instance, name: str, source: str = "", digest: str = "") -> Self:
        """Describe an instance. One that has no files to digest gets a mark of its own."""
        best, family = library.best_known(instance), _CLASS.match(Path(source or name).stem)
        subject = Subject(
            name=name,
            source=source,
            digest=digest or os.urandom(8).hex(),
            group=family[0].upper() if family else Path(source).parent.name or "other",
            objective=instance.objective,
            best_cost=best.cost if best else None,
            best_vehicles=best.vehicles if best else None,
        )
        return cls(subject, instance)

    @cached_property
    def cargo(self) -> bytes:
        """The instance for a worker: without its streets, and no longer a published one."""
        bare = replace(self.instance, travel=replace(self.instance.travel, streets=None))
        return pickle.dumps(bare, pickle.HIGHEST_PROTOCOL)


def sources(design: Design) -> list[str]:
    """Return the files and samples that an experiment's patterns match, or raise InputError."""
    return list(dict.fromkeys(s for each in design.instances for s in _matches(design, each)))


def files(reading: Mapping[str, Any], base: Path) -> Iterator[str]:
    """Yield the keys of `read` that name a file."""
    for key in _FILES:
        given = reading.get(key, "")
        # A depot may be a place or a row's id, and roads may be a server.
        if given and ((base / given).is_file() or (key != "depot" and "://" not in given)):
            yield key


def load_all(design: Design, watch: Watch = unwatched) -> list[Loaded]:
    """Read every instance, or raise InputError."""
    found, loaded = sources(design), []
    for done, (source, name) in enumerate(zip(found, _names(found), strict=True)):
        watch(f"Reading {name}", done / len(found))
        loaded.append(load(design, source, name, watch))
    return loaded


def load(design: Design, source: str, name: str, watch: Watch = unwatched) -> Loaded:
    """Read one instance as the experiment describes it."""
    reading = dict(design.reading)
    reading |= {key: str(design.base / reading[key]) for key in files(reading, design.base)}
    instance = loading.load(source, _additions(reading), watch)
    instance = instance.with_rules(**design.rules) if design.rules else instance
    facts = {"instance": source, **reading, **design.rules}
    digest = hashlib.sha256()
    for key, value in sorted(facts.items()):
        is_file = key in ("instance", *_FILES) and os.path.isfile(value)  # noqa: PTH113
        digest.update(
            f"\n{key}=".encode() + (read_bytes(value) if is_file else repr(value).encode())
        )
    return Loaded.of(instance, name, source, digest.hexdigest()[:16])


def _additions(reading: dict[str, Any]) -> loading.Additions:
    def several(key: str) -> tuple[Any, ...]:
        given = reading.get(key, [])
        return tuple(given if isinstance(given, list) else [given])

    choices = {key: reading[key] for key in ("depot", "fleet", "speed", "detour") if key in reading}
    return loading.Additions(
        choices=Choices(capacity=several("capacity"), **choices),
        vehicles=several("vehicles"),
        roads=reading.get("roads"),
        distances=reading.get("distances"),
        durations=reading.get("durations"),
    )


def _matches(design: Design, pattern: str) -> list[str]:
    """A pattern passes over the plans that lie beside the instances."""
    if pattern.startswith(_SAMPLE):
        return [pattern]
    if (path := design.base / pattern).is_file():
        return [os.path.normpath(path)]
    found = glob.glob(pattern, root_dir=design.base, recursive=True)  # noqa: PTH207
    paths = [os.path.normpath(design.base / name) for name in sorted(found, key=_natural)]
    paths = [path for path in paths if Path(path).is_file() and formats.kind_of(path) != "plan"]
    if not paths:
        beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        close = get_close_matches(path.name, beside, n=1)
        hint = f"; did you mean {Path(pattern).with_name(close[0]).as_posix()}?" if close else ""
        raise InputError(f"instances: no file matches {pattern!r} in {design.base}{hint}")
    return paths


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

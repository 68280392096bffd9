"""Which runs an experiment consists of, as its folder's `experiment.json` records it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, Self

from routelab.instances.errors import InputError
from routelab.instances.io.documents import needed, parse_json, without_surrogates
from routelab.instances.limits import MAX_NUMBER
from routelab.solvers.experiments.design import (
    MOST_RUNS,
    Design,
    Variant,
    checked_reading,
    checked_rules,
    method_names,
    possible_methods,
)
from routelab.solvers.experiments.subjects import Subject
from routelab.solvers.running.revisions import Revisions, installed
from routelab.solvers.structuring import strict_converter, structure

FORMAT = 4
"""Format 3 added the revisions, and identifies an instance by its problem and not by its files."""
# Named one by one, so that a new field of `Settings` is no change to a stored experiment.
_STORED = ("constructor", "search", "preset", "parameters", "seconds", "iterations")


class Key(NamedTuple):
    """Names a run."""

    instance: str
    method: str
    seed: int


@dataclass(frozen=True, kw_only=True)
class _File:
    """The keys of `experiment.json`."""

    format: int
    version: str
    revisions: Revisions = field(default_factory=dict)
    title: str
    base: str
    rules: Mapping[str, Any]
    read: Mapping[str, Any]
    instances: tuple[Subject, ...]
    methods: tuple[Variant, ...]
    seeds: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`rules`, `reading` and `base` are the design's, with which a subject can be read again."""

    title: str
    version: str
    subjects: Mapping[str, Subject]
    variants: Mapping[str, Variant]
    seeds: tuple[int, ...]
    rules: Mapping[str, Any]
    reading: Mapping[str, Any]
    base: Path
    revisions: Revisions = field(default_factory=dict)
    """A method that is not listed has revision 1."""

    @classmethod
    def of(cls, design: Design, subjects: list[Subject]) -> Self:
        """Return the runs of a design on its instances."""
        if (size := len(subjects) * len(design.variants) * len(design.seeds)) > MOST_RUNS:
            raise InputError(f"the experiment has {size:,} runs; the limit is {MOST_RUNS:,}")
        return cls(
            title=design.title,
            version=version("routelab"),
            subjects={subject.name: subject for subject in subjects},
            variants={variant.name: variant for variant in design.variants},
            seeds=design.seeds,
            rules=design.rules,
            reading=design.reading,
            base=design.base,
            revisions=installed(m for v in design.variants for m in possible_methods(v.settings)),
        )

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `experiment.json`, or raise InputError."""
        try:
            if not isinstance(stored := parse_json(text), dict):
                raise InputError("it holds no table")
            if needed(stored, "format", (int,)) <= FORMAT:
                return cls._of_file(structure(strict_converter(), stored, _File, "experiment"))
        except InputError as error:
            raise InputError(f"the file is damaged: {error.cause}", line=error.line) from None
        raise InputError("this experiment is from a newer version of Routelab")

    @classmethod
    def _of_file(cls, file: _File) -> Self:
        if not (file.instances and file.methods and file.seeds):
            raise InputError("it has no instance, no method or no seed")
        return cls(
            title=without_surrogates(file.title),
            version=without_surrogates(file.version),
            subjects={each.name: _checked(each, file.format) for each in file.instances},
            variants={each.name: each for each in file.methods},
            seeds=file.seeds,
            rules=checked_rules(file.rules),
            reading=checked_reading(vars(file)),
            base=Path(file.base),
            revisions=file.revisions,
        )

    def text(self) -> str:
        """Return `experiment.json`."""
        stored = {
            "format": FORMAT,
            "version": self.version,
            "revisions": self.revisions,
            "title": self.title,
            "base": str(self.base),
            "rules": self.rules,
            "read": self.reading,
            "instances": [asdict(subject) for subject in self.subjects.values()],
            "methods": [vars(v) | {"settings": _stored(v)} for v in self.variants.values()],
            "seeds": self.seeds,
        }
        return json.dumps(stored, indent=1) + "\n"

    @property
    def design(self) -> Design:
        """As much of the design as reading a subject takes."""
        return Design(base=self.base, rules=self.rules, reading=self.reading)

    @property
    def size(self) -> int:
        """The number of runs."""
        return len(self.subjects) * len(self.variants) * len(self.seeds)

    def runs(self) -> Iterator[Key]:
        """Yield the runs seed by seed, so that a part of them is a fair sample."""
        for seed in self.seeds:
            yield from (Key(s, v, seed) for s in self.subjects for v in self.variants)

    def revisions_of(self, variant: str) -> dict[str, int]:
        """Return the revision of each method that a variant's runs may use."""
        names = method_names(self.variants[variant].settings)
        return {name: self.revisions.get(name, 1) for name in names}

    def continuing(self, older: "Manifest", made: set[Key]) -> Self:
        """Return the manifest for a folder that has runs already, or raise InputError.

        Those runs keep their revisions, and new ones may join them only with the same.
        """
        if change := next(self._differences(older, made), ""):
            raise InputError(f"its runs are those of another experiment: {change}")
        kept = older._revisions_in(made)
        for name, now in self._revisions_in(key for key in self.runs() if key not in made).items():
            if kept.get(name, now) != now:
                cause = f"its runs are from revision {kept[name]} of {name}"
                raise InputError(f"{cause}, and new ones would be from revision {now}")
        made_by = older.version if made else self.version
        return replace(self, version=made_by, revisions={**self.revisions, **kept})

    def _revisions_in(self, runs: Iterable[Key]) -> dict[str, int]:
        variants = sorted({key.method for key in runs})
        return dict(pair for variant in variants for pair in self.revisions_of(variant).items())

    def _differences(self, older: "Manifest", made: set[Key]) -> Iterator[str]:
        """Say why runs that were made for an older manifest do not belong to this one."""
        for name in sorted({key.instance for key in made}):
            if name not in self.subjects:
                yield f"the instance {name} is gone"
            elif self.subjects[name].digest != older.subjects[name].digest:
                yield f"the instance {name} or its rules have changed"
        for name in sorted({key.method for key in made}):
            if name not in self.variants:
                yield f"the method {name!r} is gone"
                continue
            now, then = _stored(self.variants[name]), _stored(older.variants[name])
            for key in (key for key in _STORED if now[key] != then[key]):
                yield f"the method {name!r} had {key} {then[key]}, and now has {now[key]}"
        if gone := {key.seed for key in made} - set(self.seeds):
            yield f"the seed {min(gone)} is gone"
        if made and len(made) < self.size and older.version != self.version:
            yield f"they are from Routelab {older.version}, and this is {self.version}"


def _checked(subject: Subject, format: int) -> Subject:
    checked_rules({"objective": subject.objective})
    bests = subject.best_cost, subject.best_vehicles
    if not all(1 / MAX_NUMBER <= (best or 1) <= MAX_NUMBER for best in bests):
        raise InputError("instances: a best known value must be a cost or a count")
    return replace(
        subject,
        by_files=subject.by_files or format < 3,
        read=checked_reading(vars(subject)),
        let_go=tuple(map(without_surrogates, subject.let_go)),
    )


def _stored(variant: Variant) -> dict[str, Any]:
    return {name: getattr(variant.settings, name) for name in _STORED}

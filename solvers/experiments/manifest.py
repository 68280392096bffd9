"""Which runs an experiment consists of, as its folder's `experiment.json` records it."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, Self

from routelab.instances.errors import InputError
from routelab.instances.io.documents import (
    NUMBER,
    SIMPLE,
    mended,
    needed,
    parse_json,
    value_of,
    values_of,
    within,
)
from routelab.instances.limits import MAX_NUMBER
from routelab.solvers.experiments.design import (
    MOST_RUNS,
    Design,
    Variant,
    checked_reading,
    checked_rules,
)
from routelab.solvers.experiments.subjects import Subject
from routelab.solvers.parameters import Value
from routelab.solvers.running.settings import Settings

FORMAT = 3
"""Formats 1 and 2 know an instance by its files, and format 3 by the problem that it poses."""
# Named one by one, so that a new field of `Settings` is no change to a stored experiment.
_STORED = ("constructor", "search", "preset", "parameters", "seconds", "iterations")
_SUBJECT_TEXTS = ("name", "source", "digest", "group", "objective")


class Key(NamedTuple):
    """Names a run."""

    instance: str
    method: str
    seed: int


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
        )

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `experiment.json`, or raise InputError."""
        try:
            if not isinstance(stored := parse_json(text), dict):
                raise InputError("it holds no table")
            if needed(stored, "format", (int,)) <= FORMAT:
                return cls._of_stored(stored)
        except InputError as error:
            raise InputError(f"the file is damaged: {error.cause}", line=error.line) from None
        raise InputError("this experiment is from a newer version of Routelab")

    @classmethod
    def _of_stored(cls, stored: Mapping[str, Any]) -> Self:
        needed(stored, "read", (dict,))
        older = {"by_files": True} if stored["format"] < 3 else {}
        subjects = [_subject(each | older) for each in _list(stored, "instances", dict)]
        variants = [_variant(each) for each in _list(stored, "methods", dict)]
        return cls(
            title=mended(needed(stored, "title", (str,))),
            version=mended(needed(stored, "version", (str,))),
            subjects={subject.name: subject for subject in subjects},
            variants={variant.name: variant for variant in variants},
            seeds=tuple(_list(stored, "seeds", int)),
            rules=checked_rules(needed(stored, "rules", (dict,))),
            reading=checked_reading(stored),
            base=Path(needed(stored, "base", (str,))),
        )

    def text(self) -> str:
        """Return `experiment.json`."""
        stored = {
            "format": FORMAT,
            "version": self.version,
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

    def differences(self, older: "Manifest", made: set[Key]) -> Iterator[str]:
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


def _list(stored: Mapping[str, Any], key: str, kind: type) -> list[Any]:
    needed(stored, key, (list,))
    return values_of(stored, key, (kind,))


def _given(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}


def _simple_table(table: Mapping[str, Any], key: str) -> dict[str, Value]:
    inner = needed(table, key, (dict,))
    return {name: value_of(inner, name, SIMPLE) for name in inner}


def _subject(stored: Mapping[str, Any]) -> Subject:
    stored = _given(stored)
    with within("instances"):
        texts = {key: needed(stored, key, (str,)) for key in _SUBJECT_TEXTS}
        checked_rules({"objective": texts["objective"]})
        cost = value_of(stored, "best_cost", NUMBER)
        vehicles = value_of(stored, "best_vehicles", (int,))
        if not all(1 / MAX_NUMBER <= (best or 1) <= MAX_NUMBER for best in (cost, vehicles)):
            raise InputError("a best known value must be a cost or a count")
        let_go = values_of(stored, "let_go", (str,)) if stored.get("let_go") else ()
        return Subject(
            **texts,
            best_cost=cost,
            best_vehicles=vehicles,
            by_files=bool(value_of(stored, "by_files", (bool,))),
            read=checked_reading(stored),
            let_go=tuple(map(mended, let_go)),
        )


def _variant(stored: Mapping[str, Any]) -> Variant:
    with within("methods"):
        given = _given(needed(stored, "settings", (dict,)))
        settings = Settings(
            constructor=value_of(given, "constructor", (str,)),
            search=value_of(given, "search", (str,)),
            preset=needed(given, "preset", (str,)),
            parameters=_simple_table(given, "parameters"),
            seconds=value_of(given, "seconds", NUMBER),
            iterations=value_of(given, "iterations", (int,)),
        )
        return Variant(
            name=needed(stored, "name", (str,)),
            family=needed(stored, "family", (str,)),
            grid=_simple_table(stored, "grid"),
            settings=settings,
        )


def _stored(variant: Variant) -> dict[str, Any]:
    return {name: getattr(variant.settings, name) for name in _STORED}

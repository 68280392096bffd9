"""An experiment while it is edited. What no field changes is saved as it was read, comments too."""

import glob
import os
import re
import tomllib
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from routelab.app.window.document.opening import SAMPLE
from routelab.instances.io.files import decode, read_bytes, write_atomically
from routelab.solvers.experiments import design, reading
from routelab.solvers.experiments.reading import as_list
from routelab.solvers.presets import flat

_STRING = r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|\'[^\']*\''
_TOKEN = re.compile(rf"{_STRING}|#[^\r\n]*|.", re.DOTALL)
_WIDTH = 100


@dataclass(eq=False)
class Section:
    """The top of the file, or one `[[method]]`. Comments stand `above` or `beside` a key."""

    values: dict[str, Any] = field(default_factory=dict)
    above: dict[str, list[str]] = field(default_factory=dict)
    beside: dict[str, list[str]] = field(default_factory=dict)
    _order: dict[str, list[str]] = field(default_factory=dict)

    def put(self, key: str, value: Any) -> None:
        """Set a key, or remove it if the value is None."""
        self.values = self._with("", self.values, key, value)

    def put_within(self, table: str, key: str, value: Any) -> None:
        """Do the same in one of its tables."""
        old = self.values.get(table, {})
        self.put(table, self._with(table, flat(old) if table == "set" else old, key, value) or None)

    def lines(self, *header: str) -> Iterator[str]:
        """Yield its TOML. The comments of keys that are gone come first."""
        for notes in (self.above, self.beside):
            yield from (line for key in notes if key not in self.values for line in notes[key])
        yield from header
        for key, value in self.values.items():
            yield from self.above.get(key, ())
            text = design.toml_pair(key, value)
            if len(text) > _WIDTH and isinstance(value, list):
                items = "".join(f"    {design.toml_value(each)},\n" for each in value)
                text = f"{key} = [\n{items}]"
            yield "  ".join([text, *self.beside.get(key, ())])

    def _with(self, table: str, old: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
        """Return a table with a key changed. Keys keep their order: a grid's names use it."""
        order = self._order[table] = [*dict.fromkeys([*self._order.get(table, ()), *old, key])]
        new = old | {key: value}
        return {each: new[each] for each in order if new.get(each) is not None}


@dataclass(eq=False)
class Draft:
    """Paths count from `base`. `file` is where it is saved, which an example is not."""

    top: Section
    methods: list[Section]
    base: Path
    name: str
    file: Path | None = None
    ending: list[str] = field(default_factory=list)
    _stored: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, source: str) -> Self:
        """Read a file or `example:NAME`, or raise InputError."""
        found, file = design.read(source), design.locate(source).absolute()
        values = dict(found.table)
        listed = values.pop("method")
        methods = [Section(each) for each in (listed if isinstance(listed, list) else [listed])]
        draft = cls(Section(values), methods, found.base, file.stem, file)
        draft._take_comments(decode(read_bytes(file)))
        if source.startswith(design.EXAMPLE):
            draft.file = None
            draft._move(Path.cwd())
        draft._stored = draft.table()
        return draft

    @property
    def changed(self) -> bool:
        """Whether it differs from what was read or saved."""
        return self.table() != self._stored

    def table(self) -> dict[str, Any]:
        """Return a copy of its content, for `design.checked`."""
        methods = {"method": [each.values for each in self.methods]} if self.methods else {}
        return deepcopy(self.top.values | methods)

    def saved(self, file: Path) -> Self:
        """Write it with paths that count from the file, and return it as it is there."""
        design.checked(self.table(), self.base)  # or it could not be opened again
        draft = deepcopy(self)
        draft.file, draft.name = file.absolute(), file.stem
        draft._move(draft.file.parent)
        lines = [*draft.top.lines()]
        for method in draft.methods:
            lines += ["", *method.lines("[[method]]")]
        write_atomically(file, "\n".join([*lines, *draft.ending, ""]).encode())
        draft._stored = draft.table()
        return draft

    def _move(self, base: Path) -> None:
        """Make relative paths count from another folder. Absolute ones stay absolute."""
        values, stored = self.top.values, self._stored
        kept = [*as_list(stored.get("instances")), *stored.get("read_for", {})]
        kept += [value for options in _readings(stored) for value in options.values()]

        def moved(path: str) -> str:
            if path.startswith(SAMPLE) or (Path(path).is_absolute() and path in kept):
                return path
            return _seen_from(base, self.base, path)

        given = values["instances"]
        values["instances"] = [*map(moved, given)] if isinstance(given, list) else moved(given)
        for options in _readings(values):
            options |= reading.with_paths(options, self.base, moved)
        if "read_for" in values:
            values["read_for"] = {moved(name): own for name, own in values["read_for"].items()}
        self.base = base

    def _take_comments(self, text: str) -> None:
        section, table, later = self.top, "", iter(self.methods)
        for code, comments in _statements(text):
            if not code:
                self.ending += comments
                continue
            key, inner = next(iter(tomllib.loads(code).items()))
            if code.startswith("[["):
                section, table, key = next(later), "", ""
            elif code.startswith("["):
                section = self.top if key != "method" else section
                section = self.methods[0] if key == "method" and section is self.top else section
                table = key = next(iter(inner), "") if key == "method" else key
            section.above.setdefault(table or key, []).extend(self.ending)
            section.beside.setdefault(table or key, []).extend(comments)
            self.ending = []


def _readings(table: dict[str, Any]) -> list[dict[str, Any]]:
    """Return an experiment's tables of options for reading."""
    return [table.get("read", {}), *table.get("read_for", {}).values()]


def _seen_from(base: Path, old: Path, path: str) -> str:
    """Only the folders that are put before a pattern are escaped, not the pattern."""
    if base == old and not Path(path).is_absolute():
        return path
    parts = Path(path).parts
    plain = len(parts)
    if not (old / path).is_file():
        plain = next((k for k, part in enumerate(parts) if glob.escape(part) != part), plain)
    start = old.joinpath(*parts[:plain])
    try:
        way = os.path.relpath(start.parent.resolve() / start.name, base.resolve())
    except ValueError:  # another drive
        way = str(start)
    return Path(glob.escape(way) if parts[plain:] else way, *parts[plain:]).as_posix()


def _statements(text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each key with its value, header or empty line of valid TOML, and its comments."""
    code, comments, depth = "", list[str](), 0
    for token in _TOKEN.findall(text + "\n"):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token.startswith("#"):
            comments.append(token)
        elif token == "\n" and not depth:
            yield code.strip(), comments
            code, comments = "", []
        else:
            code += token

"""The syntax that TSPLIB and VRPLIB share: `KEY : value` lines and sections of numbers."""

import re
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import TypeVar

from routelab.instances.errors import InputError
from routelab.instances.io.formats.text import Line, lines, unknown_rules
from routelab.instances.io.formats.vrplib.ids import Ids, id_of
from routelab.instances.limits import MAX_DEPOTS, MAX_MATRIX_NODES, MAX_STOPS
from routelab.instances.questions import UnmetRule
from routelab.instances.wording import counted, quoted

_T = TypeVar("_T")
_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z0-9_]*)\s*([:=]?)")
_SIGNS = re.compile(r"^[^\S\n]*(DIMENSION\b|[A-Z_]{1,40}_SECTION\b)", re.I | re.M)
_REMARKS = {"COMMENT", "AUTHOR", "AUTHORS", "SOURCE", "DATE", "BEST_KNOWN", "OPTIMAL_VALUE"}
_REMARKS |= {"DESCRIPTION", "REFERENCE", "LOCATION", "EDGE_WEIGHT_UNIT_OF_MEASUREMENT"}
_OF_SIZE = ("DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_SECTION")
_MOST_NODES = MAX_STOPS + MAX_DEPOTS


@dataclass
class Section:
    """The lines under a heading."""

    name: str
    heading: Line
    rows: list[Line] = field(default_factory=list)

    def add(self, line: Line) -> None:
        """Add a row. Only a matrix may have more of them than there can be nodes."""
        if len(self.rows) > _MOST_NODES and self.name != "EDGE_WEIGHT_SECTION":
            raise line.error(f"{self.name} is over the limit of {MAX_STOPS:,} rows")
        self.rows.append(line)

    def table(
        self, ids: Ids, widths: range, read: Callable[[Line, list[str]], _T]
    ) -> dict[str, _T]:
        """Return what `read` makes of the row of each node or vehicle, in the order of `ids`.

        A row is an id and then as many words as `widths` allows.
        """
        found: dict[str, _T] = {}
        noun = ids.noun
        for line in self.rows:
            first, *words = line.text.split()
            if (key := id_of(first)) not in ids:
                raise line.error(f"{self.name} names {noun} {key}, but {ids.extent}")
            if key in found:
                raise line.error(f"{self.name} names {noun} {key} twice")
            if len(words) not in widths:
                needed = counted(widths[0] if len(words) < widths[0] else widths[-1], "number")
                raise line.error(
                    f"{self.name} needs {needed} after {noun} {key}; found {len(words)}"
                )
            found[key] = read(line, words)
        if len(found) < len(ids):
            missing = next(key for key in ids if key not in found)
            raise self.heading.error(
                f"{self.name} has {counted(len(found), 'row')} for {counted(len(ids), noun)}; "
                f"{noun} {missing} is missing"
            )
        return {key: found[key] for key in ids}


@dataclass
class Document:
    """A file's keys, each with its value and line, and its sections. Names are in capitals.

    `unknown` has the keys and sections that no reader asked for, each with its line.
    """

    keys: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    unknown: dict[str, Line] = field(default_factory=dict)

    def word(self, key: str) -> str:
        """Return the first word of a key's value in capitals, or nothing."""
        words = self.keys[key].text.split(maxsplit=1) if key in self.keys else []
        return words[0].upper() if words else ""

    def section(self, name: str, why: str) -> Section:
        """Return a section that must be there."""
        if name not in self.sections:
            raise InputError(f"there is no {name}, which {why} needs; is the file cut short?")
        return self.sections[name]

    def amounts(self, key: str, nodes: Ids, stops: Sequence[str], what: str) -> dict[str, float]:
        """Return a number for each node from the key's section, or else the key's for each stop."""
        if section := self.sections.get(f"{key}_SECTION"):
            return section.table(nodes, range(1, 2), lambda at, words: at.amount(words[0], what))
        line = self.keys.get(key)
        return dict.fromkeys(stops, line.amount(line.text, what)) if line else {}

    def unknown_rules(self) -> list[UnmetRule]:
        """Return one rule that stands for all the unknown keys, if there are any."""
        return unknown_rules(f"{quoted(key)} on line {at}" for key, (at, _) in self.unknown.items())


def recognises(head: str) -> bool:
    """Whether a file that begins so has this syntax."""
    return bool(_SIGNS.search(head))


def parse(text: str, known: Set[str], refused: Mapping[str, str]) -> Document:
    """Split a file into keys and sections. `refused` says what each unsupported name stands for."""
    document, section = Document(), None
    ended = False
    for line in lines(text):
        match = _KEYWORD.match(line.text)
        name = match[1].upper() if match else ""
        is_heading = name.endswith("_SECTION")
        if match is None or not (match[2] or is_heading or name in known or name in _REMARKS):
            if name == "EOF":
                ended = True
            elif section is not None and not ended:
                section.add(line)
            elif ended and match is not None:
                continue
            else:
                place = "after EOF" if ended else "neither a KEY : value line nor in a section"
                raise line.error(f"{quoted(line.text.strip())} is {place}")
            continue
        if ended:
            raise line.error(f"{name} comes after EOF")
        value = Line(line.at, line.text[match.end() :].strip())
        section = None
        if name in _REMARKS:
            continue
        if name in refused:
            raise line.error(f"{name} is not supported: Routelab cannot honour {refused[name]}")
        if name not in known:
            document.unknown.setdefault(name, line)
            section = Section(name, line) if is_heading or not value.text else None
            continue
        if name in document.sections or document.keys.get(name, value).text != value.text:
            raise line.error(f"{name} is given twice")
        if is_heading:
            section = document.sections[name] = Section(name, line, [value] if value.text else [])
        else:
            document.keys[name] = value
        if name in _OF_SIZE:
            _check_size(document)
    return document


def _check_size(document: Document) -> None:
    if line := document.keys.get("DIMENSION"):
        nodes = line.whole(line.text, "DIMENSION")
        if nodes > _MOST_NODES:
            raise line.error(f"DIMENSION {nodes:,} is over the limit of {MAX_STOPS:,} stops")
        explicit = document.word("EDGE_WEIGHT_TYPE") == "EXPLICIT"
        if nodes > MAX_MATRIX_NODES and (explicit or "EDGE_WEIGHT_SECTION" in document.sections):
            raise line.error(
                f"DIMENSION {nodes:,} is over the limit of {MAX_MATRIX_NODES:,} nodes for a matrix"
            )

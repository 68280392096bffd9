"""The choices made for one file, kept for the next with the same header."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import reduce
from typing import Any

from PySide6.QtCore import QSettings

from routelab.instances.errors import InputError
from routelab.instances.io.tables import Choices, Table
from routelab.instances.questions import Answer
from routelab.instances.sites.site import Site
from routelab.solvers.structuring import strict_converter, structure

_GROUP = "import"


@dataclass(frozen=True, kw_only=True)
class Answers:
    """What the user says beside the tables. Most of it is as in `Choices`.

    `capacity` maps the names of the loads that have a limit to that limit. `files` maps `depots`
    and `fleet` to the file that such a table came from. `settled` has the answers to this file's
    questions, which the next file is asked anew. With `without_map`, the user has removed the map.
    """

    depot: str = ""
    capacity: Mapping[str, float] = field(default_factory=dict)
    vehicles: int | None = None
    trips: int | None = None
    speed: float | None = None
    detour: float | None = None
    rush: str = ""
    backhauls: bool = False
    swap: bool = False
    merge: bool = False
    matrix_follows: bool = False
    without_map: bool = False
    files: Mapping[str, str] = field(default_factory=dict)
    settled: tuple[Answer, ...] = ()

    @classmethod
    def at(cls, site: Site) -> "Answers":
        """Return what a site says."""
        reading, legs = site.reading, site.legs
        flags = [("answer", f"{key}={value}") for key, value in reading.answers.items()]
        flags += [("let-go", key) for key in sorted(reading.let_go)]
        flags += [("hidden-rows", reading.hidden_rows), ("hidden-columns", reading.hidden_columns)]
        return cls(
            speed=legs.speed,
            detour=legs.detour,
            rush="; ".join(legs.rush),
            backhauls=site.rules.get("backhauls", "mixed") != "mixed",
            swap=reading.swap,
            merge=reading.merge,
            matrix_follows=legs.matrix,
            settled=tuple(
                Answer(f"{its}, as at the site", flag, its) for flag, its in flags if its
            ),
        )

    def applied_to(self, choices: Choices) -> Choices:
        """Return the choices with the answers that are `settled`."""
        return reduce(Choices.with_answer, self.settled, choices)


class Memory:
    """Keeps choices in the settings. A stored value that cannot be read is ignored."""

    def __init__(self, settings: QSettings) -> None:
        self._settings = settings

    def table(self, guessed: Table) -> Table:
        """Return the table with the roles and units of the last one with its header."""
        return guessed.recalling(self._load(guessed, "columns"))

    def answers(self, stops: Table) -> Answers | None:
        """Return what went with the last stop list with this header."""
        try:
            stored = structure(strict_converter(), self._load(stops, "answers"), Answers, "answers")
        except InputError:
            return None
        return replace(stored, settled=())

    def keep_table(self, table: Table) -> None:
        self._store(table, "columns", table.remembered())

    def keep_answers(self, stops: Table, answers: Answers) -> None:
        lasting = {name: value for name, value in asdict(answers).items() if name != "settled"}
        self._store(stops, "answers", lasting)

    def forget(self, table: Table) -> None:
        self._settings.remove(f"{_GROUP}/{table.key}")

    def _store(self, table: Table, part: str, value: object) -> None:
        self._settings.setValue(f"{_GROUP}/{table.key}/{part}", json.dumps(value))

    def _load(self, table: Table, part: str) -> Any:
        try:
            return json.loads(str(self._settings.value(f"{_GROUP}/{table.key}/{part}")))
        except ValueError:
            return None

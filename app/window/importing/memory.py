"""The choices made for one file, kept for the next with the same header."""

import json
from dataclasses import asdict, dataclass, field
from functools import reduce
from typing import Any

from PySide6.QtCore import QSettings

from routelab.instances.io.tables import Choices, Table
from routelab.instances.questions import Answer

_GROUP = "import"


@dataclass(frozen=True, kw_only=True)
class Answers:
    """What the user says beside the tables. Most of it is as in `Choices`.

    `capacity` maps the names of the loads that have a limit to that limit. `files` maps `depots`
    and `fleet` to the file that such a table came from. `settled` has the answers to this file's
    questions, which the next file is asked anew.
    """

    depot: str = ""
    capacity: dict[str, float] = field(default_factory=dict)
    vehicles: int | None = None
    speed: float | None = None
    detour: float | None = None
    swap: bool = False
    merge: bool = False
    matrix_follows: bool = False
    files: dict[str, str] = field(default_factory=dict)
    settled: tuple[Answer, ...] = ()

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
        match stored := self._load(stops, "answers"):
            case {
                "depot": str(),
                "capacity": dict(capacity),
                "vehicles": int() | None,
                "speed": float() | None,
                "detour": float() | None,
                "swap": bool(),
                "merge": bool(),
                "matrix_follows": bool(),
                "files": dict(files),
                **rest,
            } if (
                not rest
                and all(isinstance(limit, float) for limit in capacity.values())
                and all(isinstance(path, str) for path in files.values())
            ):
                return Answers(**stored)
        return None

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

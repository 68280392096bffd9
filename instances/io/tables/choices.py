"""What the user says about a file, beyond what is in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from routelab.instances.questions import Answer
from routelab.instances.travel import Rounding

DEFAULT_SPEED = 30.0
"""In km/h, for straight lines between latitudes and longitudes."""
DEFAULT_DETOUR = 1.3
KEEP_OR_SKIP = ("keep", "skip")
_MAPPINGS = {"column": "columns", "unit": "units", "answer": "answers", "place": "places"}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The first four fields steer the opening of files, and the others steer `build`.

    `columns` maps a role to a column's name, to several loads as "Weight,Volume", or to "" for
    none. `units` maps a role to one of its units; it also takes `decimal` (`point`, `comma`) and
    `dates` (`dmy`, `mdy`). In both, `depots.lat` or `fleet.capacity` addresses another table.

    `depot` is "LAT,LON" ("X,Y" in the plane), a file, the id or name of a row, or an address. It
    wins over marked rows. `fleet` is a file. `capacity`, with one number for each load, `vehicles`
    and `trips` win over the fleet's. `speed` is in km/h, or in the list's own units in the plane.
    None is DEFAULT_SPEED and DEFAULT_DETOUR on the globe, and 1 in the plane.

    `places` has "LAT,LON" for rows without coordinates, by their address or by `Lookup.row_key`,
    which wins. `Lookup.placing` returns the answer that adds one.

    `skip_bad_rows` leaves out rows with faults, `swap` exchanges latitude and longitude in the stop
    list, and `merge` makes one visit of the orders at one place.

    `hidden_rows` and `hidden_columns` are `keep` or `skip`. Hidden rows are otherwise asked about,
    and hidden columns kept out of the exports. `date` chooses the orders of one day.

    The last three are for any file. `let_go` has the keys of rules that need not be honoured, and
    `answers` settles the questions that have no option of their own.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str = ""
    encoding: str = ""
    depot: str = ""
    fleet: str = ""
    places: Mapping[str, str] = field(default_factory=dict)
    capacity: tuple[float, ...] = ()
    vehicles: int | None = None
    trips: int | None = None
    speed: float | None = None
    detour: float | None = None
    skip_bad_rows: bool = False
    swap: bool = False
    merge: bool = False
    hidden_rows: str = ""
    hidden_columns: str = ""
    date: str = ""
    rounding: Rounding | None = None
    let_go: frozenset[str] = frozenset()
    answers: Mapping[str, str] = field(default_factory=dict)

    def with_answer(self, answer: Answer) -> "Choices":
        """Return the choices as if the answer's option had been given too."""
        name = answer.flag.replace("-", "_")
        value: Any = answer.value or True
        if name in _MAPPINGS:
            split = answer.value.rpartition if name == "place" else answer.value.partition
            name, (key, _, chosen) = _MAPPINGS[name], split("=")
            value = assigned(getattr(self, name), key, chosen)
        elif name == "let_go":
            value = self.let_go | {answer.value}
        return replace(self, **{name: value})


def assigned(values: Mapping[str, str], key: str, value: str) -> dict[str, str]:
    """Return the values with one more `KEY=VALUE`. Columns of remarks or of skills add up."""
    if value and values.get(key) and key.rpartition(".")[2] in ("note", "remark", "skills"):
        value = f"{values[key]},{value}"
    return {**values, key: value}

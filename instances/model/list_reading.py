"""How a stop list was read, so that the next one can be read alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class ListReading:
    """`columns` maps a heading to its role, or to "" if the user wants it unused.

    `units` is as a table's, and the others are as in `Choices`, without what holds for one day
    only. `other_sheets` is a checksum of the workbook's own sheets of depots and vehicles.
    `vehicle_names` has the id and the name, each of which a list may use, of a vehicle with both.
    """

    headings: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)
    let_go: frozenset[str] = frozenset()
    encoding: str = ""
    hidden_rows: str = ""
    hidden_columns: str = ""
    swap: bool = False
    merge: bool = False
    other_sheets: str = ""
    vehicle_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

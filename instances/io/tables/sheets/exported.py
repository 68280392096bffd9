"""A plan that Routelab exported, as a stop list whose routes are today's."""

import re
from dataclasses import replace

from routelab.instances.io.tables.sheets.sheet import Row, Sheet

_MARKS = {"route", "sequence", "stop", "unserved_reason"}
_COMPUTED = re.compile(
    r"(activity|arrival|wait|start|leave|late|ride|leg_distance|part|reload_depot|found_as|travel"
    r"|by_choice|unserved_reason|let_go|route_(departure|finish|distance|cost|overtime))(_min|_km)?"
    r"|load(_.*)?"
)
_RENAMED = {"stop": "id", "windows": "time windows", "job_end": "kind", "route_day": "plan date"}


def without_results(sheet: Sheet) -> Sheet:
    """Return an export without its breaks, reloads and computed columns, and any other as it is."""
    if not {*sheet.header} >= _MARKS:
        return sheet
    rows = [(row.number, dict(zip(sheet.header, row.cells, strict=True))) for row in sheet.rows]
    rows = [(number, cells) for number, cells in rows if cells["stop"]]
    for _, cells in rows:
        if cells.get("windows"):  # of which those two are only the outer ends
            cells |= {"opens": "", "closes": ""}

    def is_input(name: str) -> bool:
        is_nothing = name.startswith("pickup") and all(its[name] == "0" for _, its in rows)
        return not (_COMPUTED.fullmatch(name) or is_nothing)

    kept = [*filter(is_input, sheet.header)]
    names = {old: new for old, new in _RENAMED.items() if new not in kept}
    return replace(
        sheet,
        header=tuple(names.get(name, name) for name in kept),
        rows=tuple(Row(number, tuple(cells[name] for name in kept)) for number, cells in rows),
        notes=(*sheet.notes, "This is an exported plan. Its times and loads are worked out anew."),
    )

"""A stop's skills and priority, where the user's own columns do not show them already."""

import re

from routelab.instances.io.tables.cells.words import NO, folded, is_blank
from routelab.instances.io.tables.columns.names import LEVELS
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Stop

_ITEMS = re.compile(r"[,;|\n]")


def unshown_skills(stop: Stop) -> list[str]:
    """Return the skills that no cell lists, and that no ticked column such as "Chilled" names."""
    if not stop.skills:
        return []
    filled = {name: cell for name, cell in stop.extra.items() if not is_blank(cell.strip())}
    ticked = {folded(name) for name, cell in filled.items() if folded(cell) not in NO}
    listed = {folded(item) for cell in filled.values() for item in (cell, *_ITEMS.split(cell))}
    own = (skill for skill in stop.skills if not skill.startswith((DAY_SKILL, VEHICLE_SKILL)))
    return sorted(skill for skill in own if folded(skill) not in ticked | listed)


def unshown_priority(stop: Stop) -> int:
    """Return the priority, or 0 if a column such as "Prio" has it."""
    cells = (cell for name, cell in stop.extra.items() if "prio" in name.casefold())
    return (
        0
        if any(re.search(r"\d", cell) or folded(cell) in LEVELS for cell in cells)
        else stop.priority
    )

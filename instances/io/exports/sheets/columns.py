"""Which of the user's own columns a sheet shows."""

from routelab.instances.io.tables.columns.note_names import (
    is_for_the_driver,
    is_needed_at_the_door,
    is_plain_note,
)
from routelab.instances.io.tables.columns.roles import ADDRESS_ROLES
from routelab.instances.io.tables.columns.vocabulary import matches
from routelab.instances.io.tables.rows.skills import is_equipment
from routelab.instances.model import Instance


def own_columns(instance: Instance) -> list[str]:
    """Return the columns that there are to choose from."""
    return list(dict.fromkeys(name for stop in instance.stops for name in stop.extra))


def usual_columns(instance: Instance) -> list[str]:
    """Return those that a driver needs. Beside a driver's note, "Remarks" are the office's."""
    names = own_columns(instance)
    notes = [name for name in names if name in instance.note_columns or is_for_the_driver(name)]
    notes = notes or list(filter(is_plain_note, names))
    has_addresses = any(stop.address for stop in instance.stops)

    def is_needed(name: str) -> bool:
        is_address = any(match.role in ADDRESS_ROLES for match in matches(name, "stops"))
        return (
            is_needed_at_the_door(name) or is_equipment(name) or (is_address and not has_addresses)
        )

    return [name for name in names if name not in notes and is_needed(name)] + notes


def shown_columns(instance: Instance) -> list[str]:
    """Return those that the user has chosen, or else the usual ones."""
    chosen = instance.sheet.columns
    return usual_columns(instance) if chosen is None else list(chosen)

"""What the scenarios need of a user's stop list, beyond the model."""

from routelab.instances.model import Instance, Stop


def extra_columns(instance: Instance) -> list[str]:
    """Return the names of the user's other columns, in the table's order."""
    return list(dict.fromkeys(name for stop in instance.stops for name in stop.extra))


def where(stop: Stop) -> str:
    """Return the row or the id by which a message points to a stop."""
    return f"row {stop._row}" if stop._row else f"stop {stop.id}"
